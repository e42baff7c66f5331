//! The project in the current folder: its contracts and its entities, with the edits so far.

use std::fs;
use std::path::{Path, PathBuf};

use sestina_build::compile::{Lowered, candidates, lowered, module_name};
use sestina_build::scaffold::{Entity, TagNames};
use sestina_contract::{Diagnostics, Edition, ProjectOptions, load_with, read_from_disk};

use super::build_script::BuildScript;
use super::edits::Edits;
use super::{wiring, wrong};
use crate::outcome::{Failure, Outcome, file_error};

pub struct Project {
    pub options: ProjectOptions,
    /// The package's name in Rust.
    pub library: String,
    pub migrations: PathBuf,
    script: BuildScript,
    contracts: Vec<ContractFile>,
}

#[derive(Clone)]
pub struct ContractFile {
    pub path: PathBuf,
    module: String,
}

/// The contract that has the tag.
pub struct Tagged {
    pub module: String,
    pub lowered: Lowered,
    pub names: TagNames,
}

impl Project {
    pub fn here() -> Outcome<Self> {
        let manifest = Path::new("Cargo.toml");
        let text = fs::read_to_string(manifest)
            .map_err(|_| file_error("find", manifest, "run this in a project's folder"))?;
        let options = crate::project::options(manifest)?;
        if options.edition < Edition::Two {
            return Err(wrong("what this writes needs `edition: 2` in sestina.yaml"));
        }
        let script = BuildScript::read()?;
        let no_tables = "this project has no tables: add `sestina-data`, and `sestina_build::tables(\"migrations\")` in build.rs";

        let mut contracts = Vec::new();
        for folder in script.contract_folders() {
            for path in candidates(&folder).map_err(|error| file_error("read", &folder, error))? {
                let module = module_name(&path.file_stem().unwrap_or_default().to_string_lossy());
                contracts.push(ContractFile { path, module });
            }
        }
        for (module, path) in script.named_contracts() {
            contracts.push(ContractFile {
                path,
                module: module_name(module),
            });
        }
        Ok(Self {
            options,
            library: library_name(&text)
                .ok_or_else(|| file_error("read", manifest, "it names no package"))?,
            migrations: script.migrations().ok_or_else(|| wrong(no_tables))?,
            script,
            contracts,
        })
    }

    pub fn contract_with(
        &self,
        tag: &str,
        chosen: Option<&Path>,
        edits: &Edits,
    ) -> Outcome<Option<Tagged>> {
        let mut found = Vec::new();
        for (file, lowered) in self.load(chosen, edits)? {
            if let Some(names) = lowered.tag_names(tag) {
                let module = file.module;
                found.push(Tagged {
                    module,
                    lowered,
                    names,
                });
            }
        }
        match found.len() {
            0 | 1 => Ok(found.pop()),
            _ => Err(wrong(format!(
                "several contracts have the tag `{tag}`: choose one with --contract"
            ))),
        }
    }

    /// The only one, or the one that is mounted at the root.
    pub fn contract_for_new_tag(&self, chosen: Option<&Path>) -> Outcome<ContractFile> {
        let edits = Edits::default();
        let mut files: Vec<ContractFile> = self
            .load(chosen, &edits)?
            .into_iter()
            .map(|(file, _)| file)
            .collect();
        if files.len() > 1 {
            files.retain(|file| matches!(wiring::mount_of(&file.module, &edits), Ok(Some(path)) if path.is_empty()));
        }
        match files.as_slice() {
            [only] => Ok(only.clone()),
            _ => Err(wrong("choose the contract to add it to with --contract")),
        }
    }

    pub fn no_such_tag(&self, tag: &str) -> Failure {
        let loaded = self.load(None, &Edits::default()).unwrap_or_default();
        let tags: Vec<&str> = loaded
            .iter()
            .flat_map(|(_, lowered)| lowered.tags())
            .collect();
        wrong(format!(
            "no contract has the tag `{tag}`, which --fields would add. There are: {}",
            tags.join(", ")
        ))
    }

    pub fn entities(&self, edits: &Edits) -> Outcome<Vec<Entity>> {
        let copy = tempfile::tempdir()
            .map_err(|error| wrong(format!("can't make a temporary folder: {error}")))?;
        let has_new = edits.paths().any(|path| path.starts_with(&self.migrations));
        let folder = if has_new {
            self.copy_migrations(copy.path(), edits)
                .map_err(|error| file_error("copy", &self.migrations, error))?;
            copy.path()
        } else {
            &self.migrations
        };

        let generated = self.script.tables(folder).generate(&self.options);
        for error in &generated.errors {
            eprintln!("error: {error}");
        }
        if generated.errors.is_empty() {
            Ok(generated.entities)
        } else {
            Err(Failure::Findings)
        }
    }

    fn copy_migrations(&self, to: &Path, edits: &Edits) -> std::io::Result<()> {
        let saved = sestina_build::migrations::files_below(&self.migrations).unwrap_or_default();
        let saved = saved.iter().map(|file| self.migrations.join(file));
        for path in saved.chain(edits.paths().cloned()) {
            let Ok(below) = path.strip_prefix(&self.migrations) else {
                continue;
            };
            let copy = to.join(below);
            copy.parent().map_or(Ok(()), fs::create_dir_all)?;
            match edits.planned(&path) {
                Some(text) => fs::write(copy, text)?,
                None => drop(fs::copy(&path, copy)?),
            }
        }
        Ok(())
    }

    fn load(&self, chosen: Option<&Path>, edits: &Edits) -> Outcome<Vec<(ContractFile, Lowered)>> {
        let is_chosen = |file: &&ContractFile| {
            chosen.is_none_or(|chosen| chosen.canonicalize().ok() == file.path.canonicalize().ok())
        };
        let files: Vec<&ContractFile> = self.contracts.iter().filter(is_chosen).collect();
        if let (Some(chosen), []) = (chosen, files.as_slice()) {
            return Err(file_error(
                "use",
                chosen,
                "build.rs builds no such contract",
            ));
        }

        let read = |path: &Path| match edits.planned(path) {
            Some(text) => Ok(text.as_bytes().to_vec()),
            None => read_from_disk(path),
        };
        let edition = self.options.edition;
        let mut contracts = Vec::new();
        let mut failures: Vec<(&ContractFile, Diagnostics)> = Vec::new();
        let mut parts = Vec::new();
        for file in files {
            let overlays = self.options.overlays_of(&file.path);
            let loaded = load_with(
                &file.path,
                overlays,
                self.options.access.unwrap_or_default(),
                edition,
                &read,
            );
            let (contract, diagnostics, read_files) = lowered(loaded, edition);
            parts.extend(
                read_files
                    .iter()
                    .skip(1)
                    .filter_map(|part| part.canonicalize().ok()),
            );
            match contract {
                Some(contract) => contracts.push((file.clone(), contract)),
                None => failures.push((file, diagnostics)),
            }
        }

        // A file that a contract refers to need not be one itself.
        failures.retain(|(file, _)| {
            !file
                .path
                .canonicalize()
                .is_ok_and(|path| parts.contains(&path))
        });
        for (_, diagnostics) in &failures {
            eprint!("{diagnostics}");
        }
        if failures.is_empty() {
            Ok(contracts)
        } else {
            Err(Failure::Findings)
        }
    }
}

pub fn entity<'e>(entities: &'e [Entity], table: &str) -> Outcome<&'e Entity> {
    let found = entities
        .iter()
        .find(|entity| entity.source.eq_ignore_ascii_case(table));
    found.ok_or_else(|| {
        let tables: Vec<&str> = entities
            .iter()
            .map(|entity| entity.source.as_str())
            .collect();
        wrong(format!(
            "there is no table `{table}`: choose one with --table, of {}",
            tables.join(", ")
        ))
    })
}

/// The `name` under `[lib]`, or else that under `[package]`.
fn library_name(manifest: &str) -> Option<String> {
    let name_under = |header: &str| {
        let lines = manifest
            .trim_start_matches('\u{feff}')
            .lines()
            .map(str::trim);
        let section = lines.skip_while(|line| !line.starts_with(header)).skip(1);
        section
            .take_while(|line| !line.starts_with('['))
            .find_map(|line| {
                let value = line.strip_prefix("name")?.trim_start().strip_prefix('=')?;
                value.split(['"', '\'']).nth(1)
            })
    };
    name_under("[lib]")
        .or_else(|| name_under("[package]"))
        .map(|name| name.replace('-', "_"))
}
