use std::path::{Path, PathBuf};

use sestina_build::compile::{analyze, candidates};
use sestina_contract::{AccessMode, Level, is_fragment};

use crate::outcome::{Failure, Outcome, file_error, require_file, say};

pub fn run(paths: &[PathBuf], mode: AccessMode) -> Outcome {
    let files = paths
        .iter()
        .map(|path| contracts_at(path))
        .collect::<Outcome<Vec<_>>>()?
        .concat();
    let mut outcome = Ok(());
    for file in &files {
        let (lowered, diagnostics, _) = crate::progress::reading(file, || analyze(file, mode));
        let notes: String = diagnostics
            .of_level(Level::Note)
            .iter()
            .map(|note| format!("note: {}\n", note.brief()))
            .collect();
        let gap = if notes.is_empty() { "" } else { "\n" };
        let mut counts = vec![
            counted(diagnostics.count(Level::Error), "error"),
            counted(diagnostics.count(Level::Warning), "warning"),
        ];
        match lowered {
            Some(lowered) => {
                counts.insert(0, counted(lowered.contract.operations.len(), "operation"))
            }
            None => outcome = Err(Failure::Findings),
        }
        say(&format!(
            "{notes}{gap}{diagnostics}{}: {}\n",
            file.display(),
            counts.join(", ")
        ));
    }
    outcome
}

fn contracts_at(path: &Path) -> Outcome<Vec<PathBuf>> {
    if !path.is_dir() {
        return require_file(path).map(|()| vec![path.to_owned()]);
    }
    let found = candidates(path).map_err(|why| file_error("read", path, why))?;
    let files: Vec<_> = found
        .into_iter()
        .filter(|file| !is_fragment(file))
        .collect();
    if files.is_empty() {
        Err(file_error("check", path, "it holds no contract"))
    } else {
        Ok(files)
    }
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
