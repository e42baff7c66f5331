//! Keys that are numbers, where the database does not see to them by itself.

use sea_query::{Expr, ExprTrait, IntoTableRef, LockType, SelectStatement, UpdateStatement};

use super::NewRow;
use crate::db::backend::Intent;
use crate::schema::{Field, Role, Table};
use crate::value::{Cell, Kind};
use crate::{Db, Result, misuse};

/// The one column of the table that stands in for a sequence where Hibernate has none.
const NEXT_VALUE: &str = "next_val";
/// A service on Hibernate takes a value, and uses the numbers up to it that were stepped over. This
/// is its default step. Stepping as far keeps the two apart.
const HIBERNATE_STEP: i64 = 50;

pub(super) async fn settle_keys(db: &Db, table: &Table, rows: &mut [NewRow]) -> Result<()> {
    for column in table
        .columns
        .iter()
        .filter(|column| column.role == Role::Generated)
    {
        let field = column.field;
        let Some(sequence) = column.sequence else {
            advance_past(db, table, field, rows).await?;
            continue;
        };
        let mut lacking: Vec<&mut NewRow> = rows
            .iter_mut()
            .filter(|row| row.iter().all(|(own, _)| *own != field))
            .collect();
        if !lacking.is_empty() {
            let numbers = draw(&db.unaudited(), table, sequence, lacking.len()).await?;
            lacking
                .iter_mut()
                .zip(numbers)
                .for_each(|(row, number)| row.push((field, number)));
        }
    }
    Ok(())
}

async fn advance_past(db: &Db, table: &Table, field: Field, rows: &[NewRow]) -> Result<()> {
    let given = rows.iter().flatten().filter_map(|value| match value {
        (own, Cell::Integer(number)) if *own == field => Some(*number),
        _ => None,
    });
    let dialect = db.dialect();
    let advance = |highest| {
        dialect.grammar().advance_numbering(
            table.schema(dialect),
            table.name,
            field.column,
            highest,
        )
    };
    if let Some(select) = given.max().and_then(advance) {
        db.fetch(dialect.render(&select, Intent::Read)).await?;
    }
    Ok(())
}

/// The sequence is in its table's schema, unless its name has another.
async fn draw(db: &Db, table: &Table, sequence: &'static str, count: usize) -> Result<Vec<Cell>> {
    let dialect = db.dialect();
    let (schema, name) = sequence
        .split_once('.')
        .map_or((table.schema(dialect), sequence), |(schema, name)| {
            (Some(schema), name)
        });
    let count = i64::try_from(count).unwrap_or(i64::MAX);
    let empty = || {
        misuse(format!(
            "the sequence {sequence} of {} gives no number",
            table.name
        ))
    };

    if let Some(select) = dialect
        .grammar()
        .draw_numbers(&Vec::from_iter(schema.into_iter().chain([name])), count)
    {
        let rows = db.fetch(dialect.render(&select, Intent::Read)).await?;
        return rows
            .iter()
            .map(|row| row.cell(0, Kind::Integer).ok_or_else(empty))
            .collect();
    }

    // With no sequences, the numbers are counted in a table of that name.
    let counter = schema.map_or(name.into_table_ref(), |schema| {
        (schema, name).into_table_ref()
    });
    let select = SelectStatement::new()
        .column(NEXT_VALUE)
        .from(counter.clone())
        .lock(LockType::Update)
        .take();
    let stepped = Expr::col(NEXT_VALUE).add(count - 1 + HIBERNATE_STEP);
    let update = UpdateStatement::new()
        .table(counter)
        .value(NEXT_VALUE, stepped)
        .to_owned();

    let transaction = db.begin().await?;
    let found = transaction
        .fetch(dialect.render(&select, Intent::Read))
        .await?;
    let Some(Cell::Integer(first)) = found.first().and_then(|row| row.cell(0, Kind::Integer))
    else {
        return Err(empty());
    };
    transaction
        .execute(dialect.render(&update, Intent::Write))
        .await?;
    transaction.commit().await?;
    Ok((first..first + count).map(Cell::Integer).collect())
}
