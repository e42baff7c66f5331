//! What one column's name and SQL types say of it.

use super::schema::Column;
use super::types::{self, DATE_TIME, INSTANT, INTEGERS};
use crate::migrations::Database;

/// At least one, and the best fit first.
pub(super) fn shared_types(
    name: &str,
    columns: &[(Database, &Column)],
) -> Result<Vec<&'static str>, String> {
    let held = |(database, column): &(Database, &Column)| {
        types::held_by(
            if column.cast.is_some() {
                "TEXT"
            } else {
                &column.sql_type
            },
            *database,
        )
        .map_err(|why| {
            let help = format!("or use `.skip({name:?})` in build.rs");
            format!(
                "{}: `{name}` is {}: {why}\n  help: change it, {help}",
                column.origin, column.sql_type
            )
        })
    };
    let held = columns.iter().map(held).collect::<Result<Vec<_>, _>>()?;
    let shared: Vec<_> = held[0]
        .iter()
        .copied()
        .filter(|rust| held.iter().all(|others| others.contains(rust)))
        .collect();
    Some(shared)
        .filter(|shared| !shared.is_empty())
        .ok_or_else(|| {
            let declared: Vec<_> = columns
                .iter()
                .map(|(_, column)| format!("{} at {}", column.sql_type, column.origin))
                .collect();
            format!(
                "no Rust type fits `{name}`, which is {}",
                declared.join(", and ")
            )
        })
}

/// `None` for a column that is named for soft delete and can't serve it, since a delete would then be for good.
pub(super) fn implied_role(
    column: &str,
    held: &[&str],
    is_nullable: bool,
    is_computed: bool,
) -> Option<&'static str> {
    let is_time = held.contains(&INSTANT) || held.contains(&DATE_TIME);
    Some(match column.to_lowercase().replace('_', "").as_str() {
        "tenantid" => "tenant",
        _ if is_computed => "read_only",
        "createdat" if is_time => "created",
        "updatedat" if is_time => "updated",
        "deletedat" => (is_time && is_nullable).then_some("deleted")?,
        "version" if held.first().is_some_and(|rust| INTEGERS.contains(rust)) && !is_nullable => {
            "version"
        }
        _ => "plain",
    })
}
