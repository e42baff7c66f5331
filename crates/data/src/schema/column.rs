use std::fmt;
use std::marker::PhantomData;

use super::{Field, Storage};
use crate::ColumnType;

const PLAINLY: Storage<&str> = Storage {
    postgres_type: None,
    postgres_type_schema: None,
    is_postgres_text: false,
    is_mysql_enum: false,
    is_text: false,
};

/// A column of `R` that holds a `T`, such as `Product::NAME`. Its methods make
/// [filters](crate::Filter) and orders.
pub struct Column<R, T, W = Writable> {
    field: Field,
    types: PhantomData<fn(R, W) -> T>,
}

/// Marks a column that an update may set.
pub enum Writable {}

/// Marks a column that no update may set: a key, a tenant, a time, a version, or a read-only or
/// insert-only one.
pub enum Fixed {}

/// Marks a column that a [`Join`](crate::Join) reaches.
pub enum Joined {}

/// The mark of a column that is its table's own.
#[diagnostic::on_unimplemented(
    message = "this column is itself reached through a join",
    note = "to go through two tables, start the second join from the first: `Join::on(FIRST.column(…), …)`"
)]
#[doc(hidden)]
pub trait Own {}

impl Own for Writable {}
impl Own for Fixed {}

/// A column of `R`, or a tuple of up to four.
pub trait Columns<R> {
    #[doc(hidden)]
    fn fields(self) -> Vec<Field>;
}

impl<R, T: ColumnType, W> Column<R, T, W> {
    #[doc(hidden)]
    pub const fn new(column: &'static str, name: &'static str) -> Self {
        let field = Field {
            column,
            name,
            kind: T::KIND,
            is_nullable: T::NULLABLE,
            storage: &PLAINLY,
            via: None,
        };
        Self::of(field)
    }

    #[doc(hidden)]
    pub const fn stored(mut self, storage: &'static Storage<&'static str>) -> Self {
        self.field.storage = storage;
        self
    }
}

impl<R, T, W> Column<R, T, W> {
    pub(crate) const fn of(field: Field) -> Self {
        Self {
            field,
            types: PhantomData,
        }
    }

    /// Its name in the database.
    pub const fn column_name(self) -> &'static str {
        self.field.column
    }

    #[doc(hidden)]
    pub const fn value_type(self) -> PhantomData<T> {
        PhantomData
    }

    #[doc(hidden)]
    pub const fn change_type(self) -> PhantomData<Option<T>> {
        PhantomData
    }

    #[doc(hidden)]
    pub const fn field(self) -> Field {
        self.field
    }
}

impl<R, T, W> Columns<R> for Column<R, T, W> {
    fn fields(self) -> Vec<Field> {
        vec![self.field]
    }
}

macro_rules! tuples {
    ($(($($part:ident $index:tt),+))*) => {$(
        impl<R, $($part: Columns<R>),+> Columns<R> for ($($part,)+) {
            fn fields(self) -> Vec<Field> {
                [$(self.$index.fields()),+].concat()
            }
        }
    )*};
}

tuples!((A 0, B 1) (A 0, B 1, C 2) (A 0, B 1, C 2, D 3));

impl<R, T, W> Clone for Column<R, T, W> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, T, W> Copy for Column<R, T, W> {}

impl<R, T, W> AsRef<str> for Column<R, T, W> {
    fn as_ref(&self) -> &str {
        self.field.column
    }
}

impl<R, T, W> fmt::Debug for Column<R, T, W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.field.column)
    }
}
