//! Loads an OpenAPI contract into a resolved model that keeps positions.
//!
//! The stages run one way: `yaml` parses, `read` builds the model, `resolve` settles what schemas
//! mean together, and `table` and `document` give what a server needs. None of them knows Rust or poem.
//! This crate is internal to Sestina and has no stable API.

mod access;
mod bundle;
mod diagnostic;
mod document;
mod files;
mod model;
mod read;
mod resolve;
mod shape;
mod table;
mod yaml;

use std::path::{Path, PathBuf};

pub use access::AccessMode;
pub use diagnostic::{Diagnostic, Diagnostics, Level, Span};
pub use model::*;

pub struct Loaded {
    /// `None` when there is an error.
    pub contract: Option<Contract>,
    pub diagnostics: Diagnostics,
    /// The contract's own file, then each file that it refers to.
    pub files: Vec<PathBuf>,
}

pub fn load(path: &Path, mode: AccessMode) -> Loaded {
    let arena = typed_arena::Arena::new();
    let mut files = files::Files::new(&arena);
    let mut diagnostics = Diagnostics::default();
    let contract = files
        .open_root(path, &mut diagnostics)
        .and_then(|root| read::contract(root, &mut files, mode, &mut diagnostics));
    Loaded { contract: contract.filter(|_| !diagnostics.has_errors()), diagnostics, files: files.paths() }
}

/// Whether a file is a part of some contract: valid YAML or JSON that doesn't claim to be a whole one.
pub fn is_fragment(path: &Path) -> bool {
    let arena = typed_arena::Arena::new();
    let root = files::Files::new(&arena).open_root(path, &mut Diagnostics::default());
    root.is_some_and(|root| ["openapi", "swagger", "info"].iter().all(|key| root.get(key).is_none()))
}
