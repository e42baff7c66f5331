//! Writing. Times, versions, generated keys and the tenant are filled in here, and never by the caller.

mod changes;
mod delete;
mod increment;
mod insert;
mod request;
mod sequences;
mod update;
mod upsert;

pub use changes::{Changes, Version};
pub use insert::Insertion;
pub(crate) use insert::plain_insert;
pub use request::RequestChanges;
use sea_query::{Expr, ReturningClause};

use crate::query::Selection;
use crate::schema::Table;
use crate::{Dialect, Result, misuse};

impl Selection {
    /// The `WHERE` of an update or a delete. The tenant and soft delete don't count as a condition.
    fn write_predicate(&self, action: &str, dialect: Dialect) -> Result<Option<Expr>> {
        self.refuse_limit(action)?;
        if self.condition.is_none() {
            let table = self.table.name;
            return Err(misuse(format!(
                "{action} on {table} has no condition: if that is meant, use Filter::every_row()"
            )));
        }
        self.predicate(dialect)
    }
}

fn whole_row(table: &Table) -> ReturningClause {
    ReturningClause::Exprs(
        table
            .columns
            .iter()
            .map(|column| table.column(column.field))
            .collect(),
    )
}
