//! The files of a project that starts from existing contracts.

use std::collections::HashSet;
use std::fs;
use std::path::{Component, Path, PathBuf};

use sestina_build::compile::{Stub, analyze, module_name};
use sestina_contract::{AccessMode, Edition};

use super::{Options, Project};
use crate::outcome::{Failure, Outcome, file_error, reported, require_file};

/// The project's own modules and files under `src/`, and the crates that it names.
const TAKEN_MODULES: [&str; 9] = [
    "api",
    "app",
    "bin",
    "lib",
    "main",
    "sestina",
    "sestina_data",
    "std",
    "tables",
];

pub(super) fn plan(
    project: &mut Project,
    options: &Options,
    mode: AccessMode,
    overlays: &[PathBuf],
) -> Outcome {
    let specs = &options.specs;
    let has_db = options.tables.is_given();
    let mount = mount_path(options.mount.as_deref().unwrap_or_default())?;
    specs
        .iter()
        .chain(overlays)
        .try_for_each(|spec| require_file(spec))?;
    let analyzed: Vec<_> = specs
        .iter()
        .map(|spec| crate::progress::reading(spec, || analyze(spec, overlays, mode, Edition::Two)))
        .map(|(lowered, found, files)| (reported(lowered, &found), files))
        .collect();
    let mut contracts = String::new();
    let mut modules = String::new();
    let mut mounts = String::new();
    let mut documents = Vec::new();
    let mut names = HashSet::new();
    for (spec, (lowered, files)) in specs.iter().zip(analyzed) {
        let stem = spec.file_stem().unwrap_or_default().to_string_lossy();
        let module = module_name(&stem);
        if !names.insert(module.clone()) {
            return Err(Failure::WrongCall(format!(
                "two contracts would both be the module `{module}`; rename one file"
            )));
        }
        let stubs = lowered?.stubs_with(&module, has_db);
        let named = copy(project, &stem, &files)?;
        let found = Path::new("openapi").join(spec.file_name().unwrap_or_default());
        copy_overlays(project, named.as_ref().unwrap_or(&found), overlays)?;
        if let Some(path) = named {
            contracts += &format!(
                ".contract({:?}, {:?})",
                module.trim_start_matches("r#"),
                path.to_string_lossy().replace('\\', "/")
            );
        }
        let is_alone = specs.len() == 1;
        let context = if is_alone {
            mount.clone()
        } else {
            format!(
                "{mount}/{}",
                stem.replace(['{', '}', '?', '#', '%', ' '], "-")
            )
        };
        let (declarations, handlers) = add_handlers(
            project,
            stubs,
            (!is_alone).then(|| free_name(&module)),
            has_db,
        );
        modules += &declarations;
        mounts += &format!(
            ".mount({:?}, api::{module}::service(){handlers})",
            if context.is_empty() { "/" } else { &context }
        );
        documents.push(format!("{context}/openapi.json"));
    }
    project.values.extend([
        ("contracts", contracts),
        ("modules", modules),
        ("mounts", mounts),
        ("documents", format!("{documents:?}")),
    ]);
    Ok(())
}

/// With a slash at its start and none at its end, or else empty.
fn mount_path(given: &str) -> Outcome<String> {
    if given.contains(['{', '}', '?', '#', '%']) || given.contains(char::is_whitespace) {
        return Err(Failure::WrongCall(format!(
            "{given:?} can't be where a contract is mounted: give a path such as /api"
        )));
    }
    Ok(given
        .split('/')
        .filter(|segment| !segment.is_empty())
        .map(|segment| format!("/{segment}"))
        .collect())
}

/// Returns the module declarations, and the calls that pass the handlers to `service()`.
fn add_handlers(
    project: &mut Project,
    stubs: Vec<Stub>,
    parent: Option<String>,
    has_db: bool,
) -> (String, String) {
    let mut declarations = String::new();
    let mut calls = String::new();
    for Stub {
        name,
        type_name,
        code,
    } in stubs
    {
        let slice = free_name(&name);
        let path: Vec<_> = parent.iter().chain([&slice]).map(String::as_str).collect();
        declarations += &format!("mod {slice} {{ pub mod web; }}\n");
        let fields = if has_db { " { db: db.clone() }" } else { "" };
        calls += &format!(
            ".{name}(crate::{}::web::{type_name}{fields})",
            path.join("::")
        );
        project.files.insert(
            format!("src/{}/web.rs", path.join("/").replace("r#", "")).into(),
            code.into_bytes(),
        );
    }
    match parent {
        Some(parent) => (
            format!(
                "mod {parent} {{\n{}}}\n",
                declarations
                    .lines()
                    .map(|line| format!("pub {line}\n"))
                    .collect::<String>()
            ),
            calls,
        ),
        None => (declarations, calls),
    }
}

fn free_name(name: &str) -> String {
    if TAKEN_MODULES.contains(&name) {
        format!("{name}_")
    } else {
        name.to_owned()
    }
}

/// A contract of one file goes directly in `openapi/`, where build.rs finds it. One of several
/// files gets a folder in which they keep their relative places, and this returns its path for
/// build.rs to name.
fn copy(project: &mut Project, stem: &str, files: &[PathBuf]) -> Outcome<Option<PathBuf>> {
    let read = |path: &Path| fs::read(path).map_err(|error| file_error("read", path, error));
    let is_found = |path: &Path| {
        path.extension().is_some_and(|extension| {
            ["yaml", "yml", "json"]
                .iter()
                .any(|known| extension == *known)
        })
    };
    if let [only] = files
        && is_found(only)
        && !stem.starts_with('.')
    {
        project.files.insert(
            Path::new("openapi").join(only.file_name().unwrap_or_default()),
            read(only)?,
        );
        return Ok(None);
    }
    let absolute: Vec<_> = files
        .iter()
        .map(|file| absolute(file))
        .collect::<Outcome<_>>()?;
    let holds_all = |folder: &&Path| absolute.iter().all(|file| file.starts_with(folder));
    let common = absolute[0]
        .ancestors()
        .skip(1)
        .find(holds_all)
        .unwrap_or(Path::new(""));
    let place = |file: &Path| {
        Path::new("openapi")
            .join(stem)
            .join(file.strip_prefix(common).unwrap_or(file))
    };
    for (file, original) in absolute.iter().zip(files) {
        project.files.insert(place(file), read(original)?);
    }
    Ok(Some(place(&absolute[0])))
}

/// Puts them into a folder of their own, and lists them in sestina.yaml.
fn copy_overlays(project: &mut Project, contract: &Path, overlays: &[PathBuf]) -> Outcome {
    let quoted = |path: &Path| serde_json::json!(path.to_string_lossy().replace('\\', "/"));
    let mut listed = String::new();
    for overlay in overlays {
        let place = Path::new("openapi/overlays").join(overlay.file_name().unwrap_or_default());
        let bytes = fs::read(overlay).map_err(|error| file_error("read", overlay, error))?;
        listed += &format!("    - {}\n", quoted(&place));
        if project.files.insert(place, bytes).is_some() {
            return Err(file_error("copy", overlay, "another overlay has its name"));
        }
    }
    if !listed.is_empty() {
        let option = format!("overlays:\n  {}:\n{listed}", quoted(contract));
        project.values.insert("overlays", option);
    }
    Ok(())
}

/// Resolves `..` as a `$ref` does, without following links.
fn absolute(path: &Path) -> Outcome<PathBuf> {
    let mut resolved = PathBuf::new();
    for component in std::path::absolute(path)
        .map_err(|error| file_error("read", path, error))?
        .components()
    {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
        }
    }
    Ok(resolved)
}
