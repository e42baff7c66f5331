use std::collections::BTreeMap;
use std::marker::PhantomData;

use super::expression::Term;
use super::formula::Formula;
use crate::schema::Field;
use crate::value::Cell;
use crate::{Column, ColumnType, Entity, FieldChange, Settable};

/// The columns that an update sets. The others stay as they are.
///
/// ```
/// use sestina_data::Changes;
///
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let orders = db.repo::<OrderRow>();
/// let order = orders.insert(NewOrderRow { total: 5 }).await?;
///
/// let changes = Changes::new().set(OrderRow::TOTAL, 8);
/// assert_eq!(orders.modify(order.id, changes).await?.total, 8);
/// # Ok(()) }
/// ```
#[must_use]
pub struct Changes<E> {
    pub(super) values: Vec<(Field, Formula)>,
    pub(super) expected_version: Option<i64>,
    entity: PhantomData<fn() -> E>,
}

/// An integer, or an `Option` of one.
pub trait Version {
    #[doc(hidden)]
    fn expected(self) -> Option<i64>;
}

macro_rules! versions {
    ($($integer:ty),*) => {$(
        impl Version for $integer {
            fn expected(self) -> Option<i64> {
                Some(self.into())
            }
        }
    )*};
}

versions!(i16, i32, i64, u32);

impl<V: Version> Version for Option<V> {
    fn expected(self) -> Option<i64> {
        self?.expected()
    }
}

impl<E> Changes<E> {
    /// No change yet.
    pub fn new() -> Self {
        Self {
            values: Vec::new(),
            expected_version: None,
            entity: PhantomData,
        }
    }

    /// Sets a column. `None` clears one that is nullable.
    pub fn set<T>(mut self, column: Column<E, T>, value: impl Settable<T>) -> Self {
        if let Some(cell) = value.into_operand() {
            self.put(column.field(), Formula::Value(cell));
        }
        self
    }

    /// Sets a column to another column or to an [`Expression`](crate::Expression). Each reads the
    /// row as it was before the update.
    pub fn set_to<T: ColumnType>(
        mut self,
        column: Column<E, T>,
        term: impl Term<E, T::Plain>,
    ) -> Self {
        self.put(column.field(), term.into_formula());
        self
    }

    /// Sets a column if there is a value, as a PATCH does: `None` leaves it, and `Some(None)`
    /// clears it.
    pub fn set_if_given<T: ColumnType>(self, column: Column<E, T>, value: Option<T>) -> Self {
        match value {
            Some(value) => self.set(column, value),
            None => self,
        }
    }

    /// For `changes!`. A value that did not convert fails the update, with the column's name.
    #[doc(hidden)]
    pub fn set_converted<T: ColumnType>(
        mut self,
        column: Column<E, T>,
        converted: Option<Option<T>>,
    ) -> Self {
        match converted {
            Some(value) => return self.set_if_given(column, value),
            None => self.put(column.field(), Formula::Value(Cell::Unstorable)),
        }
        self
    }

    /// Changes only a row that still has this version. `None` changes it whatever its version.
    pub fn if_version(self, version: impl Version) -> Self {
        Self {
            expected_version: version.expected(),
            ..self
        }
    }

    /// What these changes would do to a row, by the field's name in camel case. A value that stays
    /// is left out, and so is an expression that needs a joined table or is out of range.
    pub fn preview(&self, row: &E) -> BTreeMap<String, FieldChange>
    where
        E: Entity,
    {
        let mut cells = Vec::new();
        row.cells(&mut cells);
        let old_row: Vec<(Field, Cell)> = E::table().fields().into_iter().zip(cells).collect();

        let change = |(field, old): &(Field, Cell)| {
            let (_, formula) = self.values.iter().find(|(target, _)| target == field)?;
            let new = formula.evaluate(&old_row).filter(|new| new != old)?;
            let change = FieldChange {
                old: old.to_json(),
                new: new.to_json(),
            };
            Some((field.wire_name(), change))
        };
        old_row.iter().filter_map(change).collect()
    }

    pub(super) fn put(&mut self, field: Field, value: Formula) {
        self.values.retain(|(earlier, _)| *earlier != field);
        self.values.push((field, value));
    }
}

impl<E> Default for Changes<E> {
    fn default() -> Self {
        Self::new()
    }
}

impl<E> Clone for Changes<E> {
    fn clone(&self) -> Self {
        Self {
            values: self.values.clone(),
            ..*self
        }
    }
}
