//! Compares entities with their live tables, so that a difference stops the start and not the first
//! request.

use sestina_schema::SqlType;
use sestina_schema::sql::TableName;

use super::catalog::LiveColumn;
use super::session::Session;
use super::{TableCheck, refusal};
use crate::schema::{ColumnInfo, Field, Role, Table};
use crate::value::Kind;
use crate::{Dialect, Result};

pub(super) async fn run(session: &mut Session, tables: &[&Table], check: TableCheck) -> Result<()> {
    if check == TableCheck::Off || tables.is_empty() {
        return Ok(());
    }
    let dialect = session.dialect;
    let name_of = |table: &&Table| TableName {
        schema: table.schema(dialect).map(str::to_owned),
        name: table.name.to_owned(),
    };
    let names: Vec<TableName> = tables.iter().map(name_of).collect();
    let found = match session.columns(&names).await {
        // A program that only asks for warnings must start as it always has.
        Err(error) if check == TableCheck::Warn => {
            tracing::warn!(%error, "can't compare the entities with the database");
            return Ok(());
        }
        found => found?,
    };

    let differences: Vec<String> = tables
        .iter()
        .zip(&found)
        .flat_map(|(table, live)| differences(table, live, dialect))
        .collect();
    if check == TableCheck::Warn {
        differences.iter().for_each(|difference| {
            tracing::warn!("an entity does not match the database: {difference}")
        });
    } else if !differences.is_empty() {
        return Err(refusal(format!(
            "the entities do not match the database:\n  {}\nChange the tables, or leave out what the service does not use with \
             `.skip(…)` in build.rs. SESTINA_CHECK_TABLES=warn starts it anyway.",
            differences.join("\n  ")
        )));
    }
    Ok(())
}

fn differences(table: &Table, live: &[LiveColumn], dialect: Dialect) -> Vec<String> {
    let name = table.schema(dialect).map_or_else(
        || table.name.to_owned(),
        |schema| format!("{schema}.{}", table.name),
    );
    if live.is_empty() {
        return vec![format!("{name} is missing")];
    }

    let mut differences = Vec::new();
    for column in &table.columns {
        let Field {
            column: wanted,
            kind,
            ..
        } = column.field;
        let is_it = |live: &&LiveColumn| {
            live.name == wanted
                || (dialect != Dialect::Postgres && live.name.eq_ignore_ascii_case(wanted))
        };
        let Some(live) = live.iter().find(is_it) else {
            differences.push(format!("{name}.{wanted} is missing"));
            continue;
        };
        if !holds(&live.sql_type, column.field, table.is_view, dialect) {
            differences.push(format!(
                "{name}.{wanted} is {}, and its field holds {}",
                live.declared,
                described(kind)
            ));
        }
        if let Some(problem) = nullability(column, live).filter(|_| !table.is_view) {
            differences.push(format!("{name}.{wanted} {problem}"));
        }
    }
    differences
}

fn holds(live: &SqlType, field: Field, is_view: bool, dialect: Dialect) -> bool {
    let is_cast = field.storage.postgres_type.is_some();
    match (dialect, live, field.kind) {
        // A view is only read, and its columns have no declared types there.
        (Dialect::Sqlite, ..) if is_view => true,
        (Dialect::Sqlite, SqlType::Other(_), _) => true,
        // Any column holds what it is given, unless it turns text into numbers or the reverse.
        (Dialect::Sqlite, SqlType::Text, kind) => SqlType::SqliteText.holds(kind),
        (
            Dialect::Sqlite,
            SqlType::Uuid
            | SqlType::Timestamp
            | SqlType::Date
            | SqlType::Time
            | SqlType::Json
            | SqlType::Decimal,
            Kind::Text,
        ) => true,
        (Dialect::Sqlite, SqlType::Instant, Kind::DateTime)
        | (Dialect::Sqlite, SqlType::Bool, Kind::Integer) => true,
        (Dialect::Sqlite | Dialect::MySql, live, Kind::Bool) if live.is_integer() => true,
        (_, SqlType::Text | SqlType::PaddedText, Kind::Uuid) => field.storage.is_text,
        (Dialect::MySql, SqlType::Text, Kind::Json | Kind::Bytes)
        | (Dialect::MySql, SqlType::Other(_), Kind::Bytes) => true,
        (Dialect::MySql, SqlType::Bytes, Kind::Text | Kind::Uuid)
        | (Dialect::MySql, SqlType::Bool, Kind::Integer) => true,
        (Dialect::Postgres, SqlType::Enum(_), Kind::Text) => is_cast || is_view,
        (Dialect::Postgres, SqlType::Written(_) | SqlType::Other(_), Kind::Text) => {
            field.storage.is_postgres_text
        }
        (_, live, kind) => live.holds(kind),
    }
}

fn nullability(column: &ColumnInfo, live: &LiveColumn) -> Option<&'static str> {
    match (column.field.is_nullable, live.is_not_null) {
        // No repository reads a row that has no tenant, and a key that is stated by hand may only
        // be unique.
        (false, false) if column.role != Role::Tenant && !column.is_key => {
            Some("is nullable, and its field is not an Option")
        }
        (true, true) if column.role.is_inserted() => {
            Some("is NOT NULL, and its field is an Option")
        }
        _ => None,
    }
}

fn described(kind: Kind) -> String {
    let words = match kind {
        Kind::Bool => "a bool",
        Kind::Integer => "an integer",
        Kind::Float => "a float",
        Kind::Decimal => "a decimal",
        Kind::Text => "text",
        Kind::Bytes => "bytes",
        Kind::Uuid => "a UUID",
        Kind::Instant => "a time with a zone",
        Kind::DateTime => "a time with no zone",
        Kind::Date => "a date",
        Kind::Time => "a time of day",
        Kind::Json => "JSON",
        Kind::List(item) => return format!("a list, each item {}", described(*item)),
    };
    words.to_owned()
}
