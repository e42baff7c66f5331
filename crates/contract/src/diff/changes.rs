//! Collects changes, and gives each its id.

use indexmap::IndexMap;
use sestina_table::Direction;

use super::kinds::{Impact, Kind};
use crate::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Old,
    New,
}

#[derive(Debug, Clone)]
pub struct Change {
    /// The kind and a digest of what changed. Positions and the order of keys play no part.
    pub id: String,
    pub kind: String,
    pub impact: Impact,
    pub message: String,
    /// Each operation that it affects, as `GET /brands`.
    pub operations: Vec<String>,
    pub span: Span,
    /// Which contract the span is in.
    pub side: Side,
}

/// Where a change is.
#[derive(Clone)]
pub(super) struct Place<'c> {
    pub operation: String,
    pub subject: String,
    pub direction: Option<Direction>,
    pub span: &'c Span,
    pub side: Side,
}

impl<'c> Place<'c> {
    pub fn within(&self, part: impl std::fmt::Display, span: &'c Span, side: Side) -> Self {
        Self {
            subject: format!("{}, {part}", self.subject),
            span,
            side,
            ..self.clone()
        }
    }

    pub fn going(&self, direction: Direction) -> Self {
        Self {
            direction: Some(direction),
            ..self.clone()
        }
    }
}

pub(super) struct Changes {
    title: String,
    by_id: IndexMap<String, Change>,
}

impl Changes {
    pub fn new(title: &str) -> Self {
        Self {
            title: title.to_owned(),
            by_id: IndexMap::new(),
        }
    }

    pub fn add(&mut self, place: &Place<'_>, kind: Kind, detail: &str) {
        let name = match place.direction {
            None => kind.name.to_owned(),
            Some(Direction::Request) => format!("request-{}", kind.name),
            Some(Direction::Response) => format!("response-{}", kind.name),
        };
        let id = format!(
            "{name}-{:010x}",
            digest(&[&self.title, &place.subject, detail]) >> 24
        );
        let change = self.by_id.entry(id.clone()).or_insert_with(|| Change {
            id,
            kind: name,
            impact: kind.impact(place.direction),
            message: match detail {
                "" => format!("{}: {}", place.subject, kind.phrase),
                _ => format!("{}: {} ({detail})", place.subject, kind.phrase),
            },
            operations: Vec::new(),
            span: place.span.clone(),
            side: place.side,
        });
        if change.operations.last() != Some(&place.operation) {
            change.operations.push(place.operation.clone());
        }
    }

    pub fn sorted(self) -> Vec<Change> {
        let mut changes: Vec<_> = self.by_id.into_values().collect();
        changes.sort_by_key(|change| change.impact);
        changes
    }
}

/// FNV-1a. The standard library's hasher may change between Rust versions, and ids must not.
fn digest(parts: &[&str]) -> u64 {
    let bytes = parts.iter().flat_map(|part| part.bytes().chain(*b"\0\0\0"));
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}
