//! The build script's side: which files to read, where the code goes, and what to tell cargo.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use sestina_contract::{AccessMode, Level, ProjectOptions, is_overlay, is_same_file};

use crate::compile::{Compiled, candidates, compile, module_name};

/// `sestina check` shows the rest.
const MOST_WARNINGS: usize = 10;

/// Compiles contracts with options.
///
/// ```
/// # let out_dir = include!(concat!(env!("CARGO_MANIFEST_DIR"), "/example/set_up.rs"));
/// use sestina_build::{AccessMode, Builder};
///
/// Builder::new().access(AccessMode::Strict).directory("openapi").build();
/// ```
#[derive(Debug, Clone, Default)]
#[must_use = "nothing is generated until `build` is called"]
pub struct Builder {
    directories: Vec<PathBuf>,
    files: Vec<(Option<String>, PathBuf)>,
    mode: Option<AccessMode>,
    /// Each is a contract, and one of its overlays.
    overlays: Vec<(PathBuf, PathBuf)>,
    with_clients: bool,
}

impl Builder {
    /// A builder with no contracts.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds each `.yaml`, `.yml` and `.json` contract directly in a directory, as a module named
    /// after its file. Files that are only parts of a contract may be there too.
    pub fn directory(mut self, path: impl AsRef<Path>) -> Self {
        self.directories.push(path.as_ref().to_owned());
        self
    }

    /// Adds one contract, as a module of this name.
    pub fn contract(mut self, module: &str, path: impl AsRef<Path>) -> Self {
        self.files
            .push((Some(module.to_owned()), path.as_ref().to_owned()));
        self
    }

    /// Sets how descriptions are read for access rules, in place of `access` in sestina.yaml.
    pub fn access(self, mode: AccessMode) -> Self {
        Self {
            mode: Some(mode),
            ..self
        }
    }

    /// Applies an OpenAPI Overlay to one of the contracts, after any earlier one. They take the
    /// place of that contract's `overlays` in sestina.yaml. The CLI knows only those, so prefer them.
    pub fn overlay(mut self, contract: impl AsRef<Path>, overlay: impl AsRef<Path>) -> Self {
        let pair = (contract.as_ref().to_owned(), overlay.as_ref().to_owned());
        self.overlays.push(pair);
        self
    }

    /// Gives each module a `client::Client`, which needs the feature `client` of `sestina`.
    pub fn clients(self) -> Self {
        Self {
            with_clients: true,
            ..self
        }
    }

    /// Writes the code to `OUT_DIR`, once in a build script. On a mistake it prints every error,
    /// and exits.
    pub fn build(self) {
        static HAS_RUN: AtomicBool = AtomicBool::new(false);
        let mut instructions = Vec::new();
        let outcome = match std::env::var_os("OUT_DIR") {
            _ if HAS_RUN.swap(true, Ordering::Relaxed) => {
                Err("error: a second `build` would replace the first's code; give one Builder every contract"
                    .to_owned())
            }
            Some(out) => self.generate(&Path::new(&out).join("sestina"), &mut instructions),
            None => Err("error: OUT_DIR is not set; call this from build.rs".to_owned()),
        };
        match outcome {
            Ok(()) => instructions
                .iter()
                .for_each(|instruction| println!("cargo::{instruction}")),
            // cargo runs a failed script again whatever changed, so it needs no instructions.
            Err(report) => {
                eprintln!("{report}");
                std::process::exit(1);
            }
        }
    }

    fn generate(mut self, out: &Path, instructions: &mut Vec<String>) -> Result<(), String> {
        let project = crate::project::options()?;
        let mode = self.mode.or(project.access).unwrap_or_default();
        let mut watched: BTreeSet<_> = self
            .directories
            .iter()
            .cloned()
            .chain(project.path.clone())
            .collect();
        for directory in &self.directories {
            let found = candidates(directory)
                .map_err(|error| format!("error: can't read {}: {error}", directory.display()))?;
            self.files
                .extend(found.into_iter().map(|path| (None, path)));
        }
        let mut modules = BTreeMap::new();
        let mut roles = BTreeSet::new();
        let mut permissions = BTreeSet::new();
        let mut fragments = Vec::new();
        let mut report = self.overlays_of_no_contract(&project);
        for (module, path) in &self.files {
            let overlays = self.overlays_of(path, &project);
            watched.extend(overlays.iter().cloned());
            let compiled = compile(path, &overlays, mode, project.edition, self.with_clients);
            if compiled.code.is_none() && module.is_none() && sestina_contract::is_fragment(path) {
                fragments.extend(compiled.files.into_iter().next());
                continue;
            }
            let Compiled {
                code,
                diagnostics,
                files,
                ..
            } = compiled;
            watched.extend(files);
            roles.extend(compiled.roles);
            permissions.extend(compiled.permissions);
            let name = module_name(
                module
                    .as_deref()
                    .unwrap_or(&path.file_stem().unwrap_or_default().to_string_lossy()),
            );
            match code.map(|code| modules.insert(name.clone(), code)) {
                None => report += &diagnostics.to_string(),
                Some(None) => {
                    instructions.extend(warnings(&diagnostics.of_level(Level::Warning), path))
                }
                Some(Some(_)) => {
                    report += &format!(
                        "error: {} is a second contract for the module `{name}`; rename it\n",
                        path.display()
                    )
                }
            }
        }
        let is_used = |path: &PathBuf| watched.iter().any(|own| is_same_file(own, path));
        fragments.retain(|path| !is_used(path));
        for overlay in fragments.iter().filter(|path| is_overlay(path)) {
            let overlay = overlay.display();
            report += &format!(
                "error: {overlay} is not applied: list it under `overlays` in sestina.yaml\n"
            );
        }
        let strays: Vec<_> = fragments
            .iter()
            .map(|path| {
                format!(
                    "{} has no `openapi` field, and no contract refers to it",
                    path.display()
                )
            })
            .collect();
        if report.is_empty() && modules.is_empty() {
            report = format!(
                "error: there is no contract to compile\n{}",
                strays.join("\n")
            );
        }
        if !report.is_empty() {
            return Err(report);
        }
        instructions.extend(strays.iter().map(|stray| format!("warning={stray}")));
        instructions.extend(
            watched
                .iter()
                .map(|path| format!("rerun-if-changed={}", path.display())),
        );
        instructions
            .iter_mut()
            .for_each(|line| *line = line.replace(char::is_control, " "));
        let rights = constant("ROLES", "roles, without `ROLE_`,", roles)
            + &constant("PERMISSIONS", "permissions", permissions);
        write(out, &modules, rights)
            .map_err(|error| format!("error: can't write to {}: {error}", out.display()))
    }

    fn overlays_of(&self, contract: &Path, project: &ProjectOptions) -> Vec<PathBuf> {
        let own = self
            .overlays
            .iter()
            .filter(|(own, _)| is_same_file(own, contract));
        let own: Vec<_> = own.map(|(_, overlay)| overlay.clone()).collect();
        match own[..] {
            [] => project.overlays_of(contract).to_vec(),
            _ => own,
        }
    }

    /// The errors for them. The file that is built may be a copy, which would lack their rules.
    fn overlays_of_no_contract(&self, project: &ProjectOptions) -> String {
        let by_call = self.overlays.iter().map(|(contract, _)| contract);
        let by_file = project.overlays.iter().map(|(contract, _)| contract);
        let is_built = |contract: &&PathBuf| {
            let mut files = self.files.iter();
            files.any(|(_, file)| is_same_file(file, contract))
                && !sestina_contract::is_fragment(contract)
        };
        let unbuilt = by_call
            .chain(by_file)
            .filter(|contract| !is_built(contract));
        unbuilt
            .map(|path| {
                format!(
                    "error: {} has overlays, but is no contract of this build\n",
                    path.display()
                )
            })
            .collect()
    }
}

fn warnings(found: &[&sestina_contract::Diagnostic], path: &Path) -> Vec<String> {
    let more = found.len().saturating_sub(MOST_WARNINGS);
    let more =
        (more > 0).then(|| format!("and {more} more: run `sestina check {}`", path.display()));
    found
        .iter()
        .take(MOST_WARNINGS)
        .map(|warning| warning.brief())
        .chain(more)
        .map(|line| format!("warning={line}"))
        .collect()
}

fn constant(name: &str, what: &str, values: BTreeSet<String>) -> String {
    let values = Vec::from_iter(values);
    format!(
        "/// The {what} that the contracts name.\n#[allow(dead_code)]\npub const {name}: &[&str] = &{values:?};\n"
    )
}

fn write(out: &Path, modules: &BTreeMap<String, String>, mut index: String) -> std::io::Result<()> {
    fs::create_dir_all(out)?;
    for (name, code) in modules {
        let file = format!("{}.api.rs", name.trim_start_matches("r#"));
        fs::write(out.join(&file), code)?;
        index += &format!(
            "/// Generated from the contract `{name}`.\npub mod {name} {{\n    include!(concat!(env!(\"OUT_DIR\"), \"/sestina/{file}\"));\n}}\n"
        );
    }
    fs::write(out.join("contracts.rs"), index)
}
