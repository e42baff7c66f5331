//! Loads an OpenAPI contract into a resolved model that keeps positions.
//!
//! The stages run one way: `yaml` parses, `overlay` changes the tree, `read` builds the model,
//! `resolve` settles what schemas mean together, and `table` and `document` give what a server
//! needs. None of them knows Rust or poem.
//!
//! This crate is internal to Sestina and has no stable API.

mod access;
mod bundle;
pub mod convert;
mod diagnostic;
pub mod diff;
mod document;
mod files;
mod header;
mod json;
mod model;
mod options;
mod overlay;
mod read;
mod resolve;
mod shape;
mod table;
mod yaml;

use std::path::{Path, PathBuf};

pub use access::AccessMode;
pub use diagnostic::{Diagnostic, Diagnostics, Level, Span};
pub use json::Json;
pub use model::*;
pub use options::{Edition, OPTIONS_FILE, ProjectOptions, is_same_file};
pub use yaml::read_from_disk;

pub struct Loaded {
    /// `None` when there is an error.
    pub contract: Option<Contract>,
    pub diagnostics: Diagnostics,
    /// The contract's own file, then each file that it refers to. Its overlays are not among them.
    pub files: Vec<PathBuf>,
}

/// Gives a file's bytes.
pub type Read<'r> = &'r dyn Fn(&Path) -> std::io::Result<Vec<u8>>;

/// Reads a contract as the latest edition does.
pub fn load(path: &Path, mode: AccessMode) -> Loaded {
    load_with(path, &[], mode, Edition::LATEST, &read_from_disk)
}

/// Loads from anywhere, such as a git revision. Only the code of an older edition needs that
/// edition's reading.
pub fn load_with(
    path: &Path,
    overlays: &[PathBuf],
    mode: AccessMode,
    edition: Edition,
    read: Read<'_>,
) -> Loaded {
    let arena = typed_arena::Arena::new();
    let mut files = files::Files::new(&arena, read);
    let mut diagnostics = Diagnostics::default();
    let contract = files
        .open_root(path, &mut diagnostics)
        .and_then(|root| overlay::apply(root, overlays, &mut files, read, &mut diagnostics))
        .and_then(|root| read::contract(root, &mut files, mode, edition, &mut diagnostics));
    Loaded {
        contract: contract.filter(|_| !diagnostics.has_errors()),
        diagnostics,
        files: files.paths(),
    }
}

/// The contract as one JSON document, with its overlays applied. It is `None` after an error.
pub fn bundle(path: &Path, overlays: &[PathBuf]) -> (Option<String>, Diagnostics) {
    let arena = typed_arena::Arena::new();
    let mut files = files::Files::new(&arena, &read_from_disk);
    let mut diagnostics = Diagnostics::default();
    let root = files.open_root(path, &mut diagnostics).and_then(|root| {
        overlay::apply(
            root,
            overlays,
            &mut files,
            &read_from_disk,
            &mut diagnostics,
        )
    });
    let Some(root) = root else {
        return (None, diagnostics);
    };

    // A contract of one file is printed whatever is wrong with it, so that it can be looked at.
    let mut found = Diagnostics::default();
    let joined = read::bundle(root, &mut files, &mut found);
    let is_outward =
        |node: yaml::Node<'_>| node.text_of("$ref").is_some_and(|to| !to.starts_with('#'));
    if files.paths().len() == 1 && !(found.has_errors() && root.file.nodes().any(is_outward)) {
        let json = serde_json::to_string_pretty(&Json::copy_of(root));
        return (json.ok(), diagnostics);
    }
    for error in found.of_level(Level::Error) {
        diagnostics.push(error.clone());
    }
    (joined.filter(|_| !diagnostics.has_errors()), diagnostics)
}

/// Whether a file of this name in a folder of contracts is read. The build and the diff must agree
/// on it.
pub fn is_contract_name(path: &Path) -> bool {
    let has_extension = |wanted: &&str| {
        path.extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(wanted))
    };
    let is_hidden = path
        .file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(b"."));
    ["yaml", "yml", "json"].iter().any(has_extension) && !is_hidden
}

/// Whether a file is a part of some contract: an overlay, or valid YAML or JSON that doesn't claim
/// to be a whole one.
pub fn is_fragment(path: &Path) -> bool {
    is_fragment_with(path, &read_from_disk)
}

pub fn is_fragment_with(path: &Path, read: Read<'_>) -> bool {
    has_root(path, read, |root| {
        let is_absent = |key: &&str| root.get(key).is_none();
        is_overlay_root(root) || ["openapi", "swagger", "info"].iter().all(is_absent)
    })
}

pub fn is_overlay(path: &Path) -> bool {
    has_root(path, &read_from_disk, is_overlay_root)
}

fn is_overlay_root(root: yaml::Node<'_>) -> bool {
    root.text_of("overlay").is_some() && root.get("actions").is_some()
}

fn has_root(path: &Path, read: Read<'_>, fits: fn(yaml::Node<'_>) -> bool) -> bool {
    let arena = typed_arena::Arena::new();
    let root = files::Files::new(&arena, read).open_root(path, &mut Diagnostics::default());
    root.is_some_and(fits)
}
