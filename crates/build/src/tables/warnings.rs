//! Tables that work, but likely not as their author means.

use super::entities::Field;
use super::schema::Table;
use super::types::INSTANT;
use crate::migrations::Database;

pub(super) fn of(name: &str, table: &Table, database: Database, fields: &[Field]) -> Vec<String> {
    let mut warnings = blocked_names(name, table, database, fields);
    let defaulted_times = fields
        .iter()
        .filter(|field| field.has_default && field.rust == INSTANT);
    for column in defaulted_times
        .filter_map(|field| table.column(&field.column))
        .filter(|_| database == Database::Sqlite)
    {
        if column.default.as_ref().is_some_and(|default| {
            default.contains("CURRENT_TIMESTAMP") || default.contains("DATETIME(")
        }) {
            warnings.push(format!(
                "{}: SQLite compares times as text, and this default of `{name}.{}` is not in the format that sqlx writes: \
                 use (strftime('%Y-%m-%dT%H:%M:%S+00:00'))",
                column.origin, column.name
            ));
        }
    }
    warnings
}

fn blocked_names(name: &str, table: &Table, database: Database, fields: &[Field]) -> Vec<String> {
    let Some(deleted) = fields
        .iter()
        .find(|field| field.role == "deleted")
        .map(|field| &field.column)
    else {
        return Vec::new();
    };
    let fix = match database {
        Database::MySql => {
            "add to it a generated column that is 1 in a live row and NULL in a deleted one"
                .to_owned()
        }
        _ => format!("make it a unique index with a WHERE on {deleted}"),
    };
    let is_aware = |part: &String| {
        table
            .column(part)
            .map_or(part.contains(deleted), |column| column.is_computed)
    };
    let holds_key = |parts: &[String]| {
        fields
            .iter()
            .filter(|field| field.is_key)
            .all(|key| parts.contains(&key.column))
    };
    let blind = table
        .uniques
        .iter()
        .filter(|unique| !unique.parts.iter().any(is_aware) && !holds_key(&unique.parts));
    let warning = |origin, parts| {
        format!(
            "{origin}: UNIQUE ({parts}) does not tell live rows of `{name}` from deleted ones: {fix}"
        )
    };
    let natural_key = fields.iter().find(|field| field.is_key && field.rust == "String").map(|key| {
        format!(
            "{}: a deleted row of `{name}` keeps its key `{}` taken: restore it, or give the table a generated key",
            table.origin, key.column
        )
    });
    blind
        .map(|unique| warning(&unique.origin, unique.parts.join(", ")))
        .chain(natural_key)
        .collect()
}
