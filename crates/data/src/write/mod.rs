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
use sea_query::{Expr, ExprTrait};

use crate::query::{Condition, Selection, Source};
use crate::schema::Field;
use crate::value::Cell;
use crate::{Dialect, Result, misuse};

/// The columns that an INSERT names, with their values.
type NewRow = Vec<(Field, Cell)>;
type Assignments = Vec<(Field, Expr)>;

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
        let Some(condition) = &self.condition else {
            return Err(misuse(format!(
                "{action} on {table} has no condition: if that is meant, use Filter::every_row()"
            )));
        };
        let joins = condition.joins();
        if joins.is_empty() {
            return self.predicate(dialect);
        }

        // What needs no join stays outside of the subquery, where an index can serve it.
        let parts = condition.clone().into_parts().into_iter();
        let (own, joined) = parts.partition(|part| part.joins().is_empty());
        let mut subquery = joins.beside_written_row(self, dialect)?;
        subquery
            .expr(Expr::cust("1"))
            .and_where(Condition::And(joined).render(self.table, dialect)?);

        let mut parts = self.scope(None, dialect)?;
        parts.push(Condition::And(own).render(self.table, dialect)?);
        parts.push(Expr::exists(subquery));
        Ok(parts.into_iter().reduce(ExprTrait::and))
    }
}
