//! Checks what build.rs asks for against what the migrations leave.

use super::schema::Schema;
use super::{Report, Tables};
use crate::names::is_usable;

const ROLES: [&str; 10] = [
    "plain",
    "unaudited",
    "insert_only",
    "read_only",
    "generated",
    "tenant",
    "created",
    "updated",
    "deleted",
    "version",
];

/// An option that names nothing is a typing mistake, and may be a tenant that is not enforced.
pub(super) fn check(schemas: &[Schema], options: &Tables, report: &mut Report) {
    let tables = || schemas.iter().flat_map(|schema| &schema.tables);
    let has_column = |name: &str| {
        let (wanted, column) = name.rsplit_once('.').unwrap_or_default();
        tables().any(|(name, table)| {
            (wanted == "*" || wanted == name) && table.column(column).is_some()
        })
    };
    let skipped_columns = options
        .skipped
        .iter()
        .filter(|(name, _)| name.contains('.') && tables().all(|(table, _)| table != name));
    for (name, _) in options
        .types
        .iter()
        .chain(&options.roles)
        .chain(skipped_columns)
        .filter(|(name, _)| !has_column(name))
    {
        report.errors.push(format!(
            "build.rs names the column `{name}`, which no migration leaves"
        ));
    }
    for (name, entity) in &options.names {
        if !tables().any(|(table, _)| table == name) {
            report.errors.push(format!(
                "build.rs names the table `{name}`, which no migration leaves"
            ));
        } else if !is_usable(entity) {
            report
                .errors
                .push(format!("`{entity}` can't be the name of a struct"));
        }
    }
    for (name, rust) in options
        .types
        .iter()
        .filter(|(_, rust)| syn::parse_str::<syn::Type>(rust).is_err())
    {
        report
            .errors
            .push(format!("`{rust}`, given for `{name}`, is not a Rust type"));
    }
    for (name, role) in options
        .roles
        .iter()
        .filter(|(_, role)| !ROLES.contains(&role.as_str()))
    {
        report.errors.push(format!(
            "`{role}`, given for `{name}`, is not one of {}",
            ROLES.join(", ")
        ));
    }
}
