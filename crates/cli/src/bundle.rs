//! `sestina bundle`: the contract as one JSON document, with its overlays applied.

use std::path::Path;

use crate::outcome::{Outcome, reported, say};
use crate::progress;
use crate::project::Flags;

pub fn run(file: &Path, flags: &Flags) -> Outcome {
    let overlays = flags.reading(file)?.overlays;
    let (json, diagnostics) = progress::reading(file, || sestina_contract::bundle(file, &overlays));
    say(&format!("{}\n", reported(json, &diagnostics)?));
    Ok(())
}
