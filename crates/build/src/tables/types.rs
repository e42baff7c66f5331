//! Which Rust types a column can have, and how such a value then reaches the database.

use sestina_schema::{Database, SqlType, Storage};

use super::schema::Column;

#[derive(Clone, PartialEq)]
pub enum RustType {
    Bool,
    I16,
    I32,
    U32,
    I64,
    F32,
    F64,
    Decimal,
    String,
    Bytes,
    Uuid,
    Instant,
    DateTime,
    Date,
    Time,
    Json,
    List(Box<RustType>),
    /// What `.column_type(…)` says.
    Own(String),
}

impl RustType {
    pub fn code(&self) -> String {
        let code = match self {
            Self::Bool => "bool",
            Self::I16 => "i16",
            Self::I32 => "i32",
            Self::U32 => "u32",
            Self::I64 => "i64",
            Self::F32 => "f32",
            Self::F64 => "f64",
            Self::Decimal => "sestina_data::Decimal",
            Self::String => "String",
            Self::Bytes => "Vec<u8>",
            Self::Uuid => "sestina_data::Uuid",
            Self::Instant => "sestina_data::DateTime<sestina_data::Utc>",
            Self::DateTime => "sestina_data::NaiveDateTime",
            Self::Date => "sestina_data::NaiveDate",
            Self::Time => "sestina_data::NaiveTime",
            Self::Json => "sestina_data::JsonValue",
            Self::List(item) => return format!("Vec<{}>", item.code()),
            Self::Own(code) => code,
        };
        code.to_owned()
    }

    pub fn is_integer(&self) -> bool {
        matches!(self, Self::I16 | Self::I32 | Self::U32 | Self::I64)
    }

    pub fn is_timestamp(&self) -> bool {
        matches!(self, Self::Instant | Self::DateTime)
    }
}

/// The best fit comes first. It is empty for a type that has none.
pub(super) fn held_by(sql_type: &SqlType) -> Vec<RustType> {
    use RustType::{
        Bool, Bytes, Date, DateTime, Decimal, F32, F64, I16, I32, I64, Instant, Json, String, Time,
        U32, Uuid,
    };
    match sql_type {
        SqlType::Bool => vec![Bool],
        SqlType::TinyFlag => vec![Bool, I16],
        SqlType::SmallInt => vec![I16],
        SqlType::Int => vec![I32, I16],
        SqlType::UnsignedInt => vec![U32, I32],
        SqlType::BigInt => vec![I64, I32, U32, I16],
        SqlType::Float => vec![F32],
        SqlType::Double => vec![F64, F32],
        SqlType::Decimal => vec![Decimal],
        SqlType::Text | SqlType::PaddedText | SqlType::CaselessText | SqlType::MySqlEnum => {
            vec![String]
        }
        SqlType::Enum(_) | SqlType::Written(_) => vec![String],
        SqlType::Bytes => vec![Bytes],
        SqlType::SixteenBytes => vec![Uuid, Bytes],
        SqlType::Uuid => vec![Uuid],
        SqlType::Instant => vec![Instant],
        SqlType::LocalTime => vec![DateTime],
        SqlType::Timestamp => vec![Instant, DateTime],
        SqlType::Date => vec![Date],
        SqlType::Time => vec![Time],
        SqlType::Json => vec![Json],
        SqlType::SqliteText => vec![String, Instant, DateTime, Date, Time, Decimal, Json],
        SqlType::SqliteBlob => vec![Bytes, Uuid],
        SqlType::SqliteInteger => vec![I64, I32, U32, I16, Bool],
        SqlType::SqliteNumeric(meant) => held_by(meant),
        SqlType::Array(item) if matches!(**item, SqlType::Array(_)) => Vec::new(),
        SqlType::Array(item) => held_by(item)
            .into_iter()
            .map(|item| RustType::List(Box::new(item)))
            .collect(),
        SqlType::Other(_) | SqlType::Unknown => Vec::new(),
    }
}

/// The form in which a database takes and gives any value, for a column that has no fit and can't
/// be left out.
pub(super) fn last_resort(sql_type: &SqlType, database: Database) -> Option<RustType> {
    match (database, sql_type) {
        (Database::Sqlite, _) | (Database::Postgres, SqlType::Other(_)) => Some(RustType::String),
        (Database::Postgres, SqlType::Array(item)) if matches!(**item, SqlType::Other(_)) => {
            Some(RustType::List(Box::new(RustType::String)))
        }
        (Database::MySql, SqlType::Other(_)) => Some(RustType::Bytes),
        _ => None,
    }
}

pub(super) fn storage(columns: &[(Database, &Column)], rust: &RustType) -> Storage<String> {
    let mut storage = Storage::default();
    for (database, column) in columns {
        let (sql_type, is_list) = match &column.sql_type {
            SqlType::Array(item) => (&**item, true),
            other => (other, false),
        };
        // SQLite holds a `Uuid` as bytes in any column.
        let is_text = matches!(sql_type, SqlType::Text | SqlType::PaddedText)
            && *database != Database::Sqlite;
        storage.is_text |= is_text && matches!(rust, RustType::Own(_)) && !is_list;
        storage.is_mysql_enum |= *sql_type == SqlType::MySqlEnum;
        if *database != Database::Postgres {
            continue;
        }

        storage.postgres_type = match sql_type {
            SqlType::PaddedText => Some("bpchar".to_owned()),
            SqlType::CaselessText => Some("citext".to_owned()),
            SqlType::Written(name) => Some((*name).to_owned()),
            SqlType::Enum(name) | SqlType::Other(name) => Some(name.clone()),
            _ => None,
        };
        storage.postgres_type_schema = column
            .type_schema
            .clone()
            .filter(|_| storage.postgres_type.is_some());
        storage.is_postgres_text =
            matches!(sql_type, SqlType::Written(_) | SqlType::Other(_)) && !is_list;
    }
    storage
}
