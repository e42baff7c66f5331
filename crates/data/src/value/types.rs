//! The Rust types that a column can have.

use std::ops::{Deref, DerefMut};

use chrono::{DateTime, FixedOffset, NaiveDate, NaiveDateTime, NaiveTime, Utc};
use serde::Serialize;
use serde::de::DeserializeOwned;
use uuid::Uuid;

use super::{Cell, Kind};
use crate::Decimal;

/// A type that a column can have. Derive it for an enum that is stored by code, or for a newtype.
#[diagnostic::on_unimplemented(
    message = "`{Self}` can't be stored in a column",
    note = "derive `ColumnType` for an enum or a newtype, wrap other data in `Json<…>`, or mark the field `#[column(ignore)]`"
)]
pub trait ColumnType: Sized + Send + Sync + 'static {
    /// The type without its `Option`.
    type Plain: ColumnType;
    #[doc(hidden)]
    const KIND: Kind;
    #[doc(hidden)]
    const NULLABLE: bool = false;
    #[doc(hidden)]
    fn to_cell(&self) -> Cell;
    #[doc(hidden)]
    fn into_cell(self) -> Cell {
        self.to_cell()
    }
    #[doc(hidden)]
    fn from_cell(cell: Cell) -> Option<Self>;
}

/// A column type that can be compared and sorted: any but a list or JSON, on which the databases
/// disagree.
#[diagnostic::on_unimplemented(message = "a column of type `{Self}` can't be compared or sorted")]
pub trait Comparable: ColumnType {}

/// A column type that can be searched as text.
#[diagnostic::on_unimplemented(message = "a column of type `{Self}` is not text")]
pub trait Text: Comparable {}

/// A column type that can be added up.
#[diagnostic::on_unimplemented(message = "a column of type `{Self}` is not a number")]
pub trait Number: Comparable {
    /// The type of a sum: `i64`, `f64` or `Decimal`.
    type Sum: ColumnType + Default;
}

/// Any serde type, stored as JSON.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Json<T>(pub T);

macro_rules! column_types {
    ($($rust:ty: $kind:ident, |$value:ident| $to_cell:expr, $from_cell:expr;)*) => {$(
        impl ColumnType for $rust {
            type Plain = Self;
            const KIND: Kind = Kind::$kind;

            fn to_cell(&self) -> Cell {
                self.clone().into_cell()
            }

            fn into_cell(self) -> Cell {
                let $value = self;
                Cell::$kind($to_cell)
            }

            fn from_cell(cell: Cell) -> Option<Self> {
                if let Cell::$kind($value) = cell { $from_cell } else { None }
            }
        }

        impl Comparable for $rust {}
    )*};
}

column_types! {
    bool: Bool, |value| value, Some(value);
    i16: Integer, |value| value.into(), value.try_into().ok();
    i32: Integer, |value| value.into(), value.try_into().ok();
    i64: Integer, |value| value, Some(value);
    u32: Integer, |value| value.into(), value.try_into().ok();
    f32: Float, |value| value.into(), Some(value as f32);
    f64: Float, |value| value, Some(value);
    Decimal: Decimal, |value| value, Some(value);
    String: Text, |value| value, Some(value);
    Vec<u8>: Bytes, |value| value, Some(value);
    Uuid: Uuid, |value| value, Some(value);
    DateTime<Utc>: Instant, |value| value, Some(value);
    DateTime<FixedOffset>: Instant, |value| value.to_utc(), Some(value.into());
    NaiveDateTime: DateTime, |value| value, Some(value);
    NaiveDate: Date, |value| value, Some(value);
    NaiveTime: Time, |value| value, Some(value);
}

impl Text for String {}

macro_rules! numbers {
    ($($rust:ty => $sum:ty),*) => {$(
        impl Number for $rust {
            type Sum = $sum;
        }
    )*};
}

numbers!(i16 => i64, i32 => i64, i64 => i64, u32 => i64, f32 => f64, f64 => f64, Decimal => Decimal);

impl<T: ColumnType> ColumnType for Option<T> {
    type Plain = T::Plain;
    const KIND: Kind = T::KIND;
    const NULLABLE: bool = true;

    fn to_cell(&self) -> Cell {
        self.as_ref().map_or(Cell::Null(T::KIND), T::to_cell)
    }

    fn into_cell(self) -> Cell {
        self.map_or(Cell::Null(T::KIND), T::into_cell)
    }

    fn from_cell(cell: Cell) -> Option<Self> {
        if cell.is_null() {
            Some(None)
        } else {
            T::from_cell(cell).map(Some)
        }
    }
}

/// A PostgreSQL array of one dimension.
impl<T: ColumnType> ColumnType for Vec<T> {
    type Plain = Self;
    const KIND: Kind = Kind::List(&T::KIND);

    fn to_cell(&self) -> Cell {
        Cell::List(const { &T::KIND }, self.iter().map(T::to_cell).collect())
    }

    fn from_cell(cell: Cell) -> Option<Self> {
        if let Cell::List(_, items) = cell {
            items.into_iter().map(T::from_cell).collect()
        } else {
            None
        }
    }
}

impl ColumnType for serde_json::Value {
    type Plain = Self;
    const KIND: Kind = Kind::Json;

    fn to_cell(&self) -> Cell {
        Cell::Json(Box::new(self.clone()))
    }

    fn from_cell(cell: Cell) -> Option<Self> {
        if let Cell::Json(value) = cell {
            Some(*value)
        } else {
            None
        }
    }
}

impl<T: Serialize + DeserializeOwned + Send + Sync + 'static> ColumnType for Json<T> {
    type Plain = Self;
    const KIND: Kind = Kind::Json;

    fn to_cell(&self) -> Cell {
        serde_json::to_value(&self.0).map_or(Cell::Unstorable, |json| Cell::Json(json.into()))
    }

    fn from_cell(cell: Cell) -> Option<Self> {
        serde_json::from_value(serde_json::Value::from_cell(cell)?)
            .ok()
            .map(Self)
    }
}

impl<T> Deref for Json<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Json<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}
