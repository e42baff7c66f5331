//! The changesets of a formatted SQL file, without their rollbacks.

use crate::folder::{Part, replace_placeholders};
use crate::sql::Lexer;
use crate::{Database, Fault};

#[derive(Debug, Clone, Default)]
pub struct ChangeSet {
    pub author: String,
    pub id: String,
    pub line: usize,
    /// What the history calls its file, if that is not the file's path.
    pub logical_path: Option<String>,
    pub comment: String,
    /// When it runs, each as `dev, test` or `!prod`: its own, and those of the changelogs that
    /// include it.
    pub contexts: Vec<String>,
    pub may_fail: bool,
    pub labels: Option<String>,
    pub runs_on_change: bool,
    pub runs_always: bool,
    /// It has a `validCheckSum`, so it may have changed since it was applied.
    pub may_have_changed: bool,
    /// Queries that must give these results.
    pub preconditions: Vec<(String, String)>,
    pub on_fail: OnFail,
    /// What it asks for that only Liquibase itself can do.
    pub unsupported: Option<String>,
}

/// What happens when a precondition does not hold.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum OnFail {
    #[default]
    Halt,
    Continue,
    MarkRan,
    Warn,
}

#[derive(Default)]
struct Reader {
    parts: Vec<Part>,
    /// Whether the latest changeset is for this database.
    is_for_us: bool,
    logical_path: Option<String>,
    properties: Vec<(String, String)>,
    is_in_rollback: bool,
    lines_to_ignore: usize,
}

pub(super) fn change_sets(path: &str, text: &str, database: Database) -> Result<Vec<Part>, Fault> {
    let header = text
        .trim_start()
        .lines()
        .next()
        .and_then(|line| directive(line, "liquibase formatted"));
    let Some(header) = header else {
        // Liquibase takes a file with no header as one changeset of these names.
        let raw = ChangeSet {
            author: "includeAll".to_owned(),
            id: "raw".to_owned(),
            line: 1,
            ..ChangeSet::default()
        };
        return Ok(vec![Part {
            path: path.to_owned(),
            text: text.to_owned(),
            change_set: Some(raw),
            ..Part::default()
        }]);
    };

    let mut reader = Reader {
        logical_path: attribute(header, "logicalFilePath"),
        ..Reader::default()
    };
    let mut preamble = String::new();
    for (index, line) in text.lines().enumerate() {
        let property = |name: &str| {
            reader
                .properties
                .iter()
                .find(|(own, _)| own == name)
                .map(|(_, value)| value.clone())
        };
        let (line, unset) = replace_placeholders(line, &property);
        let is_sql = reader.follow(&line, path, index + 1, database)?;
        let is_first = reader.parts.is_empty() && !reader.is_for_us;
        if let Some(part) = reader.current() {
            part.text.push_str(if is_sql { &line } else { "" });
            part.text.push('\n');
            let is_used = is_sql && !line.trim_start().starts_with("--");
            if let (Some(unset), Some(change_set), true) =
                (unset.first(), &mut part.change_set, is_used)
            {
                change_set.unsupported = Some(format!(
                    "the property `{}`, which this file does not set",
                    unset.name
                ));
            }
        } else if is_first
            && is_sql
            && !text
                .lines()
                .take(index)
                .any(|line| directive(line, "changeset").is_some())
        {
            preamble.push_str(&line);
            preamble.push('\n');
        }
    }

    if Lexer::new(&preamble, database).next().is_some() {
        return Err(Fault::at(
            path,
            1,
            "this file has SQL before its first `--changeset`, which would never run",
        ));
    }
    Ok(reader.parts)
}

impl Reader {
    fn current(&mut self) -> Option<&mut Part> {
        self.parts.last_mut().filter(|_| self.is_for_us)
    }

    /// Returns whether the line is SQL to run.
    fn follow(
        &mut self,
        line: &str,
        path: &str,
        number: usize,
        database: Database,
    ) -> Result<bool, Fault> {
        if let Some(extent) = directive(line, "ignoreLines:") {
            self.lines_to_ignore = if extent == "start" {
                usize::MAX
            } else {
                extent.parse().unwrap_or(0)
            };
            return Ok(false);
        }
        if self.lines_to_ignore > 0 {
            self.lines_to_ignore -= 1;
            return Ok(false);
        }
        if self.is_in_rollback
            || line
                .replace(' ', "")
                .to_lowercase()
                .starts_with("/*liquibaserollback")
        {
            self.is_in_rollback = !line.trim_end().ends_with("*/");
            return Ok(false);
        }

        if let Some(rest) = directive(line, "changeset ") {
            let part = start(rest, path, number, self.logical_path.clone())?;
            let is_ignored = attribute(rest, "ignore").is_some_and(|value| value == "true");
            self.is_for_us = !is_ignored
                && attribute(rest, "dbms").is_none_or(|names| is_among(database, &names));
            self.parts.extend(Some(part).filter(|_| self.is_for_us));
        } else if let Some(rest) = directive(line, "property ") {
            let is_for_us = attribute(rest, "dbms").is_none_or(|names| is_among(database, &names));
            self.properties.extend(
                attribute(rest, "name")
                    .zip(attribute(rest, "value"))
                    .filter(|_| is_for_us),
            );
        } else if let Some(change_set) = self.current().and_then(|part| part.change_set.as_mut()) {
            return Ok(!describe(change_set, line));
        } else {
            return Ok(true);
        }
        Ok(false)
    }
}

/// Reads what follows `--changeset`: `author:id`, and then its attributes.
fn start(rest: &str, path: &str, line: usize, logical_path: Option<String>) -> Result<Part, Fault> {
    let (author, after) = rest
        .split_once(':')
        .ok_or_else(|| Fault::at(path, line, "a changeset needs `author:id`"))?;
    let flag = |name: &str| attribute(after, name).map(|value| value.eq_ignore_ascii_case("true"));
    let mut change_set = ChangeSet {
        author: author.trim_matches('"').to_owned(),
        id: first_value(after).to_owned(),
        line,
        logical_path: attribute(after, "logicalFilePath").or(logical_path),
        contexts: Vec::from_iter(attribute(after, "contextFilter").or(attribute(after, "context"))),
        may_fail: flag("failOnError") == Some(false),
        labels: attribute(after, "labels"),
        runs_on_change: flag("runOnChange") == Some(true),
        runs_always: flag("runAlways") == Some(true),
        ..ChangeSet::default()
    };

    change_set.unsupported = attribute(after, "runWith").map(|_| "`runWith`".to_owned());

    // It is a regular expression, in which only the ends of lines are common.
    let delimiter = attribute(after, "endDelimiter")
        .map(|pattern| pattern.replace("\\n", "").replace('\\', ""));
    Ok(Part {
        path: path.to_owned(),
        lines_before: line - 1,
        text: String::new(),
        delimiter: delimiter.filter(|delimiter| !["", ";"].contains(&delimiter.as_str())),
        is_transactional: flag("runInTransaction"),
        change_set: Some(change_set),
    })
}

/// Returns whether the line is about the changeset, and not a part of its SQL.
fn describe(change_set: &mut ChangeSet, line: &str) -> bool {
    // Liquibase takes these two as ordinary comments when they are indented, and its checksum then
    // counts them.
    let is_indented = !line.starts_with("--");
    let comment = directive(line, "comment:").or_else(|| directive(line, "comment "));
    if let Some(comment) = comment.filter(|_| !is_indented) {
        change_set.comment = comment.to_owned();
    } else if directive(line, "validCheckSum").is_some() && !is_indented {
        change_set.may_have_changed = true;
    } else if let Some(rest) = directive(line, "preconditions") {
        change_set.on_fail = match attribute(rest, "onFail")
            .unwrap_or_default()
            .to_uppercase()
            .as_str()
        {
            "CONTINUE" => OnFail::Continue,
            "MARK_RAN" => OnFail::MarkRan,
            "WARN" => OnFail::Warn,
            _ => OnFail::Halt,
        };
    } else if let Some(rest) = directive(line, "precondition-sql-check") {
        let rest = rest.strip_prefix("expectedResult:").unwrap_or(rest);
        let expected = first_value(rest);
        let query = rest
            .split_once(expected)
            .map_or("", |(_, query)| query.trim_start_matches(['"', '\'']));
        change_set
            .preconditions
            .push((query.trim().to_owned(), expected.to_owned()));
    } else if let Some(rest) = directive(line, "precondition-") {
        change_set.unsupported = Some(format!("`precondition-{}`", first_value(rest)));
    } else {
        return directive(line, "rollback ").is_some();
    }
    true
}

/// What follows `--name`, if that starts the line.
pub(super) fn directive<'l>(line: &'l str, name: &str) -> Option<&'l str> {
    let (start, rest) = line
        .trim_start()
        .strip_prefix("--")?
        .trim_start()
        .split_at_checked(name.len())?;
    start.eq_ignore_ascii_case(name).then(|| rest.trim())
}

/// The value of `name:value` or `name:"value"`.
fn attribute(text: &str, name: &str) -> Option<String> {
    let label = format!(" {}:", name.to_ascii_lowercase());
    let spaced = format!(" {}", text.replace('\t', " "));
    let start = spaced.to_ascii_lowercase().find(&label)? + label.len();
    Some(first_value(&spaced[start..]).to_owned())
}

fn first_value(text: &str) -> &str {
    let text = text.trim_start();
    match text.strip_prefix(['"', '\'']) {
        Some(quoted) => quoted.split(&text[..1]).next().unwrap_or_default(),
        None => text.split_whitespace().next().unwrap_or_default(),
    }
}

/// `names` is as `postgresql,h2`, `!mysql` or `all`.
fn is_among(database: Database, names: &str) -> bool {
    let names: Vec<&str> = names.split(',').map(str::trim).collect();
    let is_ours = |name: &str| name == "all" || name.parse() == Ok(database);
    let is_excluded = names
        .iter()
        .filter_map(|name| name.strip_prefix('!'))
        .any(is_ours);
    !is_excluded
        && (names.iter().any(|name| is_ours(name))
            || names.iter().all(|name| name.starts_with('!')))
}
