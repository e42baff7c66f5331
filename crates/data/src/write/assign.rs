//! Gives columns their new values, so that an expression has the same result on every database.

use std::collections::HashSet;

use sea_query::{Expr, ExprTrait, Func, SubQueryStatement};

use super::formula::{Formula, Operator};
use super::run::run;
use super::send::Outcome;
use super::statements::bound;
use super::{Assignments, Wanted, Write};
use crate::db::backend::Intent;
use crate::query::{Condition, Selection};
use crate::schema::{Field, Table};
use crate::value::{Cell, Flaw, Kind};
use crate::{Db, Dialect, Result, StoreError, StoreErrorKind};

pub(super) type NewValues = Vec<(Field, Formula)>;

/// How a database gets the right result.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    OneStatement,
    /// SQLite turns an overflow into a float, and a division by zero into a null.
    CheckFirst,
    /// SQLite computes decimals as floats, and reads rows that it has just written. MySQL reads a
    /// column that it has just set.
    RowByRow,
}

impl Strategy {
    pub fn of(values: &[(Field, Formula)], table: &Table, dialect: Dialect) -> Self {
        let features = dialect.features();
        let computed = || values.iter().filter(|(_, formula)| !formula.is_value());
        let inexact = || {
            computed()
                .filter(|(_, formula)| !features.has_exact_arithmetic && formula.has_arithmetic())
        };
        let is_read_by_another = |(target, _): &(Field, Formula)| {
            computed().any(|(other, formula)| other != target && formula.columns().contains(target))
        };

        let reads_other_rows = |(_, formula): &(Field, Formula)| formula.joins().has_table(table);

        if (features.sees_own_writes && computed().any(reads_other_rows))
            || inexact().any(|(field, _)| field.kind == Kind::Decimal)
            || (features.assigns_in_turn && computed().any(is_read_by_another))
        {
            Self::RowByRow
        } else if inexact().next().is_some() {
            Self::CheckFirst
        } else {
            Self::OneStatement
        }
    }
}

pub(super) async fn assign(
    db: &Db,
    rows: &Selection,
    values: NewValues,
    wanted: Wanted<'_>,
) -> Result<Outcome> {
    let strategy = Strategy::of(&values, rows.table, db.dialect());
    if strategy == Strategy::OneStatement {
        return in_one_statement(db, rows, values, wanted).await;
    }

    // A mistake in the condition must not fail a transaction that this one would join.
    rows.write_predicate("an update", db.dialect())?;
    let in_transaction = async {
        let transaction = db.begin().await?;
        let outcome = if strategy == Strategy::RowByRow {
            row_by_row(&transaction, rows, &values, wanted).await?
        } else {
            // SQLite has one writer at a time, so the check still holds at the update.
            check_ranges(&transaction, rows, &values).await?;
            in_one_statement(&transaction, rows, values, wanted).await?
        };
        transaction.commit().await?;
        Ok(outcome)
    };
    Box::pin(in_transaction).await
}

/// The given values come last, so that an expression reads the old ones on MySQL too.
pub(super) fn assignments(
    rows: &Selection,
    mut values: NewValues,
    dialect: Dialect,
) -> Result<Assignments> {
    values.sort_by_key(|(_, formula)| formula.is_value());
    let assignment = |(field, formula): (Field, Formula)| {
        if let Formula::Value(cell) = formula {
            return Ok((field, field.parameter(cell, dialect)?));
        }
        let value = formula.render(field, rows.table, dialect)?;
        let joins = formula.joins();
        if joins.is_empty() {
            return Ok((field, value));
        }
        let select = joins.beside_written_row(rows, dialect)?.expr(value).take();
        let subquery = SubQueryStatement::SelectStatement(select);
        Ok((field, Expr::SubQuery(None, Box::new(subquery))))
    };
    values.into_iter().map(assignment).collect()
}

async fn in_one_statement(
    db: &Db,
    rows: &Selection,
    values: NewValues,
    wanted: Wanted<'_>,
) -> Result<Outcome> {
    // A database does not say which column was out of range, but with one there is no doubt.
    let computed = match values.as_slice() {
        [(field, formula)] if formula.has_arithmetic() => Some(*field),
        _ => None,
    };
    let assignments = assignments(rows, values, db.dialect())?;
    let outcome = run(db, Write::Update { rows, assignments }, wanted).await;
    outcome.map_err(|error| match (computed, error.kind(), error.field()) {
        (Some(field), StoreErrorKind::Invalid, None) => out_of_range(field),
        _ => error,
    })
}

async fn check_ranges(db: &Db, rows: &Selection, values: &[(Field, Formula)]) -> Result<()> {
    let table = rows.table;
    let dialect = db.dialect();
    for (field, formula) in values
        .iter()
        .filter(|(_, formula)| formula.has_arithmetic())
    {
        let render = |formula: &Formula| formula.render(*field, table, dialect);
        let result = render(formula)?;

        let mut is_faulty = Expr::cust("0");
        if field.kind == Kind::Integer {
            is_faulty = Func::cust("typeof").arg(result.clone()).eq("real");
        }
        // What is not a number is a null too.
        let inputs = formula
            .columns()
            .into_iter()
            .map(|input| table.column(input).is_not_null());
        is_faulty = is_faulty.or(inputs.fold(result.clone().is_null(), ExprTrait::and));
        for part in formula.parts() {
            if let Formula::Binary(dividend, Operator::Divide, divisor) = part {
                is_faulty =
                    is_faulty.or(render(divisor)?.eq(0).and(render(dividend)?.is_not_null()));
            }
        }

        let mut select = rows.unordered(&formula.columns(), dialect)?;
        select.exprs([is_faulty.max(), result.clone().min(), result.max()]);
        for row in db.fetch(dialect.render(&select, Intent::Read)).await? {
            let has_fault = row.cell(0, Kind::Integer) == Some(Cell::Integer(1));
            let fits_at = |index| {
                let extreme = row.cell(index, field.kind);
                extreme.is_some_and(|cell| fits(table, *field, &cell))
            };
            if has_fault || !fits_at(1) || !fits_at(2) {
                return Err(out_of_range(*field));
            }
        }
    }
    Ok(())
}

async fn row_by_row(
    db: &Db,
    rows: &Selection,
    values: &[(Field, Formula)],
    wanted: Wanted<'_>,
) -> Result<Outcome> {
    let table = rows.table;
    table.require_key("this expression, on this database,")?;
    let key: Vec<Field> = table.key().collect();
    let inputs: Vec<Field> = values
        .iter()
        .flat_map(|(_, formula)| formula.columns())
        .collect();
    let locked = Selection {
        is_locking: true,
        ..rows.clone()
    };

    let mut outcome = Outcome::default();
    let mut seen = HashSet::new();
    for row in locked.fetch(db, &[&key[..], &inputs].concat()).await? {
        let key_values = table.cells(&row, 0, &key)?;
        // A join may repeat a row.
        if !seen.insert(key_values.iter().map(Cell::to_text).collect::<Vec<_>>()) {
            continue;
        }

        let old = table.cells(&row, key.len(), &inputs)?;
        let old: Vec<(Field, Cell)> = inputs.iter().copied().zip(old).collect();
        let mut new = Vec::new();
        for (field, formula) in values {
            let result = formula.evaluate(&old);
            let result = result.filter(|cell| formula.is_value() || fits(table, *field, cell));
            new.push((*field, result.ok_or_else(|| out_of_range(*field))?));
        }

        let mut this_row = Selection::new(table, rows.tenant.clone());
        this_row.deleted = rows.deleted;
        this_row.condition = Some(Condition::matching(key.iter().copied().zip(key_values)));
        let update = Write::Update {
            rows: &this_row,
            assignments: bound(new, db.dialect())?,
        };
        outcome.add(run(db, update, wanted).await?);
    }
    Ok(outcome)
}

/// Whether the column's Rust type can hold this result. A null is the database's to refuse.
fn fits(table: &Table, field: Field, result: &Cell) -> bool {
    let mut columns = table.columns.iter().filter(|column| column.field == field);
    result.is_null()
        || (result.flaw().is_none() && columns.all(|column| (column.fits)(result.clone())))
}

fn out_of_range(field: Field) -> StoreError {
    Flaw::Overflow.of(field.name)
}
