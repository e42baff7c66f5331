use std::fmt;
use std::marker::PhantomData;

use super::Field;
use crate::ColumnType;

/// A column of `R` that holds a `T`, such as `Product::NAME`. Its methods make [filters](crate::Filter) and orders.
pub struct Column<R, T, W = Writable> {
    field: Field,
    types: PhantomData<fn(R, W) -> T>,
}

/// Marks a column that an update may set.
pub enum Writable {}

/// Marks a column that no update may set: a key, a tenant, a time, a version, or a read-only or insert-only one.
pub enum Fixed {}

/// A column of `R`, or a tuple of up to four.
pub trait Columns<R> {
    #[doc(hidden)]
    fn fields(self) -> Vec<Field>;
}

impl<R, T: ColumnType, W> Column<R, T, W> {
    #[doc(hidden)]
    pub const fn new(column: &'static str, name: &'static str) -> Self {
        Self {
            field: Field {
                column,
                name,
                kind: T::KIND,
                is_nullable: T::NULLABLE,
                postgres_type: None,
                is_mysql_enum: false,
            },
            types: PhantomData,
        }
    }

    #[doc(hidden)]
    pub const fn postgres_type(mut self, name: &'static str) -> Self {
        self.field.postgres_type = Some(name);
        self
    }

    #[doc(hidden)]
    pub const fn mysql_enum(mut self) -> Self {
        self.field.is_mysql_enum = true;
        self
    }
}

impl<R, T, W> Column<R, T, W> {
    /// Its name in the database.
    pub const fn column_name(self) -> &'static str {
        self.field.column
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
