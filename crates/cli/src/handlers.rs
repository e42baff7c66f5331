//! `sestina handlers`: the file that `sestina new --spec` would write for a tag.

use std::path::Path;

use sestina_build::compile::{analyze, module_name};
use sestina_contract::AccessMode;

use crate::outcome::{Failure, Outcome, reported, require_file, say};
use crate::progress;

pub fn run(file: &Path, tag: Option<&str>, mode: AccessMode) -> Outcome {
    require_file(file)?;
    let edition = crate::project::options(file)?.edition;
    let (lowered, diagnostics, _) = progress::reading(file, || analyze(file, mode, edition));
    let module = module_name(&file.file_stem().unwrap_or_default().to_string_lossy());
    let stubs = reported(lowered, &diagnostics)?.stubs(&module);
    let chosen = match tag {
        Some(tag) => stubs.iter().find(|stub| stub.name == module_name(tag)),
        None => stubs.first().filter(|_| stubs.len() == 1),
    };
    let tags =
        || Vec::from_iter(stubs.iter().map(|stub| stub.name.trim_start_matches("r#"))).join(", ");
    let stub = chosen.ok_or_else(|| {
        Failure::WrongCall(format!("choose one of its tags with --tag: {}", tags()))
    })?;
    say(&stub.code);
    Ok(())
}
