//! How a command reports, and how it ends.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use sestina_contract::Diagnostics;

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    /// A contract has errors or changes that fail, which are already printed.
    Findings,
    WrongCall(String),
}

pub fn exit_code(outcome: Outcome) -> ExitCode {
    match outcome {
        Ok(()) => ExitCode::SUCCESS,
        Err(Failure::Findings) => ExitCode::from(1),
        Err(Failure::WrongCall(message)) => {
            eprintln!("error: {message}");
            ExitCode::from(2)
        }
    }
}

/// Prints to standard output, which `head` may have closed.
pub fn say(text: &str) {
    drop(std::io::stdout().write_all(text.as_bytes()));
}

pub fn file_error(verb: &str, path: &Path, error: impl std::fmt::Display) -> Failure {
    Failure::WrongCall(format!("can't {verb} {}: {error}", path.display()))
}

/// A missing file is a wrong call, and not a finding.
pub fn require_file(path: &Path) -> Outcome {
    match path.metadata() {
        Ok(found) if found.is_dir() => Err(file_error(
            "read",
            path,
            "it is a directory; name a contract's file",
        )),
        Ok(_) => Ok(()),
        Err(error) => Err(file_error("read", path, error)),
    }
}

/// Prints the errors and warnings, and passes on what was made if there was no error.
pub fn reported<T>(made: Option<T>, diagnostics: &Diagnostics) -> Outcome<T> {
    eprint!("{diagnostics}");
    made.ok_or(Failure::Findings)
}
