//! Counts, sums, extremes and averages, of a query or of each parent's children.

use sea_query::{Expr, ExprTrait, Func};

use super::{Query, Selection};
use crate::db::backend::{Intent, Row};
use crate::schema::{Field, Table, read_column};
use crate::{
    Column, ColumnType, Comparable, Db, Dialect, Number, Record, Result, StoreError, StoreErrorKind,
};

#[derive(Clone, Copy)]
pub enum Aggregate {
    Count,
    CountDistinct(Field),
    Sum(Field),
    Min(Field),
    Max(Field),
    Average(Field),
}

impl Aggregate {
    pub fn field(self) -> Option<Field> {
        match self {
            Self::Count => None,
            Self::CountDistinct(field)
            | Self::Sum(field)
            | Self::Min(field)
            | Self::Max(field)
            | Self::Average(field) => Some(field),
        }
    }

    pub fn expression(self, table: &Table, dialect: Dialect) -> Expr {
        let grammar = dialect.grammar();
        match self {
            Self::Count => Expr::cust("count(*)"),
            Self::CountDistinct(field) => {
                Func::count_distinct(table.ordered(field, dialect)).into()
            }
            Self::Sum(field) => grammar.sum(table.column(field), field.kind),
            Self::Min(field) => grammar
                .extreme(table.column(field), field.kind, true)
                .unwrap_or_else(|| table.ordered(field, dialect).min()),
            Self::Max(field) => grammar
                .extreme(table.column(field), field.kind, false)
                .unwrap_or_else(|| table.ordered(field, dialect).max()),
            Self::Average(field) => grammar.average(table.column(field)),
        }
    }
}

/// `None` if there was nothing to aggregate.
pub fn read_aggregate<T: ColumnType>(row: &Row, index: usize) -> Result<Option<T>> {
    let value = row.cell(index, T::KIND).and_then(Option::<T>::from_cell);
    value.ok_or_else(|| {
        StoreError::new(
            StoreErrorKind::Other,
            format!("an aggregate does not fit `{}`", std::any::type_name::<T>()),
        )
    })
}

impl Selection {
    pub async fn count(&self, db: &Db) -> Result<u64> {
        self.count_with(db, &[]).await
    }

    /// How many rows there are when these columns are joined too.
    pub async fn count_with(&self, db: &Db, joined: &[Field]) -> Result<u64> {
        let count: Option<i64> = self.aggregate_with(db, Aggregate::Count, joined).await?;
        Ok(count.unwrap_or(0).unsigned_abs())
    }

    async fn aggregate<T: ColumnType>(&self, db: &Db, aggregate: Aggregate) -> Result<Option<T>> {
        self.aggregate_with(db, aggregate, aggregate.field().as_slice())
            .await
    }

    async fn aggregate_with<T: ColumnType>(
        &self,
        db: &Db,
        aggregate: Aggregate,
        read: &[Field],
    ) -> Result<Option<T>> {
        self.refuse_limit("an aggregate")?;
        let dialect = db.dialect();
        let mut select = self.unordered(read, dialect)?;
        select.expr(aggregate.expression(self.table, dialect));
        let rows = db.fetch(dialect.render(&select, Intent::Read)).await?;
        rows.first().map_or(Ok(None), |row| read_aggregate(row, 0))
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

    /// The different values of a column, the smallest first. A null is none. A limit counts these
    /// values.
    pub async fn fetch_distinct<T: ColumnType<Plain: Comparable>, W>(
        self,
        column: Column<R, T, W>,
    ) -> Result<Vec<T::Plain>> {
        let rows = self.selection;
        let field = column.field();
        let dialect = self.db.dialect();
        let value = rows.table.ordered(field, dialect);

        let mut select = rows.unordered(&[field], dialect)?;
        select
            .expr(
                dialect
                    .grammar()
                    .readable(value.clone(), field.kind, field.storage),
            )
            .and_where(rows.table.column(field).is_not_null())
            .add_group_by([value.clone()])
            .order_by_expr(value, sea_query::Order::Asc);
        if let Some(limit) = rows.limit {
            select.limit(limit);
        }

        let found = self.db.fetch(dialect.render(&select, Intent::Read)).await?;
        let plain = Column::<R, T::Plain>::of(field);
        found.iter().map(|row| read_column(row, 0, plain)).collect()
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
