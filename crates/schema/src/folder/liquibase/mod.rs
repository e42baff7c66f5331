//! Liquibase's folders: formatted SQL, in the order of a master changelog or else of the files'
//! paths.

mod change_sets;

pub use change_sets::{ChangeSet, OnFail};

use super::{File, Folder, Migration, Part, Tool, numbered};
use crate::{Database, Fault};

/// These choose among the files of an `includeAll` in ways that only Liquibase knows.
const FILTERS: [&str; 6] = [
    "filter",
    "resourceFilter",
    "resourceComparator",
    "endsWithFilter",
    "minDepth",
    "maxDepth",
];

/// What the changelogs above a file say of all its changesets.
#[derive(Debug, Clone, Default)]
pub struct Inclusion {
    contexts: Vec<String>,
    unsupported: Option<String>,
}

/// One `include` or `includeAll`.
#[derive(Default)]
struct Include {
    path: String,
    is_ignored: bool,
    may_be_missing: bool,
    inclusion: Inclusion,
}

pub(super) fn parts(
    migration: &Migration<'_>,
    text: &str,
    database: Database,
) -> Result<Vec<Part>, Fault> {
    let mut parts = change_sets::change_sets(migration.file.path, text, database)?;
    for change_set in parts.iter_mut().filter_map(|part| part.change_set.as_mut()) {
        change_set
            .contexts
            .extend(migration.inclusion.contexts.iter().cloned());
        change_set.unsupported = change_set
            .unsupported
            .take()
            .or(migration.inclusion.unsupported.clone());
    }
    Ok(parts)
}

pub(super) fn is_formatted(file: File<'_>) -> bool {
    let first_line = file
        .text
        .trim_start_matches('\u{feff}')
        .trim_start()
        .lines()
        .next()
        .unwrap_or_default();
    file.is_sql() && change_sets::directive(first_line, "liquibase formatted").is_some()
}

pub(super) fn is_changelog(file: File<'_>) -> bool {
    file.has_extension(&["xml", "yaml", "yml", "json"]) && file.text.contains("databaseChangeLog")
}

pub(super) fn read<'f>(files: &[File<'f>], folder: &mut Folder<'f>) {
    let is_candidate = |file: &File<'f>| (file.is_sql() && !file.is_undo()) || is_changelog(*file);
    let mut candidates: Vec<File<'f>> = files.iter().copied().filter(is_candidate).collect();
    candidates.sort_by_key(|file| file.path);

    // A master is a changelog that no other includes.
    let changelogs: Vec<File<'f>> = candidates
        .iter()
        .copied()
        .filter(|file| !file.is_sql())
        .collect();
    let nested: Vec<_> = changelogs
        .iter()
        .flat_map(|file| included(*file, &candidates))
        .collect();
    let is_master = |file: &&File<'f>| nested.iter().all(|(other, _)| other.path != file.path);
    let mut order = Vec::new();
    for &master in changelogs.iter().filter(is_master) {
        visit(master, Inclusion::default(), &candidates, &mut order);
    }
    if changelogs.is_empty() {
        order.extend(
            candidates
                .iter()
                .filter(|file| is_surely_meant(**file))
                .map(|file| (*file, Inclusion::default())),
        );
    }

    // A changeset in XML or YAML may run a file with `sqlFile`.
    let change_set_texts: Vec<String> = changelogs
        .iter()
        .map(|file| uncommented(file.text))
        .filter(|text| text.contains("changeSet"))
        .collect();
    for file in candidates
        .iter()
        .filter(|file| order.iter().all(|(used, _)| used.path != file.path))
    {
        if !change_set_texts
            .iter()
            .any(|text| text.contains(file.name()))
        {
            folder
                .warnings
                .extend(file.never_runs("no changelog includes it"));
        }
    }
    for (file, inclusion) in order {
        if file.is_sql() || uncommented(file.text).contains("changeSet") {
            let version = numbered::leading_number(file.name());
            folder.migrations.push(Migration {
                inclusion,
                ..Migration::new(file, Tool::Liquibase, version, file.path)
            });
        } else {
            folder.settings.push(file);
        }
    }
}

/// With no changelog to say what runs, a stray script could be a rollback.
fn is_surely_meant(file: File<'_>) -> bool {
    let path = file.path.to_lowercase();
    let is_way_down = path
        .split(['/', '.'])
        .any(|word| ["rollback", "rollbacks", "undo", "down"].contains(&word));
    !is_way_down && (is_formatted(file) || (file.is_at_top() && numbered::is_migration(file)))
}

fn visit<'f>(
    file: File<'f>,
    inclusion: Inclusion,
    candidates: &[File<'f>],
    order: &mut Vec<(File<'f>, Inclusion)>,
) {
    if order.iter().any(|(seen, _)| seen.path == file.path) {
        return;
    }
    order.push((file, inclusion.clone()));
    for (inner, own) in included(file, candidates) {
        let contexts = [inclusion.contexts.clone(), own.contexts].concat();
        visit(
            inner,
            Inclusion {
                contexts,
                unsupported: own.unsupported.or(inclusion.unsupported.clone()),
            },
            candidates,
            order,
        );
    }
}

fn included<'f>(changelog: File<'f>, candidates: &[File<'f>]) -> Vec<(File<'f>, Inclusion)> {
    let includes = if changelog.is_sql() {
        Vec::new()
    } else {
        includes(&uncommented(changelog.text))
    };
    let own_folder = changelog
        .path
        .strip_suffix(changelog.name())
        .unwrap_or_default();

    let mut found = Vec::new();
    for include in includes.iter().filter(|include| !include.is_ignored) {
        let mut files = resolved(&include.path, own_folder, candidates);
        // A lone path that leads to none of our folders is that of the changelog's own.
        let names_a_file = include
            .path
            .rsplit('/')
            .next()
            .is_some_and(|last| last.contains('.') && last != ".");
        if files.is_empty() && includes.len() == 1 && !names_a_file && !include.may_be_missing {
            files.extend(
                candidates
                    .iter()
                    .filter(|file| file.path.starts_with(own_folder)),
            );
        }
        files.retain(|file| file.path != changelog.path);
        found.extend(
            files
                .into_iter()
                .map(|file| (file, include.inclusion.clone())),
        );
    }
    found
}

/// XML, YAML and JSON all have the same words in the same order.
fn includes(text: &str) -> Vec<Include> {
    let mut includes: Vec<Include> = Vec::new();
    let mut is_in_include = false;
    let mut rest = text;
    while let Some(start) = rest.find(char::is_alphabetic) {
        let word_length = rest[start..]
            .find(|letter: char| !letter.is_alphabetic())
            .unwrap_or(rest.len() - start);
        let (word, after) = rest[start..].split_at(word_length);
        rest = after;
        if ["include", "includeAll", "changeSet", "property"].contains(&word) {
            is_in_include = word.starts_with("include");
            includes.extend(is_in_include.then(Include::default));
            continue;
        }
        let Some((value, after)) = attribute_value(rest) else {
            continue;
        };
        rest = after;
        let Some(include) = includes.last_mut().filter(|_| is_in_include) else {
            continue;
        };
        match word {
            "file" | "path" => {
                let path = value.rsplit(':').next().unwrap_or(value);
                include.path = path.trim_start_matches("./").trim_matches('/').to_owned();
            }
            "context" | "contextFilter" => include.inclusion.contexts.push(value.to_owned()),
            "ignore" => include.is_ignored = value == "true",
            "errorIfMissingOrEmpty" => include.may_be_missing = value == "false",
            _ if FILTERS.contains(&word) => {
                include.inclusion.unsupported = Some(format!("an `includeAll` with `{word}`"))
            }
            _ => {}
        }
    }
    includes
}

/// The value that follows a key, as in `="a"`, `: a` or `": "a"`, and what comes after it.
fn attribute_value(rest: &str) -> Option<(&str, &str)> {
    let value = rest
        .trim_start_matches(['"', ' '])
        .strip_prefix(['=', ':'])?
        .trim_start_matches(' ');
    match value.strip_prefix(['"', '\'']) {
        Some(quoted) => quoted.split_once(&value[..1]),
        None if value.starts_with(['{', '[']) => None,
        None => {
            let (value, after) = value.split_at(value.find(['\n', '}']).unwrap_or(value.len()));
            // In YAML's flow style and in JSON, a comma ends a plain value.
            let end = value
                .find(", ")
                .filter(|_| value.contains(": "))
                .unwrap_or(value.len());
            Some((
                value[..end].trim().trim_end_matches(','),
                &rest[rest.len() - after.len() - (value.len() - end)..],
            ))
        }
    }
}

/// A path starts at the changelog or at the class path, whose folders above ours are not known.
fn resolved<'f>(named: &str, own_folder: &str, candidates: &[File<'f>]) -> Vec<File<'f>> {
    let tails = named
        .match_indices('/')
        .map(|(slash, _)| named[slash + 1..].to_owned());
    let guesses = [format!("{own_folder}{named}"), named.to_owned()]
        .into_iter()
        .chain(tails);
    let below = |guess: String| -> Vec<File<'f>> {
        let is_below =
            |file: &File<'f>| file.path == guess || file.path.starts_with(&format!("{guess}/"));
        candidates.iter().copied().filter(is_below).collect()
    };
    guesses
        .map(below)
        .find(|found| !found.is_empty())
        .unwrap_or_default()
}

fn uncommented(text: &str) -> String {
    let mut kept = String::new();
    let mut rest = text;
    while let Some((before, comment)) = rest.split_once("<!--") {
        kept.push_str(before);
        rest = comment.split_once("-->").map_or("", |(_, after)| after);
    }
    kept.push_str(rest);
    kept.lines()
        .filter(|line| !line.trim_start().starts_with('#'))
        .collect::<Vec<_>>()
        .join("\n")
}
