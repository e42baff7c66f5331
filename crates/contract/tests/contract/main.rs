mod access;
mod diagnostics;
mod diff;
mod diff_soundness;
mod files;
mod rules;

use std::fs;

use sestina_contract::{AccessMode, Contract, Edition, load_with, read_from_disk};

struct Outcome {
    contract: Option<Contract>,
    /// Every error and warning, with paths relative to the contract.
    report: String,
}

/// Loads the first of these files.
fn load_files(files: &[(&str, &[u8])], mode: AccessMode) -> Outcome {
    load_in_edition(files, mode, Edition::LATEST)
}

fn load_in_edition(files: &[(&str, &[u8])], mode: AccessMode, edition: Edition) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }
    let loaded = load_with(
        &folder.path().join(files[0].0),
        &[],
        mode,
        edition,
        &read_from_disk,
    );
    let report = loaded
        .diagnostics
        .to_string()
        .replace(&format!("{}/", folder.path().display()), "");
    Outcome {
        contract: loaded.contract,
        report,
    }
}

/// Loads a contract of which `rest` is all but the version and `info`.
fn load(rest: &str, mode: AccessMode) -> Outcome {
    load_files(
        &[(
            "api.yaml",
            format!("openapi: 3.1.0\ninfo: {{title: Test, version: '1'}}\n{rest}").as_bytes(),
        )],
        mode,
    )
}
