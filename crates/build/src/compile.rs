//! One contract, through every stage: load, lower, emit. The CLI uses this too. It has no stable
//! API.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use sestina_contract::{
    AccessMode, Contract, Diagnostic, Diagnostics, Edition, Loaded, load_with, read_from_disk,
};

pub use crate::emit::HEADER;
use crate::names::{Case, identifier};
use crate::{emit, ir, lower};

pub struct Compiled {
    /// `None` when there is an error.
    pub code: Option<String>,
    pub roles: Vec<String>,
    pub permissions: Vec<String>,
    pub diagnostics: Diagnostics,
    /// The contract's own file, then each file that it refers to.
    pub files: Vec<PathBuf>,
}

/// A contract and the Rust that it needs, before any code is written.
pub struct Lowered {
    pub contract: Contract,
    pub(crate) module: ir::Module,
}

/// A file that implements one tag's trait with handlers that answer 501.
pub struct Stub {
    /// The method of `service()` that takes the handlers, and a fit name for their module.
    pub name: String,
    pub type_name: String,
    pub code: String,
}

pub fn compile(
    path: &Path,
    overlays: &[PathBuf],
    mode: AccessMode,
    edition: Edition,
    with_client: bool,
) -> Compiled {
    let (lowered, mut diagnostics, files) = analyze(path, overlays, mode, edition);
    if let Some(lowered) = lowered.as_ref().filter(|_| with_client) {
        warn_of_own_servers(&lowered.contract, &mut diagnostics);
    }
    let named = |of: fn(&ir::Module) -> &[(String, String)]| {
        lowered
            .iter()
            .flat_map(|lowered| of(&lowered.module))
            .map(|(_, name)| name.clone())
            .collect()
    };
    Compiled {
        roles: named(|module| &module.roles),
        permissions: named(|module| &module.permissions),
        code: lowered.map(|lowered| emit::module(&lowered.module, &lowered.contract, with_client)),
        diagnostics,
        files,
    }
}

/// A client has one URL, so that no credential goes to a host that only the contract names.
fn warn_of_own_servers(contract: &Contract, diagnostics: &mut Diagnostics) {
    for operation in contract.operations.iter().filter(|own| own.has_own_server) {
        let message = format!(
            "`{}` has its own `servers`: call it through a client whose connection has that URL",
            operation.id
        );
        diagnostics.push(Diagnostic::warning(operation.span.clone(), message));
    }
}

/// Finds every mistake that `compile` would.
pub fn analyze(
    path: &Path,
    overlays: &[PathBuf],
    mode: AccessMode,
    edition: Edition,
) -> (Option<Lowered>, Diagnostics, Vec<PathBuf>) {
    lowered(
        load_with(path, overlays, mode, edition, &read_from_disk),
        edition,
    )
}

/// The same, for a contract that is loaded already.
pub fn lowered(loaded: Loaded, edition: Edition) -> (Option<Lowered>, Diagnostics, Vec<PathBuf>) {
    let Loaded {
        contract,
        mut diagnostics,
        files,
    } = loaded;
    let lowered = contract.map(|mut contract| {
        let module = lower::module(&mut contract, edition, &mut diagnostics);
        Lowered { contract, module }
    });
    (
        lowered.filter(|_| !diagnostics.has_errors()),
        diagnostics,
        files,
    )
}

impl Lowered {
    /// `module` is the generated module's name, under `crate::api`.
    pub fn stubs(&self, module: &str) -> Vec<Stub> {
        self.stubs_with(module, false)
    }

    /// With `has_db`, each struct of handlers has the field `db`.
    pub fn stubs_with(&self, module: &str, has_db: bool) -> Vec<Stub> {
        self.module
            .apis
            .iter()
            .map(|api| emit::stub(api, &self.module, module, has_db))
            .collect()
    }
}

/// The files directly in a directory that are contracts or parts of one, by their names.
pub fn candidates(directory: &Path) -> io::Result<BTreeSet<PathBuf>> {
    let is_candidate = |path: &PathBuf| sestina_contract::is_contract_name(path) && path.is_file();
    Ok(directory
        .read_dir()?
        .flatten()
        .map(|entry| entry.path())
        .filter(is_candidate)
        .collect())
}

/// The name of the module for a contract in a file with this stem.
pub fn module_name(stem: &str) -> String {
    identifier(stem, Case::Snake)
}
