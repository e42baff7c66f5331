//! The joins that a statement needs for its columns, as SQL.

use sea_query::{Asterisk, Expr, ExprTrait, JoinType, SelectStatement};

use super::{Condition, Selection};
use crate::schema::{Field, JoinPath, Table};
use crate::{Dialect, Result};

/// Each comes after those that it starts from.
#[derive(Default)]
pub struct Joins(Vec<&'static JoinPath>);

impl Joins {
    /// Adds the way to this column, if it is another table's.
    pub fn reach(&mut self, field: Field) {
        let Some(path) = field.via.filter(|path| !self.0.contains(path)) else {
            return;
        };
        for (own, _) in path.pairs() {
            self.reach(own);
        }
        self.0.push(path);
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn has_table(&self, table: &Table) -> bool {
        self.0.iter().any(|path| (path.table)().name == table.name)
    }

    /// The keys of the tables in which several rows may match. They tell repeated rows apart.
    pub fn repeating_keys(&self) -> Vec<Field> {
        let may_repeat = self.0.iter().filter(|path| !path.is_by_key());
        may_repeat
            .flat_map(|&path| (path.table)().key().map(move |field| field.joined(path)))
            .collect()
    }

    pub fn add_to(
        &self,
        select: &mut SelectStatement,
        rows: &Selection,
        dialect: Dialect,
    ) -> Result<()> {
        for &path in &self.0 {
            let table = (path.table)().reference(dialect);
            let on = condition(path, rows, dialect)?;
            select.join_as(JoinType::LeftJoin, table, path.alias(), on);
        }
        Ok(())
    }

    /// A subquery over what is joined to the row that an update or a delete is looking at. Those
    /// statements can't have joins of their own on every database.
    pub fn beside_written_row(
        &self,
        rows: &Selection,
        dialect: Dialect,
    ) -> Result<SelectStatement> {
        let mut select = SelectStatement::new();
        let one_row = SelectStatement::new().expr(Expr::cust("1")).take();
        select.from_subquery(one_row, "written_row");

        for &path in &self.0 {
            let table = (path.table)();
            let on = condition(path, rows, dialect)?;
            if table.name != rows.table.name || dialect.features().reads_what_it_writes {
                select.join_as(
                    JoinType::LeftJoin,
                    table.reference(dialect),
                    path.alias(),
                    on,
                );
                continue;
            }
            // The limit makes the database copy the rows before it writes any.
            let copy = SelectStatement::new()
                .column(Asterisk)
                .from(table.reference(dialect))
                .limit(i64::MAX.unsigned_abs())
                .take();
            select.join_subquery(JoinType::LeftJoin, copy, path.alias(), on);
        }
        Ok(select)
    }
}

impl Selection {
    /// Its `WHERE`, for a statement that has no joins of its own. No row is then repeated.
    pub fn predicate_by_subquery(&self, dialect: Dialect) -> Result<Option<Expr>> {
        let joined = self
            .condition
            .as_ref()
            .map(|condition| (condition, condition.joins()));
        let Some((condition, joins)) = joined.filter(|(_, joins)| !joins.is_empty()) else {
            return self.predicate(dialect);
        };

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

/// What follows `ON`. It holds the joined table's own tenant and soft delete.
fn condition(path: &'static JoinPath, rows: &Selection, dialect: Dialect) -> Result<Expr> {
    let mut parts = Vec::new();
    for (own, other) in path.pairs() {
        let other = rows.table.ordered(other.joined(path), dialect);
        parts.push(other.eq(rows.table.ordered(own, dialect)));
    }
    let joined = Selection::new((path.table)(), rows.tenant.clone());
    parts.extend(joined.scope(Some(path), dialect)?);

    let all = parts.into_iter().reduce(ExprTrait::and);
    Ok(all.unwrap_or_else(|| Expr::cust("1 = 0")))
}
