//! A column of a row as a cell. Any column type that can hold the value is read, as `int4` is for
//! an `i64`.

use chrono::{DateTime, Utc};
use sqlx::{Database, Decode, Row as _, Type, ValueRef};

use super::{Cell, Kind};
use crate::Decimal;
use crate::db::backend::Row;
#[cfg(not(sestina_no_sqlite))]
use crate::dialect::read_decimal;

/// Decodes as the first of the listed types that fits the column.
macro_rules! first_fitting {
    ($value:ident: $database:ty; $($rust:ty => $cell:expr),+ $(,)?) => {{
        $(if <$rust as Type<$database>>::compatible(&$value.type_info()) {
            return decode::<$database, $rust>($value).and_then($cell);
        })+
        None
    }};
}

impl Row {
    /// `None` if the column does not hold a value of this kind.
    pub(crate) fn cell(&self, index: usize, kind: Kind) -> Option<Cell> {
        macro_rules! read {
            ($row:ident, $read:ident) => {{
                let value = $row.try_get_raw(index).ok()?;
                if value.is_null() {
                    Some(Cell::Null(kind))
                } else {
                    $read(value, kind)
                }
            }};
        }
        match self {
            #[cfg(not(sestina_no_sqlite))]
            Self::Sqlite(row) => read!(row, sqlite),
            #[cfg(feature = "postgres")]
            Self::Postgres(row) => read!(row, postgres),
            #[cfg(feature = "mysql")]
            Self::MySql(row) => read!(row, mysql),
        }
    }
}

fn decode<'r, D: Database, T: Decode<'r, D>>(value: D::ValueRef<'r>) -> Option<T> {
    T::decode(value).ok()
}

/// The kinds that sqlx reads in the same way from every database.
macro_rules! plain_kinds {
    ($value:ident: $database:ty, $kind:expr) => {
        match $kind {
            Kind::Bool => first_fitting!($value: $database; bool => |value| Some(Cell::Bool(value))),
            Kind::Bytes => first_fitting!($value: $database; Vec<u8> => |value| Some(Cell::Bytes(value))),
            Kind::Instant => first_fitting!($value: $database; DateTime<Utc> => |value| Some(Cell::Instant(value))),
            Kind::DateTime => first_fitting!($value: $database;
                chrono::NaiveDateTime => |value| Some(Cell::DateTime(value)),
            ),
            Kind::Date => first_fitting!($value: $database; chrono::NaiveDate => |value| Some(Cell::Date(value))),
            Kind::Time => first_fitting!($value: $database; chrono::NaiveTime => |value| Some(Cell::Time(value))),
            Kind::Json => first_fitting!($value: $database; serde_json::Value => |value| Some(Cell::Json(value.into()))),
            Kind::Uuid => first_fitting!($value: $database; uuid::Uuid => |value| Some(Cell::Uuid(value))),
            _ => first_fitting!($value: $database; String => |value| Some(Cell::Text(value))),
        }
    };
}

#[cfg(not(sestina_no_sqlite))]
fn sqlite(value: sqlx::sqlite::SqliteValueRef<'_>, kind: Kind) -> Option<Cell> {
    use sqlx::TypeInfo as _;

    /// As seconds this is in the year 5138, and as milliseconds in 1973.
    const LEAST_MILLISECONDS: u64 = 100_000_000_000;
    let is_integer = value.type_info().name() == "INTEGER";
    match kind {
        Kind::Integer | Kind::Float | Kind::Decimal => first_fitting!(value: sqlx::Sqlite;
            i64 => |number| from_integer(number, kind),
            f64 => |number| from_float(number, kind),
            &str => |text| from_decimal(read_decimal(text)?, kind),
        ),
        // Prisma and Java's driver store milliseconds, which sqlx would take for seconds.
        Kind::Instant | Kind::DateTime if is_integer => {
            let number = decode::<sqlx::Sqlite, i64>(value)?;
            let are_seconds = number.unsigned_abs() < LEAST_MILLISECONDS;
            let time =
                DateTime::from_timestamp_millis(if are_seconds { number * 1000 } else { number })?;
            Some(if kind == Kind::Instant {
                Cell::Instant(time)
            } else {
                Cell::DateTime(time.naive_utc())
            })
        }
        // In a column of a type that SQLite does not know, text that looks like a number has become
        // one.
        Kind::Text | Kind::Json if is_integer || value.type_info().name() == "REAL" => {
            Cell::parsed(&decode::<sqlx::Sqlite, String>(value)?, kind)
        }
        _ => plain_kinds!(value: sqlx::Sqlite, kind),
    }
}

#[cfg(feature = "postgres")]
fn postgres(value: sqlx::postgres::PgValueRef<'_>, kind: Kind) -> Option<Cell> {
    // A numeric zero is a header alone, which ends with its scale. sqlx would read `0.00` as `0`.
    let zero = match value.as_bytes() {
        Ok(&[0, 0, 0, 0, 0, 0, 0, scale]) => Decimal::try_new(0, scale.into()).ok(),
        _ => None,
    };
    match kind {
        Kind::Integer | Kind::Float | Kind::Decimal => first_fitting!(value: sqlx::Postgres;
            i64 => |number| from_integer(number, kind),
            i32 => |number| from_integer(number.into(), kind),
            Decimal => |number| from_decimal(zero.unwrap_or(number), kind),
            i16 => |number| from_integer(number.into(), kind),
            f64 => |number| from_float(number, kind),
            f32 => |number| from_float(number.into(), kind),
        ),
        Kind::Text
            if matches!(
                value.type_info().kind(),
                sqlx::postgres::PgTypeKind::Enum(_)
            ) =>
        {
            decode::<sqlx::Postgres, String>(value).map(Cell::Text)
        }
        Kind::List(item) => postgres_list(value, item),
        Kind::Uuid => first_fitting!(value: sqlx::Postgres;
            uuid::Uuid => |value| Some(Cell::Uuid(value)),
            &str => |text| Cell::parsed(text, kind),
        ),
        _ => plain_kinds!(value: sqlx::Postgres, kind),
    }
}

#[cfg(feature = "mysql")]
fn mysql(value: sqlx::mysql::MySqlValueRef<'_>, kind: Kind) -> Option<Cell> {
    use sqlx::TypeInfo as _;

    match kind {
        Kind::Integer | Kind::Float | Kind::Decimal => first_fitting!(value: sqlx::MySql;
            i64 => |number| from_integer(number, kind),
            u64 => |number| from_integer(number.try_into().ok()?, kind),
            Decimal => |number| from_decimal(number, kind),
            f64 => |number| from_float(number, kind),
        ),
        Kind::Bytes if value.type_info().name() == "GEOMETRY" => {
            decode::<sqlx::MySql, Vec<u8>>(value).map(Cell::Bytes)
        }
        Kind::Uuid => first_fitting!(value: sqlx::MySql; &[u8] => |bytes| {
            uuid::Uuid::from_slice(bytes).or_else(|_| uuid::Uuid::try_parse_ascii(bytes)).ok().map(Cell::Uuid)
        }),
        Kind::Text if value.type_info().name() == "SET" => {
            decode::<sqlx::MySql, String>(value).map(Cell::Text)
        }
        // Text with a binary collation is sent as bytes.
        Kind::Text => {
            first_fitting!(value: sqlx::MySql; Vec<u8> => |bytes| String::from_utf8(bytes).ok().map(Cell::Text))
        }
        _ => plain_kinds!(value: sqlx::MySql, kind),
    }
}

fn from_integer(number: i64, kind: Kind) -> Option<Cell> {
    Some(match kind {
        Kind::Integer => Cell::Integer(number),
        Kind::Float => Cell::Float(number as f64),
        _ => Cell::Decimal(number.into()),
    })
}

fn from_float(number: f64, kind: Kind) -> Option<Cell> {
    if kind == Kind::Float {
        Some(Cell::Float(number))
    } else {
        from_decimal(number.to_string().parse().ok()?, kind)
    }
}

fn from_decimal(number: Decimal, kind: Kind) -> Option<Cell> {
    match kind {
        Kind::Integer => number
            .is_integer()
            .then(|| number.try_into().ok().map(Cell::Integer))?,
        Kind::Float => number.try_into().ok().map(Cell::Float),
        _ => Some(Cell::Decimal(number)),
    }
}

/// The statement has cast the array to the widest type of its kind.
#[cfg(feature = "postgres")]
fn postgres_list(value: sqlx::postgres::PgValueRef<'_>, kind: &'static Kind) -> Option<Cell> {
    macro_rules! items {
        ($cell:expr) => {{
            let items: Vec<Option<_>> = decode::<sqlx::Postgres, _>(value)?;
            items
                .into_iter()
                .map(|item| item.map_or(Cell::Null(*kind), $cell))
                .collect()
        }};
    }
    let items = match kind {
        Kind::Bool => items!(Cell::Bool),
        Kind::Integer => items!(Cell::Integer),
        Kind::Float => items!(Cell::Float),
        Kind::Decimal => items!(Cell::Decimal),
        Kind::Text => items!(Cell::Text),
        Kind::Bytes => items!(Cell::Bytes),
        Kind::Uuid => items!(Cell::Uuid),
        Kind::Instant => items!(Cell::Instant),
        Kind::DateTime => items!(Cell::DateTime),
        Kind::Date => items!(Cell::Date),
        Kind::Time => items!(Cell::Time),
        Kind::Json => items!(|json: serde_json::Value| Cell::Json(json.into())),
        Kind::List(_) => return None,
    };
    Some(Cell::List(kind, items))
}
