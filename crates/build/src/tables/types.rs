//! Which Rust types a column of some SQL type can hold.

use crate::migrations::Database;

pub(super) const INSTANT: &str = "sestina_data::DateTime<sestina_data::Utc>";
pub(super) const DATE_TIME: &str = "sestina_data::NaiveDateTime";
pub(super) const UUID: &str = "sestina_data::Uuid";
pub(super) const INTEGERS: [&str; 4] = ["i64", "i32", "u32", "i16"];
const DATE: &str = "sestina_data::NaiveDate";
const TIME: &str = "sestina_data::NaiveTime";
const DECIMAL: &str = "sestina_data::Decimal";
const JSON: &str = "sestina_data::JsonValue";
pub(super) const BYTES: &str = "Vec<u8>";

/// The best fit comes first. The error says what to declare instead.
pub(super) fn held_by(
    sql_type: &str,
    database: Database,
) -> Result<&'static [&'static str], &'static str> {
    let unknown = "no Rust type is known for it";
    if sql_type.ends_with(']') || sql_type.ends_with(" ARRAY") {
        return Err(unknown);
    }
    let (name, size, suffix) = match sql_type
        .split_once('(')
        .and_then(|(name, rest)| Some((name, rest.rsplit_once(')')?)))
    {
        Some((name, (size, suffix))) => (name.trim(), size, suffix),
        None => (sql_type, "", ""),
    };
    let name = format!("{name}{suffix}");
    Ok(match (database, name.as_str()) {
        (Database::Sqlite, "TEXT") => &["String", INSTANT, DATE_TIME, DATE, TIME, DECIMAL, JSON],
        (Database::Sqlite, "BLOB") => &[BYTES, UUID],
        (Database::Sqlite, "INTEGER" | "INT") => &["i64", "i32", "u32", "i16", "bool"],
        (Database::Sqlite, "REAL" | "FLOAT") => &["f64", "f32"],
        (Database::Sqlite, "DECIMAL_TEXT") => &[DECIMAL],
        (Database::Sqlite, "JSON_TEXT") => &[JSON],
        (Database::Sqlite, "DECIMAL" | "NUMERIC") => {
            return Err("SQLite would round it to a float, so declare it DECIMAL_TEXT");
        }
        (Database::Sqlite, "JSON" | "JSONB") => {
            return Err("SQLite would turn a JSON number into its own, so declare it JSON_TEXT");
        }
        (Database::Postgres, "TIMESTAMP" | "TIMESTAMP WITHOUT TIME ZONE") => &[DATE_TIME],
        (Database::Postgres, "FLOAT") | (Database::MySql, "REAL") => &["f64", "f32"],
        (Database::MySql, "TINYINT") if size == "1" => &["bool", "i16"],
        (Database::MySql, "BINARY") if size == "16" => &[UUID, BYTES],
        (Database::MySql, "UUID") => return Err("only MariaDB has it, so declare it BINARY(16)"),
        (Database::MySql, "SERIAL") => &INTEGERS,
        (_, "BOOLEAN" | "BOOL") => &["bool"],
        (_, "TINYINT" | "TINYINT UNSIGNED" | "SMALLINT" | "INT2" | "SMALLSERIAL") => &["i16"],
        (
            _,
            "INTEGER" | "INT" | "INT4" | "SERIAL" | "MEDIUMINT" | "MEDIUMINT UNSIGNED"
            | "SMALLINT UNSIGNED",
        ) => &["i32", "i16"],
        (_, "INTEGER UNSIGNED" | "INT UNSIGNED") => &["u32", "i32"],
        (_, "BIGINT" | "BIGINT UNSIGNED" | "INT8" | "BIGSERIAL") => &INTEGERS,
        (_, "REAL" | "FLOAT" | "FLOAT4") => &["f32"],
        (_, "DOUBLE" | "DOUBLE PRECISION" | "FLOAT8") => &["f64", "f32"],
        (_, "DECIMAL" | "NUMERIC" | "DEC") => &[DECIMAL],
        (
            _,
            "TEXT" | "VARCHAR" | "CHARACTER VARYING" | "CHAR" | "CHARACTER" | "NVARCHAR" | "CLOB"
            | "CITEXT",
        )
        | (_, "TINYTEXT" | "MEDIUMTEXT" | "LONGTEXT" | "ENUM") => &["String"],
        (_, "BYTEA" | "BLOB" | "TINYBLOB" | "MEDIUMBLOB" | "LONGBLOB" | "BINARY" | "VARBINARY") => {
            &[BYTES]
        }
        (_, "UUID") => &[UUID],
        (_, "TIMESTAMPTZ" | "TIMESTAMP WITH TIME ZONE") => &[INSTANT],
        (_, "TIMESTAMP" | "DATETIME") => &[INSTANT, DATE_TIME],
        (_, "DATE") => &[DATE],
        (_, "TIME" | "TIME WITHOUT TIME ZONE") => &[TIME],
        (_, "JSON" | "JSONB") => &[JSON],
        _ => return Err(unknown),
    })
}
