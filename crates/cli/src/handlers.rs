//! `sestina handlers`: the file that `sestina new --spec` would write for a tag.

use std::path::Path;

use sestina_build::compile::module_name;

use crate::outcome::{Failure, Outcome, reported, say};
use crate::project::Flags;

pub fn run(file: &Path, tag: Option<&str>, flags: &Flags) -> Outcome {
    let (lowered, diagnostics, _) = flags.reading(file)?.analyze(file);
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
