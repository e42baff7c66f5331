//! The command, run as a user runs it. `scripts/check_scaffold.py` builds what `new` writes.

mod add;
mod commands;
mod convert;
mod diff;
mod migrations;
mod mock;
mod new;
mod options;
mod overlays;
mod wire;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

const CONTRACT: &str = "\
openapi: 3.1.0
info: {title: Test, version: '1'}
paths:
  /a:
    get: {operationId: open, responses: &done {204: {description: Done}}}
    put: {operationId: member, x-access: authenticated, responses: *done}
    post: {operationId: guarded, description: Requires ROLE_ADMIN or (a:b:c and policy owner)., responses: *done}
";

fn checkout() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("../..")
        .canonicalize()
        .unwrap()
}

fn folder_with(files: &[(&str, &str)]) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }
    folder
}

/// The exit status, and all that was printed.
fn sestina(folder: &TempDir, arguments: &str) -> (i32, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_sestina"))
        .args(arguments.split(' '))
        .current_dir(folder)
        .output()
        .unwrap();
    (
        output.status.code().unwrap(),
        String::from_utf8([output.stdout, output.stderr].concat()).unwrap(),
    )
}
