//! Finds the contracts on each side, and which old one each new one continues.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::{fs, io};

use sestina_contract::{AccessMode, Contract, Level, Read, read_from_disk};

use super::git::Revision;
use crate::outcome::{Failure, Outcome, file_error};
use crate::project::{self, Flags};

pub enum Source {
    Disk,
    Git(Revision),
}

/// Each old contract, with its new version if there is one. A contract that is only new can break
/// nobody.
pub fn pairs(
    source: &Source,
    old: &Path,
    new: &Path,
    mode: AccessMode,
    flags: &Flags,
) -> Outcome<Vec<(Contract, Option<Contract>)>> {
    // Strictness only adds errors, and a contract may be older than its project's choice of it.
    let old_mode = match mode {
        AccessMode::Strict => AccessMode::Standard,
        other => other,
    };
    let olds = source.contracts(old, old_mode, flags)?;
    let mut news = Source::Disk.contracts(new, mode, flags)?;
    flags.require_fit_for(olds.len().max(news.len()))?;
    if olds.is_empty() && news.is_empty() {
        return Err(file_error(
            "compare",
            new,
            "there is no contract on either side",
        ));
    }
    let mut pairs: Vec<_> = olds
        .into_iter()
        .map(|(name, old)| (old, news.remove(&name)))
        .collect();
    // A file that was renamed is known by its title.
    for (old, new) in pairs.iter_mut().filter(|(_, new)| new.is_none()) {
        *new = news
            .extract_if(.., |_, new| new.title == old.title)
            .next()
            .map(|(_, new)| new);
    }
    Ok(pairs)
}

impl Source {
    /// The contracts in a folder by file name, or the one in a file under no name.
    fn contracts(
        &self,
        path: &Path,
        mode: AccessMode,
        flags: &Flags,
    ) -> Outcome<BTreeMap<OsString, Contract>> {
        let read: Read<'_> = &|file| self.read(file);
        let mut contracts = BTreeMap::new();
        for file in self
            .files(path)
            .map_err(|why| file_error("read", path, why))?
        {
            let is_listed = file != path;
            if is_listed && !sestina_contract::is_contract_name(&file) {
                continue;
            }
            let overlays = self.overlays_of(&file, flags)?;
            let loaded = crate::progress::reading(&file, || {
                sestina_contract::load_with(
                    &file,
                    &overlays,
                    mode,
                    sestina_contract::Edition::LATEST,
                    read,
                )
            });
            let name = file
                .file_name()
                .filter(|_| is_listed)
                .unwrap_or_default()
                .to_owned();
            match loaded.contract {
                Some(contract) => drop(contracts.insert(name, contract)),
                None if is_listed && sestina_contract::is_fragment_with(&file, read) => {}
                None => {
                    loaded
                        .diagnostics
                        .of_level(Level::Error)
                        .iter()
                        .for_each(|error| eprintln!("{error}\n"));
                    let at = if let Self::Git(revision) = self {
                        format!(" at {}", revision.name)
                    } else {
                        String::new()
                    };
                    eprintln!(
                        "error: {}{at} has errors, so it can't be compared",
                        file.display()
                    );
                    return Err(Failure::Findings);
                }
            }
        }
        Ok(contracts)
    }

    /// A revision has the overlays that it had then, so that a change to those is compared too.
    fn overlays_of(&self, contract: &Path, flags: &Flags) -> Outcome<Vec<PathBuf>> {
        if flags.overlays.is_empty() {
            let options = project::options_with(contract, &|file| self.read(file))?;
            return Ok(options.overlays_of(contract).to_vec());
        }
        let is_new = |file: &PathBuf| {
            matches!(self, Self::Git(_)) && self.files(file).is_ok_and(|found| found.is_empty())
        };
        Ok(flags
            .overlays
            .iter()
            .filter(|file| !is_new(file))
            .cloned()
            .collect())
    }

    fn read(&self, file: &Path) -> io::Result<Vec<u8>> {
        match self {
            Self::Disk => read_from_disk(file),
            Self::Git(revision) => revision.read(file),
        }
    }

    /// The files in a folder, or the file itself, or nothing if the path doesn't exist.
    fn files(&self, path: &Path) -> io::Result<Vec<PathBuf>> {
        match self {
            Self::Git(revision) => revision.files(path),
            Self::Disk if path.is_dir() => Ok(fs::read_dir(path)?
                .flatten()
                .map(|entry| entry.path())
                .filter(|file| file.is_file())
                .collect()),
            Self::Disk => Ok(Vec::from_iter(path.try_exists()?.then(|| path.to_owned()))),
        }
    }
}
