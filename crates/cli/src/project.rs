//! The options of the project that a command's files are in.

use std::path::Path;

use sestina_contract::{AccessMode, ProjectOptions};

use crate::outcome::{Failure, Outcome};

pub fn options(path: &Path) -> Outcome<ProjectOptions> {
    ProjectOptions::around(path).map_err(|errors| {
        eprint!("{errors}");
        Failure::Findings
    })
}

/// A flag wins over sestina.yaml.
pub fn access(contract: &Path, flag: Option<AccessMode>) -> Outcome<AccessMode> {
    Ok(flag.or(options(contract)?.access).unwrap_or_default())
}
