//! Counts, sums, extremes and averages, of a query or of each parent's children.

use sea_query::{Expr, ExprTrait, Func};

use super::{Query, Selection};
use crate::db::backend::{Intent, Row};
use crate::schema::{Field, Table};
use crate::value::{Cell, Kind};
use crate::{
    Column, ColumnType, Comparable, Db, Decimal, Dialect, Number, Record, Result, StoreError,
    StoreErrorKind,
};

#[derive(Clone, Copy)]
pub enum Aggregate {
    Count,
    Sum(Field),
    Min(Field),
    Max(Field),
    Average(Field),
}

impl Aggregate {
    pub fn expression(self, table: &Table, dialect: Dialect) -> Expr {
        match self {
            Self::Count => Expr::cust("count(*)"),
            Self::Sum(field) if self.adds_in_rust(dialect) => {
                Func::cust("group_concat").arg(table.column(field)).into()
            }
            Self::Sum(field) => table.column(field).sum(),
            Self::Min(field) => (dialect
                .grammar()
                .extreme(table.column(field), field.kind, true))
            .unwrap_or_else(|| table.ordered(field, dialect).min()),
            Self::Max(field) => (dialect
                .grammar()
                .extreme(table.column(field), field.kind, false))
            .unwrap_or_else(|| table.ordered(field, dialect).max()),
            // MySQL would round the average of integers to four digits.
            Self::Average(field) => Func::avg(table.column(field).mul(Expr::cust("1e0"))).into(),
        }
    }

    /// `None` if there was nothing to aggregate.
    pub fn read<T: ColumnType>(
        self,
        row: &Row,
        index: usize,
        dialect: Dialect,
    ) -> Result<Option<T>> {
        let cell = match row.cell(
            index,
            if self.adds_in_rust(dialect) {
                Kind::Text
            } else {
                T::KIND
            },
        ) {
            Some(Cell::Text(list)) if self.adds_in_rust(dialect) => list
                .split(',')
                .try_fold(Decimal::ZERO, |sum, part| {
                    sum.checked_add(part.parse().ok()?)
                })
                .map(Cell::Decimal),
            other => other,
        };
        cell.and_then(Option::<T>::from_cell).ok_or_else(|| {
            StoreError::new(
                StoreErrorKind::Other,
                format!("an aggregate does not fit `{}`", std::any::type_name::<T>()),
            )
        })
    }

    /// SQLite would add decimals as floats.
    fn adds_in_rust(self, dialect: Dialect) -> bool {
        !dialect.features().has_exact_arithmetic
            && matches!(
                self,
                Self::Sum(Field {
                    kind: Kind::Decimal,
                    ..
                })
            )
    }
}

impl Selection {
    pub async fn count(&self, db: &Db) -> Result<u64> {
        Ok(self
            .aggregate::<i64>(db, Aggregate::Count)
            .await?
            .unwrap_or(0)
            .unsigned_abs())
    }

    pub async fn aggregate<T: ColumnType>(
        &self,
        db: &Db,
        aggregate: Aggregate,
    ) -> Result<Option<T>> {
        self.refuse_limit("an aggregate")?;
        let dialect = db.dialect();
        let select = self.unordered([aggregate.expression(self.table, dialect)], dialect)?;
        let rows = db.fetch(dialect.render(&select, Intent::Read)).await?;
        rows.first()
            .map_or(Ok(None), |row| aggregate.read(row, 0, dialect))
    }
}

impl<R: Record, S: 'static, Out> Query<R, S, Out> {
    /// The sum of a column, which is zero for no rows.
    pub async fn sum<N: Number, T: ColumnType<Plain = N>, W>(
        self,
        column: Column<R, T, W>,
    ) -> Result<N::Sum> {
        Ok(self
            .selection
            .aggregate(&self.db, Aggregate::Sum(column.field()))
            .await?
            .unwrap_or_default())
    }

    /// The smallest value of a column.
    pub async fn min<T: ColumnType<Plain: Comparable>, W>(
        self,
        column: Column<R, T, W>,
    ) -> Result<Option<T::Plain>> {
        self.selection
            .aggregate(&self.db, Aggregate::Min(column.field()))
            .await
    }

    /// The largest value of a column.
    pub async fn max<T: ColumnType<Plain: Comparable>, W>(
        self,
        column: Column<R, T, W>,
    ) -> Result<Option<T::Plain>> {
        self.selection
            .aggregate(&self.db, Aggregate::Max(column.field()))
            .await
    }

    /// The mean of a column.
    pub async fn average<T: ColumnType<Plain: Number>, W>(
        self,
        column: Column<R, T, W>,
    ) -> Result<Option<f64>> {
        self.selection
            .aggregate(&self.db, Aggregate::Average(column.field()))
            .await
    }
}
