use std::fs;
use std::path::Path;

use sestina_build::compile::{HEADER, compile};

use crate::outcome::{Outcome, file_error, reported};
use crate::project::{Flags, Reading};

pub fn run(file: &Path, out: &Path, with_client: bool, flags: &Flags) -> Outcome {
    let Reading {
        mode,
        edition,
        overlays,
    } = flags.reading(file)?;
    let compiled = crate::progress::reading(file, || {
        compile(file, &overlays, mode, edition, with_client)
    });
    let code = reported(compiled.code, &compiled.diagnostics)?;
    let is_replaceable =
        |old: Vec<u8>| old.is_empty() || old.starts_with(HEADER.trim_end().as_bytes());
    if out.is_file() && !fs::read(out).is_ok_and(is_replaceable) {
        return Err(file_error(
            "write",
            out,
            "it exists, and Sestina did not generate it",
        ));
    }
    out.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(out, code))
        .map_err(|error| file_error("write", out, error))
}
