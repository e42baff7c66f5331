//! Applies OpenAPI Overlay documents, 1.0 and 1.1, to a contract before it is read.
//!
//! What an overlay adds keeps its place in the overlay's file, so that is where a later error
//! points.

mod action;
mod document;
mod merge;
mod references;

use std::path::PathBuf;

use typed_arena::Arena;

use self::document::Document;
use self::references::Expansions;
use crate::Read;
use crate::diagnostic::Diagnostics;
use crate::files::Files;
use crate::yaml::{Node, Trees};

/// The contract's new root, or `None` after an error.
pub(crate) fn apply<'a>(
    root: Node<'a>,
    overlays: &[PathBuf],
    files: &mut Files<'a>,
    read: Read<'_>,
    diagnostics: &mut Diagnostics,
) -> Option<Node<'a>> {
    if overlays.is_empty() {
        return Some(root);
    }
    let mut trees = Trees::default();
    let mut tree = trees.of(root);
    let expansions = Expansions::make(&mut tree, root, &mut trees, files, diagnostics);
    let mut document = Document::new(tree);

    for path in overlays {
        let arena = Arena::new();
        let Some(overlay) = Files::new(&arena, read).open_root(path, diagnostics) else {
            continue;
        };
        for action in action::read_all(overlay, diagnostics) {
            if let Err(diagnostic) = document.apply(&action) {
                diagnostics.push(diagnostic);
            }
        }
    }
    if diagnostics.has_errors() {
        return None;
    }

    let mut tree = document.into_tree();
    expansions.undo_unchanged(&mut tree);
    Some(files.replace(tree.to_file(&root.file.source)))
}
