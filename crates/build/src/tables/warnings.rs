//! Tables that work, but likely not as their author means.

use sestina_schema::{Database, Role};

use super::entities::Field;
use super::report::Finding;
use super::schema::{Table, Unique};
use super::types::RustType;

pub(super) fn of(name: &str, table: &Table, database: Database, fields: &[Field]) -> Vec<Finding> {
    let mut warnings = blocked_names(name, table, database, fields);
    if database != Database::Sqlite {
        return warnings;
    }
    let defaulted_times = fields
        .iter()
        .filter(|field| field.description.has_default && field.rust == RustType::Instant);
    for column in defaulted_times.filter_map(|field| table.column(&field.column)) {
        let default = column.default.as_deref().unwrap_or_default();
        if default.contains("CURRENT_TIMESTAMP") || default.contains("DATETIME(") {
            warnings.push(column.origin.says(format!(
                "SQLite compares times as text, and this default of `{name}.{}` is not in the format that sqlx writes: \
                 use (strftime('%Y-%m-%dT%H:%M:%S+00:00'))",
                column.name
            )));
        }
    }
    warnings
}

fn blocked_names(name: &str, table: &Table, database: Database, fields: &[Field]) -> Vec<Finding> {
    let Some(deleted) = fields
        .iter()
        .find(|field| field.description.role == Role::Deleted)
    else {
        return Vec::new();
    };
    let deleted = &deleted.column;
    let fix = match database {
        Database::MySql => {
            "add to it a generated column that is 1 in a live row and NULL in a deleted one"
                .to_owned()
        }
        _ => format!("make it a unique index with a WHERE on {deleted}"),
    };

    let keys: Vec<&Field> = fields
        .iter()
        .filter(|field| field.description.is_key)
        .collect();
    let is_aware = |part: &String| {
        table
            .column(part)
            .map_or(part.contains(deleted), |column| column.is_computed)
    };
    let holds_key =
        |parts: &[String]| !keys.is_empty() && keys.iter().all(|key| parts.contains(&key.column));
    let blind = table
        .uniques
        .iter()
        .filter(|unique| !unique.parts.iter().any(is_aware) && !holds_key(&unique.parts));
    let warning = |unique: &Unique| {
        let parts = unique.parts.join(", ");
        unique.origin.says(format!(
            "UNIQUE ({parts}) does not tell live rows of `{name}` from deleted ones: {fix}"
        ))
    };

    let natural_key = keys
        .iter()
        .find(|key| key.rust == RustType::String)
        .map(|key| {
            let fix = "restore it, or give the table a generated key";
            table.origin.says(format!(
                "a deleted row of `{name}` keeps its key `{}` taken: {fix}",
                key.column
            ))
        });
    blind.map(warning).chain(natural_key).collect()
}
