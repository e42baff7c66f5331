//! `sestina convert`: from Swagger 2.0 to OpenAPI 3.0.

use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;

use sestina_contract::Json;

use crate::outcome::{Failure, Outcome, file_error, reported, require_file, say};

pub fn run(file: &Path, out: Option<&Path>) -> Outcome {
    require_file(file)?;
    let (document, diagnostics) = sestina_contract::convert::from_swagger(file);
    let document = reported(document, &diagnostics)?;

    let is_json = out
        .and_then(Path::extension)
        .is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    let text = written(&document, is_json)
        .map_err(|why| Failure::WrongCall(format!("can't write the result: {why}")))?;
    match out {
        Some(out) => write_new(out, &text),
        None => {
            say(&text);
            Ok(())
        }
    }
}

fn written(document: &Json, is_json: bool) -> Result<String, Box<dyn std::error::Error>> {
    Ok(if is_json {
        serde_json::to_string_pretty(document)? + "\n"
    } else {
        serde_saphyr::to_string(document)?
    })
}

/// The result is the team's to edit from then on, so a second run must not replace it.
fn write_new(out: &Path, text: &str) -> Outcome {
    let written = out
        .parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| File::create_new(out)?.write_all(text.as_bytes()));
    written.map_err(|error| match error.kind() {
        ErrorKind::AlreadyExists => {
            file_error("write", out, "it exists; delete it, or name another file")
        }
        _ => file_error("write", out, error),
    })
}
