//! `sestina diff`: pairs contracts up, compares them, and fails on what nobody accepted.

mod accepted;
mod git;
mod report;
mod sources;

use std::path::{Path, PathBuf};

use clap::Args;
use sestina_contract::diff::compare;

use self::accepted::Accepted;
use self::git::Revision;
use self::report::{Format, Report};
use self::sources::Source;
use crate::outcome::{Failure, Outcome, file_error, say};
use crate::project::{self, Flags};

#[derive(Args)]
pub struct Options {
    /// OLD and NEW, each a contract or a folder of them. With --base, what to compare [default:
    /// openapi]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Compare the working tree with this git revision
    #[arg(long, value_name = "REV")]
    base: Option<String>,
    /// The changes that are made on purpose [default: accepted-changes.txt beside the new
    /// contracts]
    #[arg(long, value_name = "FILE")]
    accept: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn run(
    Options {
        mut paths,
        base,
        accept,
        format,
    }: Options,
    flags: &Flags,
) -> Outcome {
    if base.is_some() && paths.is_empty() {
        paths.push("openapi".into());
    }
    let sides: Vec<(Source, &Path, &Path)> = match (&base, &paths[..]) {
        (Some(base), _) => {
            let side = |path| Ok((Source::Git(Revision::find(base, path)?), path, path));
            paths
                .iter()
                .map(PathBuf::as_path)
                .map(side)
                .collect::<Outcome<_>>()?
        }
        (None, [old, new]) => {
            paths.iter().try_for_each(|path| {
                path.metadata()
                    .map(drop)
                    .map_err(|why| file_error("read", path, why))
            })?;
            if old.is_dir() != new.is_dir() {
                return Err(Failure::WrongCall(
                    "OLD and NEW must be two files or two folders".to_owned(),
                ));
            }
            vec![(Source::Disk, old, new)]
        }
        (None, _) => {
            return Err(Failure::WrongCall(
                "give OLD and NEW, or `--base REV`".to_owned(),
            ));
        }
    };
    let newest = paths.last().map_or(Path::new("."), PathBuf::as_path);
    let mode = flags
        .mode
        .or(project::options(newest)?.access)
        .unwrap_or_default();
    let accepted = Accepted::read(accept.as_deref(), sides.iter().map(|(.., new)| *new))?;
    let today = chrono::Utc::now().date_naive();
    let mut changes = Vec::new();
    for (source, old, new) in &sides {
        for (old, new) in sources::pairs(source, old, new, mode, flags)? {
            changes.extend(compare(&old, new.as_ref(), today));
        }
    }
    changes.sort_by_key(|change| change.impact);
    let report = Report {
        changes: &changes,
        accepted: &accepted,
        base: base.as_deref(),
    };
    say(&report.render(format));
    if report.failures().next().is_some() {
        Err(Failure::Findings)
    } else {
        Ok(())
    }
}
