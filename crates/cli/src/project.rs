//! How a command reads a contract: by its flags, and by the options of the project that it is in.

use std::path::{Path, PathBuf};

use clap::Args;
use sestina_build::compile::{Lowered, analyze};
use sestina_contract::{
    AccessMode, Contract, Diagnostics, Edition, ProjectOptions, Read, load_with, read_from_disk,
};

use crate::outcome::{Failure, Outcome, reported, require_file};
use crate::progress;

/// Each wins over sestina.yaml.
#[derive(Args)]
pub struct Flags {
    /// How descriptions are read for access rules: standard, strict or security-only [default: that
    /// in sestina.yaml, or standard]
    #[arg(long = "access", value_name = "MODE")]
    pub mode: Option<AccessMode>,
    /// An OpenAPI Overlay to apply first. It may be repeated [default: those in sestina.yaml]
    #[arg(long = "overlay", value_name = "FILE")]
    pub overlays: Vec<PathBuf>,
}

pub struct Reading {
    pub mode: AccessMode,
    pub edition: Edition,
    pub overlays: Vec<PathBuf>,
}

pub fn options(path: &Path) -> Outcome<ProjectOptions> {
    options_with(path, &read_from_disk)
}

pub fn options_with(path: &Path, read: Read<'_>) -> Outcome<ProjectOptions> {
    ProjectOptions::around(path, read).map_err(|errors| {
        eprint!("{errors}");
        Failure::Findings
    })
}

impl Flags {
    pub fn reading(&self, contract: &Path) -> Outcome<Reading> {
        require_file(contract)?;
        self.overlays
            .iter()
            .try_for_each(|file| require_file(file))?;
        let options = options(contract)?;
        Ok(Reading {
            mode: self.mode.or(options.access).unwrap_or_default(),
            edition: options.edition,
            overlays: match self.overlays[..] {
                [] => options.overlays_of(contract).to_vec(),
                _ => self.overlays.clone(),
            },
        })
    }

    /// Nothing would say which of several contracts an overlay is for.
    pub fn require_fit_for(&self, contracts: usize) -> Outcome {
        if self.overlays.is_empty() || contracts == 1 {
            return Ok(());
        }
        Err(Failure::WrongCall(format!(
            "--overlay is for one contract, and there are {contracts}: list each one's in sestina.yaml"
        )))
    }

    /// As the latest edition reads it. Its errors and warnings are printed.
    pub fn load(&self, file: &Path) -> Outcome<Contract> {
        let Reading { mode, overlays, .. } = self.reading(file)?;
        let load = || load_with(file, &overlays, mode, Edition::LATEST, &read_from_disk);
        let loaded = progress::reading(file, load);
        reported(loaded.contract, &loaded.diagnostics)
    }
}

impl Reading {
    pub fn analyze(&self, file: &Path) -> (Option<Lowered>, Diagnostics, Vec<PathBuf>) {
        progress::reading(file, || {
            analyze(file, &self.overlays, self.mode, self.edition)
        })
    }
}
