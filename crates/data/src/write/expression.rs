//! The typed way to write a [`Formula`].

use std::marker::PhantomData;
use std::ops::{Add, Div, Mul, Sub};

use super::formula::{Formula, Operator};
use crate::value::Cell;
use crate::{Column, ColumnType, Number, Text};

/// A `T` that the database computes from a row of `R`, for [`Changes::set_to`](crate::Changes::set_to).
///
/// Numbers have `+`, `-`, `*` and `/`, and a quotient of integers is cut toward zero. As in SQL, a
/// null operand gives null.
///
/// ```
/// use sestina_data::Changes;
///
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let orders = db.repo::<OrderRow>();
/// let order = orders.insert(NewOrderRow { total: 50 }).await?;
///
/// let with_tax = Changes::new().set_to(OrderRow::TOTAL, OrderRow::TOTAL * 110 / 100);
/// assert_eq!(orders.modify(order.id, with_tax).await?.total, 55);
/// # Ok(()) }
/// ```
#[must_use]
pub struct Expression<R, T>(Formula, PhantomData<fn(R) -> T>);

/// A part of an [`Expression`]: a value of type `T`, a column of `R` that holds one, or another
/// expression.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a value, a column or an expression of type `{T}` for the rows of `{R}`"
)]
pub trait Term<R, T> {
    #[doc(hidden)]
    fn into_formula(self) -> Formula;
}

#[diagnostic::do_not_recommend]
impl<R, T: ColumnType> Term<R, T> for T {
    fn into_formula(self) -> Formula {
        Formula::Value(self.into_cell())
    }
}

impl<R> Term<R, String> for &str {
    fn into_formula(self) -> Formula {
        Formula::Value(Cell::Text(self.to_owned()))
    }
}

impl<R, T: ColumnType, W> Term<R, T::Plain> for Column<R, T, W> {
    fn into_formula(self) -> Formula {
        Formula::Column(self.field())
    }
}

impl<R, T> Term<R, T> for Expression<R, T> {
    fn into_formula(self) -> Formula {
        self.0
    }
}

impl<R, T> Expression<R, T> {
    /// An expression that starts with a value, as in `Expression::of(100) - Task::PERCENT_DONE`.
    pub fn of(term: impl Term<R, T>) -> Self {
        Self(term.into_formula(), PhantomData)
    }

    /// This, or the other where this is null.
    pub fn coalesce(self, other: impl Term<R, T>) -> Self {
        self.then(Operator::Coalesce, other)
    }

    /// This text, followed by the other.
    pub fn concat(self, other: impl Term<R, T>) -> Self
    where
        T: Text,
    {
        self.then(Operator::Concat, other)
    }

    fn then(self, operator: Operator, other: impl Term<R, T>) -> Self {
        let formula = Formula::Binary(Box::new(self.0), operator, Box::new(other.into_formula()));
        Self(formula, PhantomData)
    }
}

impl<R, T> Clone for Expression<R, T> {
    fn clone(&self) -> Self {
        Self(self.0.clone(), PhantomData)
    }
}

impl<R, T: ColumnType, W> Column<R, T, W> {
    /// This column, or the other where it is null.
    pub fn coalesce(self, other: impl Term<R, T::Plain>) -> Expression<R, T::Plain> {
        self.expression().coalesce(other)
    }

    /// This column's text, followed by the other.
    pub fn concat(self, other: impl Term<R, T::Plain>) -> Expression<R, T::Plain>
    where
        T::Plain: Text,
    {
        self.expression().concat(other)
    }

    fn expression(self) -> Expression<R, T::Plain> {
        Expression(Formula::Column(self.field()), PhantomData)
    }
}

macro_rules! arithmetic {
    ($($name:ident $method:ident $operator:ident,)*) => {$(
        impl<R, N: Number, Other: Term<R, N>> $name<Other> for Expression<R, N> {
            type Output = Self;

            fn $method(self, other: Other) -> Self {
                self.then(Operator::$operator, other)
            }
        }

        impl<R, N: Number, T: ColumnType<Plain = N>, W, Other: Term<R, N>> $name<Other>
            for Column<R, T, W>
        {
            type Output = Expression<R, N>;

            fn $method(self, other: Other) -> Self::Output {
                self.expression().then(Operator::$operator, other)
            }
        }
    )*};
}

arithmetic! {
    Add add Add,
    Sub sub Subtract,
    Mul mul Multiply,
    Div div Divide,
}
