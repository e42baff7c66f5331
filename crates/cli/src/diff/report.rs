//! Writes changes for a terminal, a pull request or a program.

use clap::ValueEnum;
use serde_json::{Value, json};
use sestina_contract::diff::{Change, Impact, Side};

use super::accepted::Accepted;

const MOST_OPERATIONS_SHOWN: usize = 3;

#[derive(Clone, Copy, Default, ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Markdown,
    Json,
}

pub struct Report<'r> {
    pub changes: &'r [Change],
    pub accepted: &'r Accepted,
    pub base: Option<&'r str>,
}

impl Report<'_> {
    pub fn failures(&self) -> impl Iterator<Item = &Change> {
        self.changes
            .iter()
            .filter(|change| change.impact.fails() && self.reason(change).is_none())
    }

    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Text => self.text(),
            Format::Markdown => self.markdown(),
            Format::Json => format!("{:#}\n", self.json()),
        }
    }

    fn text(&self) -> String {
        let mut lines = Vec::new();
        for change in self.changes {
            lines.push(format!("{}: {}", self.verdict(change), change.message));
            lines.push(format!("  --> {}", self.position(change)));
            lines.extend(affected(change).map(|operations| format!("  affects: {operations}")));
            lines.extend(
                self.reason(change)
                    .map(|reason| format!("  reason: {reason}")),
            );
            lines.extend([format!("  id: {}", change.id), String::new()]);
        }
        lines.extend(self.closing());
        lines
            .iter()
            .map(|line| format!("{}\n", on_one_line(line)))
            .collect()
    }

    fn markdown(&self) -> String {
        let mut text = String::from("### Contract changes\n\n");
        if !self.changes.is_empty() {
            text += "| Level | Change | Where | Id |\n|---|---|---|---|\n";
        }
        for change in self.changes {
            let affects = affected(change).map(|operations| format!("Affects {operations}"));
            let reason = self
                .reason(change)
                .map(|reason| format!("Reason: {reason}"));
            let what: Vec<_> = [Some(change.message.clone()), affects, reason]
                .iter()
                .flatten()
                .map(|own| inert(own))
                .collect();
            let position = inert(&self.position(change));
            text += &format!(
                "| {} | {} | {position} | `{}` |\n",
                self.verdict(change),
                what.join("<br>"),
                change.id
            );
        }
        self.closing().iter().fold(text, |text, line| {
            format!("{}\n\n{}\n", text.trim_end(), inert(line))
        })
    }

    fn json(&self) -> Value {
        let change = |change: &Change| {
            json!({
                "id": change.id,
                "kind": change.kind,
                "level": change.impact.name(),
                "message": change.message,
                "operations": change.operations,
                "file": change.span.file().to_string_lossy(),
                "line": change.span.line(),
                "side": if change.side == Side::Old { "old" } else { "new" },
                "accepted": self.reason(change),
            })
        };
        json!({
            "passed": self.failures().next().is_none(),
            "changes": Value::from_iter(self.changes.iter().map(change)),
            "unusedAcceptances": Value::from_iter(self.unused().map(String::as_str)),
        })
    }

    fn closing(&self) -> Vec<String> {
        let unused = self
            .unused()
            .map(|id| format!("note: `{id}` is accepted, but no change has that id."));
        let mut lines: Vec<_> = unused.collect();
        let count = |impact: Impact| {
            self.changes
                .iter()
                .filter(|change| change.impact == impact)
                .count()
        };
        let impacts = [
            Impact::Breaking,
            Impact::Widening,
            Impact::Warning,
            Impact::Compatible,
        ];
        let counts: Vec<_> = impacts
            .into_iter()
            .filter(|own| count(*own) > 0)
            .map(|own| format!("{} {}", count(own), own.name()))
            .collect();
        lines.push(if counts.is_empty() {
            "No change.".to_owned()
        } else {
            format!("Changes: {}.", counts.join(", "))
        });
        if let Some(first) = self.failures().next() {
            lines.push(format!(
                "Failed. Undo what breaks clients or widens access, or accept each such change with a line in {}: \
                 `{} why it is right`",
                self.accepted.file.display(),
                first.id
            ));
        }
        lines
    }

    fn unused(&self) -> impl Iterator<Item = &String> {
        self.accepted
            .reasons
            .keys()
            .filter(|id| self.changes.iter().all(|change| change.id != **id))
    }

    fn reason(&self, change: &Change) -> Option<&str> {
        self.accepted.reasons.get(&change.id).map(String::as_str)
    }

    fn verdict(&self, change: &Change) -> String {
        format!(
            "{}{}",
            change.impact.name(),
            if self.reason(change).is_some() {
                ", accepted"
            } else {
                ""
            }
        )
    }

    fn position(&self, change: &Change) -> String {
        match self.base.filter(|_| change.side == Side::Old) {
            Some(base) => format!("{} at {base}", change.span),
            None => change.span.to_string(),
        }
    }
}

/// The operations, unless the message already names the only one.
fn affected(change: &Change) -> Option<String> {
    match change
        .operations
        .split_at(change.operations.len().min(MOST_OPERATIONS_SHOWN))
    {
        ([only], _) if change.message.starts_with(only) => None,
        (shown, []) => Some(shown.join(", ")),
        (shown, rest) => Some(format!("{} and {} more", shown.join(", "), rest.len())),
    }
}

/// A name in a contract may hold a line break or a terminal's escape.
fn on_one_line(text: &str) -> String {
    text.chars()
        .map(|own| {
            if own.is_control() {
                own.escape_default().to_string()
            } else {
                own.to_string()
            }
        })
        .collect()
}

/// Keeps code spans, and lets nothing else be read as Markdown or HTML.
fn inert(text: &str) -> String {
    let text = on_one_line(text);
    let pieces: Vec<_> = text.split('`').collect();
    let piece = |(index, piece): (usize, &&str)| {
        // A backslash could undo the escape of a `|`, and spans that touch would merge.
        let is_code = index % 2 == 1
            && index + 1 < pieces.len()
            && !piece.is_empty()
            && !piece.contains('\\');
        if is_code && (index == 1 || !pieces[index - 1].is_empty()) {
            return format!("`{}`", piece.replace('|', "\\|"));
        }
        let escape = |own: char| {
            if "\\*_[]<>&|~#!".contains(own) {
                format!("\\{own}")
            } else {
                own.to_string()
            }
        };
        piece.chars().map(escape).collect()
    };
    pieces.iter().enumerate().map(piece).collect()
}
