use sea_query::ExprTrait;

use super::statements::bound;
use super::update;
use crate::query::{Aggregate, Condition, Selection};
use crate::schema::Field;
use crate::value::{Cell, Flaw, Kind};
use crate::{Column, ColumnType, Db, Entity, Number, Query, Result, StoreError, StoreErrorKind};

impl<E: Entity, S: 'static> Query<E, S> {
    /// Adds to a column of these rows in one atomic step, and returns how many there were. It needs
    /// a condition. To take stock:
    /// `filter(Sku::ID.eq(id).and(Sku::STOCK.gte(3))).increment(Sku::STOCK, -3)`.
    pub async fn increment<N: Number, T: ColumnType<Plain = N>>(
        self,
        column: Column<E, T>,
        by: N,
    ) -> Result<u64> {
        let rows = self.selection;
        let field = column.field();
        let by = by.into_cell();
        let dialect = self.db.dialect();
        let in_sql = vec![(
            field,
            rows.table
                .column(field)
                .add(field.parameter(by.clone(), dialect)?),
        )];

        let outcome = if dialect.features().has_exact_arithmetic {
            update::all(&self.db, &rows, in_sql).await
        } else if field.kind == Kind::Decimal {
            row_by_row(&self.db, &rows, field, &by).await
        } else {
            // SQLite turns an overflow into a float. It has one writer at a time, so the check
            // still holds at the update.
            rows.write_predicate("an update", dialect)?;
            let transaction = self.db.begin().await?;
            for extreme in [Aggregate::Min(field), Aggregate::Max(field)] {
                let Some(stored) = rows.aggregate::<N>(&transaction, extreme).await? else {
                    continue;
                };
                let sum = add(stored.into_cell(), &by).filter(|sum| sum.flaw().is_none());
                sum.and_then(T::from_cell)
                    .ok_or_else(|| out_of_range(field))?;
            }
            let changed = update::all(&transaction, &rows, in_sql).await?;
            transaction.commit().await.map(|()| changed)
        };
        outcome.map_err(|error| match (error.kind(), error.field()) {
            (StoreErrorKind::Invalid, None) => out_of_range(field),
            _ => error,
        })
    }
}

/// SQLite would add decimals as floats.
async fn row_by_row(db: &Db, rows: &Selection, field: Field, by: &Cell) -> Result<u64> {
    rows.write_predicate("an update", db.dialect())?;
    let table = rows.table;
    table.require_key("an increment of a decimal on SQLite")?;
    let fields: Vec<Field> = table.key().chain([field]).collect();
    let transaction = db.begin().await?;
    let found = rows.fetch(&transaction, &fields).await?;
    for row in &found {
        let key = table
            .key()
            .enumerate()
            .map(|(index, key)| Ok((key, table.cell(row, index, key)?)));
        let key = Condition::matching(key.collect::<Result<Vec<_>>>()?);
        let sum = add(table.cell(row, fields.len() - 1, field)?, by);
        let sum = bound(
            [(field, sum.ok_or_else(|| out_of_range(field))?)],
            db.dialect(),
        )?;
        update::all(
            &transaction,
            &Selection {
                condition: Some(key),
                ..rows.clone()
            },
            sum,
        )
        .await?;
    }
    transaction.commit().await?;
    Ok(found.len() as u64)
}

fn add(stored: Cell, by: &Cell) -> Option<Cell> {
    match (stored, by) {
        (Cell::Integer(stored), Cell::Integer(by)) => stored.checked_add(*by).map(Cell::Integer),
        (Cell::Decimal(stored), Cell::Decimal(by)) => stored.checked_add(*by).map(Cell::Decimal),
        (Cell::Float(stored), Cell::Float(by)) => Some(Cell::Float(stored + by)),
        (null, _) => null.is_null().then_some(null),
    }
}

fn out_of_range(field: Field) -> StoreError {
    Flaw::Overflow.of(field.name)
}
