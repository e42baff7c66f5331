use std::path::PathBuf;

use sestina_build::compile::analyze;
use sestina_contract::{AccessMode, Level};

use crate::outcome::{Failure, Outcome, require_file, say};

pub fn run(files: &[PathBuf], mode: AccessMode) -> Outcome {
    files.iter().try_for_each(|file| require_file(file))?;
    let mut outcome = Ok(());
    for file in files {
        let (lowered, diagnostics, _) = crate::progress::reading(file, || analyze(file, mode));
        let notes: String =
            diagnostics.of_level(Level::Note).iter().map(|note| format!("note: {}\n", note.brief())).collect();
        let gap = if notes.is_empty() { "" } else { "\n" };
        let mut counts = vec![
            counted(diagnostics.count(Level::Error), "error"),
            counted(diagnostics.count(Level::Warning), "warning"),
        ];
        match lowered {
            Some(lowered) => counts.insert(0, counted(lowered.contract.operations.len(), "operation")),
            None => outcome = Err(Failure::Findings),
        }
        say(&format!("{notes}{gap}{diagnostics}{}: {}\n", file.display(), counts.join(", ")));
    }
    outcome
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
