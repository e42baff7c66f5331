//! Compiles every fixture.

mod folders;
mod recorders;

use std::path::PathBuf;
use std::{env, fs, io};

use sestina_build::{Builder, Edition, Tables};

/// The contracts that also get handlers which record what they were given.
const RECORDED: [&str; 7] = [
    "awkward",
    "bodies",
    "models",
    "oddities",
    "parameters",
    "schemas",
    "spellings",
];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    Builder::new()
        .clients()
        .directory("contracts")
        .directory("fixtures/cases")
        .build();
    Tables::new("migrations")
        .column_role("tags.hidden", "deleted")
        .build();

    let out = PathBuf::from(env::var("OUT_DIR")?);
    fs::write(out.join("folders.rs"), folders::cases()?)?;
    fs::write(out.join("legacy.rs"), folders::legacy()?)?;
    println!("cargo::rerun-if-changed=fixtures/migrations");
    println!("cargo::rerun-if-changed=legacy");

    let moved = recorders::api_with_clients(&contracts_in("moved")?)?;
    fs::write(out.join("moved.rs"), moved)?;

    let cases = contracts_in("fixtures/cases")?;
    let mut edition_1 = cases.clone();
    edition_1.extend(RECORDED.map(|name| PathBuf::from(format!("contracts/{name}.yaml"))));
    fs::write(
        out.join("edition_1.rs"),
        recorders::app(&edition_1, Edition::One)?,
    )?;

    let edition_2 = [
        cases,
        contracts_in("fixtures/intact")?,
        contracts_in("edition-2")?,
    ]
    .concat();
    let code =
        recorders::api(&edition_2, Edition::Two)? + &recorders::app(&edition_2, Edition::Two)?;
    Ok(fs::write(out.join("edition_2.rs"), code)?)
}

fn contracts_in(folder: &str) -> io::Result<Vec<PathBuf>> {
    println!("cargo::rerun-if-changed={folder}");
    let mut files = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<io::Result<Vec<_>>>()?;
    files.retain(|file| {
        file.extension()
            .is_some_and(|extension| extension == "yaml")
    });
    files.sort();
    Ok(files)
}
