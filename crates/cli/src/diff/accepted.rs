//! The file of changes that are made on purpose: on each line an id, and then the reason.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use crate::outcome::{Failure, Outcome, file_error};

const USUAL_NAME: &str = "accepted-changes.txt";

pub struct Accepted {
    /// Where a user should add a line.
    pub file: PathBuf,
    pub reasons: BTreeMap<String, String>,
}

impl Accepted {
    /// Reads the file that was named, or else the usual one beside each of these contracts or in
    /// these folders.
    pub fn read<'p>(
        named: Option<&Path>,
        contracts: impl Iterator<Item = &'p Path>,
    ) -> Outcome<Self> {
        let beside = |path: &Path| {
            if path.is_dir() {
                path.join(USUAL_NAME)
            } else {
                path.with_file_name(USUAL_NAME)
            }
        };
        let files: BTreeSet<_> = named.map_or_else(
            || contracts.map(beside).collect(),
            |file| [file.to_owned()].into(),
        );
        let mut reasons = BTreeMap::new();
        for file in files.iter().filter(|file| named.is_some() || file.exists()) {
            let text = fs::read_to_string(file).map_err(|why| file_error("read", file, why))?;
            let lines = text
                .trim_start_matches('\u{FEFF}')
                .lines()
                .map(str::trim)
                .enumerate();
            for (index, line) in
                lines.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'))
            {
                let Some((id, reason)) = line.split_once(char::is_whitespace) else {
                    let at = format!("{}:{}", file.display(), index + 1);
                    return Err(Failure::WrongCall(format!(
                        "{at}: `{line}` needs a reason after it, on the same line"
                    )));
                };
                reasons.insert(
                    id.trim_end_matches(':').to_owned(),
                    reason.trim().to_owned(),
                );
            }
        }
        Ok(Self {
            file: files.into_iter().next().unwrap_or_default(),
            reasons,
        })
    }
}
