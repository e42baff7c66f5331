//! What of a file runs on the way up. A "down" section never does.

use super::{ChangeSet, File, Migration, Tool, liquibase};
use crate::sql::{Statement, split_at};
use crate::{Database, Fault};

/// A stretch of a file that is applied as one: a changeset of Liquibase's, or else the whole file.
#[derive(Debug, Clone, Default)]
pub struct Part {
    pub path: String,
    /// How many of the file's lines come before `text`.
    pub lines_before: usize,
    /// What must not run is blanked, so that the other lines keep their numbers.
    pub text: String,
    pub delimiter: Option<String>,
    /// Whether it runs in a transaction, if it says.
    pub is_transactional: Option<bool>,
    pub change_set: Option<ChangeSet>,
}

#[derive(Clone, Copy, PartialEq)]
enum Marker {
    Up,
    Down,
    NoTransaction,
    Unsupported,
}

/// What a comment on a line of its own starts with, in lower case.
const MARKERS: [(&str, Marker, Tool); 15] = [
    ("+goose up", Marker::Up, Tool::Goose),
    ("+goose down", Marker::Down, Tool::Goose),
    ("+goose no transaction", Marker::NoTransaction, Tool::Goose),
    ("+goose envsub on", Marker::Unsupported, Tool::Goose),
    ("migrate:up", Marker::Up, Tool::Dbmate),
    ("migrate:down", Marker::Down, Tool::Dbmate),
    ("+migrate up", Marker::Up, Tool::SqlMigrate),
    ("+migrate down", Marker::Down, Tool::SqlMigrate),
    ("no-transaction", Marker::NoTransaction, Tool::Numbered),
    // Those of MyBatis, tern, Play and Atlas, whose histories are not followed.
    ("//@undo", Marker::Down, Tool::Numbered),
    ("create above / drop below", Marker::Down, Tool::Numbered),
    ("!ups", Marker::Up, Tool::Numbered),
    ("!downs", Marker::Down, Tool::Numbered),
    ("atlas:txmode none", Marker::NoTransaction, Tool::Numbered),
    (
        "morph:nontransactional",
        Marker::NoTransaction,
        Tool::Numbered,
    ),
];

impl Migration<'_> {
    /// `text` is the file's clean text, with its placeholders replaced.
    pub fn parts(&self, text: &str, database: Database) -> Result<Vec<Part>, Fault> {
        let whole = Part {
            path: self.file.path.to_owned(),
            is_transactional: self.is_transactional,
            ..Part::default()
        };
        match self.tool {
            _ if !self.is_sql => Ok(Vec::new()),
            Tool::Liquibase => liquibase::parts(self, text, database),
            Tool::Flyway => {
                // The marker of sqlx, which a file with one of Flyway's names may have too.
                let is_transactional = if text.starts_with("-- no-transaction") {
                    Some(false)
                } else {
                    None
                };
                let is_transactional = whole.is_transactional.or(is_transactional);
                Ok(vec![Part {
                    text: text.to_owned(),
                    is_transactional,
                    ..whole
                }])
            }
            _ => Ok(vec![way_up(text, whole)?]),
        }
    }
}

impl Part {
    /// Each with its line in the whole file.
    pub fn statements(&self, database: Database) -> Result<Vec<Statement<'_>>, Fault> {
        let found = split_at(&self.text, database, self.delimiter.as_deref());
        let mut found = found.map_err(|error| {
            Fault::at(&self.path, self.lines_before + error.line, error.message)
        })?;
        for statement in &mut found {
            statement.line += self.lines_before;
        }
        Ok(found)
    }
}

pub(super) fn tool_of_markers(file: File<'_>) -> Option<Tool> {
    let lines = file.text.trim_start_matches('\u{feff}').split(['\n', '\r']);
    lines
        .filter_map(marker)
        .map(|(_, tool)| tool)
        .find(|tool| *tool != Tool::Numbered)
}

fn way_up(text: &str, mut part: Part) -> Result<Part, Fault> {
    // node-pg-migrate's markers read like ordinary comments, so they count only as whole lines, and
    // as a pair.
    let is_comment = |line: &str, words: &str| {
        line.trim()
            .strip_prefix("--")
            .is_some_and(|rest| rest.trim().eq_ignore_ascii_case(words))
    };
    let has_plain_markers = !part.path.ends_with(".up.sql")
        && text.lines().any(|line| is_comment(line, "up migration"));

    let mut is_up = true;
    for (index, line) in text.split_inclusive('\n').enumerate() {
        let marker = marker(line).map(|(marker, _)| marker);
        let marker = if has_plain_markers && is_comment(line, "down migration") {
            Some(Marker::Down)
        } else {
            marker
        };
        match marker {
            Some(Marker::Up) => {
                is_up = true;
                if line.contains("transaction:false") || line.contains("notransaction") {
                    part.is_transactional = Some(false);
                }
            }
            Some(Marker::Down) => is_up = false,
            Some(Marker::NoTransaction) => part.is_transactional = Some(false),
            Some(Marker::Unsupported) if is_up && text.contains('$') => {
                let message =
                    "goose's ENVSUB is not followed, so its variables would run as they stand";
                return Err(Fault::at(&part.path, index + 1, message));
            }
            Some(Marker::Unsupported) | None => {}
        }
        part.text.push_str(if is_up && marker.is_none() {
            line
        } else {
            "\n"
        });
    }
    Ok(part)
}

fn marker(line: &str) -> Option<(Marker, Tool)> {
    let line = line.trim_start();
    if !line.starts_with("--") && !line.starts_with('#') {
        return None;
    }
    let words: Vec<&str> = line
        .trim_start_matches(['-', '#', ' '])
        .split_whitespace()
        .collect();
    let comment = words.join(" ").to_ascii_lowercase().replace("// @", "//@");
    let starts_it = |start: &str| {
        comment
            .strip_prefix(start)
            .is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
    };
    MARKERS
        .iter()
        .find(|(start, ..)| starts_it(start))
        .map(|(_, marker, tool)| (*marker, *tool))
}
