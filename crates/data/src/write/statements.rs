//! The SQL of a write.

use chrono::Utc;
use sea_query::{
    DeleteStatement, Expr, ExprTrait, Func, InsertStatement, ReturningClause, UpdateStatement,
};

use super::{Assignments, Duplicates, NewRow};
use crate::db::MOST_PARAMETERS;
use crate::query::Selection;
use crate::schema::{Field, Role, Table};
use crate::value::Cell;
use crate::{Dialect, Result, misuse};

const ROWS_PER_STATEMENT: usize = 1000;
/// A quarter of the largest packet that MariaDB takes by default.
pub(super) const BYTES_PER_STATEMENT: usize = 4 << 20;
/// What a null counts as in a version column, which JPA leaves nullable.
pub(super) const NULL_VERSION: i64 = 0;

/// Runs of rows that name the same columns and fit one statement. SQLite has no `DEFAULT` for a
/// single value.
pub(super) fn batches(rows: Vec<NewRow>) -> Vec<Vec<NewRow>> {
    let mut batches: Vec<Vec<NewRow>> = Vec::new();
    let mut bytes = 0;
    for row in rows {
        let weight: usize = row.iter().map(|(_, cell)| cell.weight()).sum();
        let most_rows = MOST_PARAMETERS
            .checked_div(row.len())
            .map_or(1, |rows| rows.min(ROWS_PER_STATEMENT));
        let is_alike = |other: &NewRow| {
            other
                .iter()
                .map(|value| value.0)
                .eq(row.iter().map(|value| value.0))
        };
        match batches.last_mut() {
            Some(batch)
                if batch.len() < most_rows
                    && bytes + weight <= BYTES_PER_STATEMENT
                    && is_alike(&batch[0]) =>
            {
                bytes += weight;
                batch.push(row);
            }
            _ => {
                bytes = weight;
                batches.push(vec![row]);
            }
        }
    }
    batches
}

pub(super) fn insert(
    table: &Table,
    rows: Vec<NewRow>,
    duplicates: Duplicates,
    dialect: Dialect,
) -> Result<InsertStatement> {
    let mut insert = InsertStatement::new();
    let columns: Vec<_> = rows
        .first()
        .into_iter()
        .flatten()
        .map(|(field, _)| field.column)
        .collect();
    insert.into_table(table.reference(dialect));
    if columns.is_empty() {
        return Ok(insert.or_default_values().take());
    }

    if duplicates == Duplicates::Skip {
        let lone_key = table
            .key()
            .next()
            .filter(|_| rows.len() == 1)
            .map(|key| (key.column, table.column(key)));
        if let Some(on_conflict) = dialect.grammar().on_duplicate_do_nothing(lone_key) {
            insert.on_conflict(on_conflict);
        }
    }

    insert.columns(columns);
    for row in rows {
        let values = row
            .into_iter()
            .map(|(field, cell)| field.parameter(cell, dialect));
        insert
            .values(values.collect::<Result<Vec<_>>>()?)
            .map_err(|error| misuse(error.to_string()))?;
    }
    Ok(insert)
}

pub(super) fn bound(
    values: impl IntoIterator<Item = (Field, Cell)>,
    dialect: Dialect,
) -> Result<Assignments> {
    values
        .into_iter()
        .map(|(field, cell)| Ok((field, field.parameter(cell, dialect)?)))
        .collect()
}

/// It also sets the time of the update, and the next version.
pub(super) fn update(
    rows: &Selection,
    mut assignments: Assignments,
    dialect: Dialect,
) -> Result<UpdateStatement> {
    let table = rows.table;
    let now = Utc::now();
    assignments.extend(bound(
        table
            .with_role(Role::Updated)
            .map(|field| (field, field.stamp(now))),
        dialect,
    )?);
    for field in table.with_role(Role::Version) {
        let column = table.column(field);
        let current = if field.is_nullable {
            Func::coalesce([column, Expr::Constant(NULL_VERSION.into())]).into()
        } else {
            column
        };
        assignments.push((field, current.add(Expr::cust("1"))));
    }

    let mut update = UpdateStatement::new();
    update.table(table.reference(dialect)).values(
        assignments
            .into_iter()
            .map(|(field, value)| (field.column, value)),
    );
    update.and_where_option(rows.write_predicate("an update", dialect)?);
    Ok(update)
}

pub(super) fn delete(rows: &Selection, dialect: Dialect) -> Result<DeleteStatement> {
    let mut delete = DeleteStatement::new();
    delete.from_table(rows.table.reference(dialect));
    delete.and_where_option(rows.write_predicate("a delete", dialect)?);
    Ok(delete)
}

pub(super) fn whole_row(table: &Table, dialect: Dialect) -> ReturningClause {
    ReturningClause::Exprs(
        table
            .columns
            .iter()
            .map(|column| table.output(column.field, dialect))
            .collect(),
    )
}
