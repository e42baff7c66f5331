use std::marker::PhantomData;
use std::ops::Not;

use sea_query::BinOper;

use super::subqueries::Lookups;
use super::{Condition, Selection};
use crate::schema::Field;
use crate::{Column, ColumnType, Comparable, Operand};

/// A condition on the rows of `R`, or none. Columns make them: `Product::PRICE.lt(limit).and(…)`.
///
/// As in SQL, a null is neither equal nor unequal to anything.
///
/// ```
/// use sestina_data::optional;
///
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let orders = db.repo::<OrderRow>();
/// orders.insert_all([5, 20, 90].map(|total| NewOrderRow { total })).await?;
///
/// // A search form left this one empty, so it adds no condition.
/// let most: Option<i64> = None;
/// let in_range = OrderRow::TOTAL.gte(20).and(OrderRow::TOTAL.lte(optional(most)));
/// assert_eq!(orders.filter(in_range).count().await?, 2);
/// # Ok(()) }
/// ```
#[must_use]
pub struct Filter<R> {
    pub(crate) condition: Option<Condition>,
    rows: PhantomData<fn() -> R>,
}

/// One column of a query's rows, from [`Query::values`](crate::Query::values).
pub struct Subquery<T>(Box<Selection>, Field, PhantomData<fn() -> T>);

impl<R> Filter<R> {
    pub(crate) fn new(condition: impl Into<Option<Condition>>) -> Self {
        Self {
            condition: condition.into(),
            rows: PhantomData,
        }
    }

    /// No condition, so a read finds every row. Beside another in `and` or `or`, it leaves that one
    /// as it is.
    pub fn absent() -> Self {
        Self::new(None)
    }

    /// A condition that every row meets, for an update or a delete that is meant for all of them.
    pub fn every_row() -> Self {
        Self::new(Condition::Always)
    }

    /// Both conditions.
    pub fn and(self, other: Self) -> Self {
        Self::new(Condition::join(
            self.condition,
            other.condition,
            Condition::And,
        ))
    }

    /// Either condition.
    pub fn or(self, other: Self) -> Self {
        Self::new(Condition::join(
            self.condition,
            other.condition,
            Condition::Or,
        ))
    }

    /// The same rows. It says that they are many, so that SQLite, which keeps no statistics, takes
    /// the index of another filter if there is one.
    pub fn unselective(self) -> Self {
        Self::new(self.condition.map(|own| Condition::Likely(Box::new(own))))
    }

    /// This condition if it applies, and otherwise none.
    pub fn when(self, applies: bool) -> Self {
        Self::new(self.condition.filter(|_| applies))
    }
}

impl<R> Not for Filter<R> {
    type Output = Self;

    fn not(self) -> Self {
        Self::new(
            self.condition
                .map(|condition| Condition::Not(Box::new(condition))),
        )
    }
}

impl<R> Clone for Filter<R> {
    fn clone(&self) -> Self {
        Self::new(self.condition.clone())
    }
}

impl<T> Subquery<T> {
    pub(crate) fn new(selection: Selection, field: Field) -> Self {
        Self(Box::new(selection), field, PhantomData)
    }
}

impl<R, T: ColumnType<Plain: Comparable>, W> Column<R, T, W> {
    /// Equal to a value.
    pub fn eq(self, value: impl Operand<T::Plain>) -> Filter<R> {
        self.compare(BinOper::Equal, value)
    }

    /// Not equal to a value.
    pub fn ne(self, value: impl Operand<T::Plain>) -> Filter<R> {
        self.compare(BinOper::NotEqual, value)
    }

    /// Less than a value.
    pub fn lt(self, value: impl Operand<T::Plain>) -> Filter<R> {
        self.compare(BinOper::SmallerThan, value)
    }

    /// At most a value.
    pub fn lte(self, value: impl Operand<T::Plain>) -> Filter<R> {
        self.compare(BinOper::SmallerThanOrEqual, value)
    }

    /// Greater than a value.
    pub fn gt(self, value: impl Operand<T::Plain>) -> Filter<R> {
        self.compare(BinOper::GreaterThan, value)
    }

    /// At least a value.
    pub fn gte(self, value: impl Operand<T::Plain>) -> Filter<R> {
        self.compare(BinOper::GreaterThanOrEqual, value)
    }

    /// From `low` to `high`, both included. Either may be [`optional`](crate::optional).
    pub fn between(self, low: impl Operand<T::Plain>, high: impl Operand<T::Plain>) -> Filter<R> {
        self.gte(low).and(self.lte(high))
    }

    /// Equal to one of the values. With no values, no row matches.
    pub fn is_in(self, values: impl IntoIterator<Item: Operand<T::Plain>>) -> Filter<R> {
        Filter::new(Condition::In(
            self.field(),
            values
                .into_iter()
                .filter_map(Operand::into_operand)
                .collect(),
        ))
    }

    /// Equal to a value in another query's rows. Unlike a [`Join`](crate::Join), it never repeats
    /// a row: `Product::BRAND_ID.is_among(brands.filter(…).values(Brand::ID))`.
    pub fn is_among(self, Subquery(selection, field, _): Subquery<T::Plain>) -> Filter<R> {
        Filter::new(Condition::Among(vec![(self.field(), field)], selection))
    }

    /// As [`is_among`](Self::is_among), looked up for each row in turn. It is for a large subquery,
    /// when other conditions or a page leave few rows to ask about.
    pub fn has_match_in(self, Subquery(selection, field, _): Subquery<T::Plain>) -> Filter<R> {
        Filter::new(Condition::Exists(
            vec![(self.field(), field)],
            selection,
            Lookups::Always,
        ))
    }

    fn compare(self, operator: BinOper, value: impl Operand<T::Plain>) -> Filter<R> {
        Filter::new(
            value
                .into_operand()
                .map(|cell| Condition::Compare(self.field(), operator, cell)),
        )
    }
}

impl<R, I: Comparable, T: ColumnType<Plain = Vec<I>>, W> Column<R, T, W> {
    /// A PostgreSQL array that has this among its items.
    pub fn has(self, item: impl Operand<I>) -> Filter<R> {
        Filter::new(
            item.into_operand()
                .map(|cell| Condition::HasItem(self.field(), cell)),
        )
    }
}

impl<R, T, W> Column<R, Option<T>, W> {
    /// Null.
    pub fn is_null(self) -> Filter<R> {
        Filter::new(Condition::IsNull(self.field()))
    }

    /// Not null.
    pub fn is_not_null(self) -> Filter<R> {
        !self.is_null()
    }
}
