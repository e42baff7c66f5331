//! Writing. Times, versions, generated keys and the tenant are filled in here, and never by the
//! caller.
//!
//! Each verb only says what to write, as a [`Write`]. `run.rs` is the one way that all of them then
//! go.

mod assign;
mod audit;
mod batch;
mod changes;
mod delete;
mod expression;
mod formula;
mod insert;
mod request;
mod run;
mod send;
mod sequences;
mod statements;
mod update;
mod upsert;

pub use changes::{Changes, Version};
pub use expression::{Expression, Term};
pub use insert::Insertion;
pub use request::RequestChanges;
use sea_query::{BinOper, Expr};

use crate::query::{Condition, Selection, Source};
use crate::schema::Field;
use crate::value::Cell;
use crate::{Dialect, Result, misuse};

/// The columns that an INSERT names, with their values.
type NewRow = Vec<(Field, Cell)>;
type Assignments = Vec<(Field, Expr)>;

#[derive(Clone)]
enum Write<'s> {
    Insert {
        /// All the rows of the table that the caller may see.
        into: &'s Selection,
        rows: Vec<NewRow>,
        duplicates: Duplicates,
    },
    Update {
        rows: &'s Selection,
        assignments: Assignments,
    },
    Delete {
        rows: &'s Selection,
    },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Duplicates {
    Refuse,
    Skip,
}

/// What the caller of a write needs to know.
#[derive(Clone, Copy)]
enum Wanted<'s> {
    Count,
    /// The rows as they are afterwards. A database with no RETURNING finds updated ones again by
    /// this selection.
    Rows(&'s Selection),
}

impl Write<'_> {
    /// Such a write is quick, whatever the size of its table.
    fn is_of_one_row(&self) -> bool {
        let rows = match self {
            Self::Insert { rows, .. } => return rows.len() == 1,
            Self::Update { rows, .. } | Self::Delete { rows } => rows,
        };
        let parts = rows
            .condition
            .clone()
            .map(Condition::into_parts)
            .unwrap_or_default();
        let is_given = |key: Field| {
            parts.iter().any(|part| matches!(part, Condition::Compare(field, BinOper::Equal, _) if *field == key))
        };
        rows.table.key().next().is_some() && rows.table.key().all(is_given)
    }
}

impl Selection {
    /// The `WHERE` of an update or a delete. The tenant and soft delete don't count as a condition.
    fn write_predicate(&self, action: &str, dialect: Dialect) -> Result<Option<Expr>> {
        self.refuse_limit(action)?;
        let table = self.table.name;
        if self.table.is_view {
            return Err(misuse(format!("{table} is a view, which can only be read")));
        }
        if !matches!(self.source, Source::Table) {
            return Err(misuse(format!(
                "these rows of {table} come from a custom SELECT or a grouping, and can only be read"
            )));
        }
        if self.condition.is_none() {
            return Err(misuse(format!(
                "{action} on {table} has no condition: if that is meant, use Filter::every_row()"
            )));
        }
        self.predicate_by_subquery(dialect)
    }
}
