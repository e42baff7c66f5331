//! What build.rs and sestina.yaml ask for, and whether the migrations leave what they name.

use sestina_contract::{Edition, ProjectOptions};
use sestina_schema::Role;

use super::Tables;
use super::report::{Finding, Origin, Report};
use super::schema::Schema;
use crate::names::is_usable;

pub(super) struct Options<'o> {
    pub tables: &'o Tables,
    pub project: &'o ProjectOptions,
    pub edition: Edition,
}

/// What `.column_role(…)` says of a column.
#[derive(Clone, Copy)]
pub(super) struct StatedRole {
    pub role: Role,
    pub is_unaudited: bool,
}

impl StatedRole {
    fn parse(word: &str) -> Option<Self> {
        let role = if ["plain", "unaudited"].contains(&word) {
            Role::Plain
        } else {
            Role::from_word(word)?
        };
        Some(Self {
            role,
            is_unaudited: word == "unaudited",
        })
    }
}

impl Options<'_> {
    pub fn skips(&self, name: &str) -> bool {
        self.tables
            .skipped
            .iter()
            .any(|(skipped, _)| skipped == name)
    }

    pub fn skips_column(&self, table: &str, column: &str) -> bool {
        of_column(&self.tables.skipped, table, column).is_some()
    }

    pub fn ignores(&self, statement: &Origin) -> bool {
        self.tables
            .ignored
            .iter()
            .any(|ignored| statement.to_string().replace('\\', "/").ends_with(ignored))
    }

    pub fn entity_name(&self, table: &str) -> Option<&str> {
        of_table(&self.tables.names, table)
    }

    pub fn audit_name(&self, table: &str) -> Option<&str> {
        of_table(&self.tables.audit_names, table)
    }

    pub fn sequence(&self, table: &str) -> Option<&str> {
        of_table(&self.tables.sequences, table)
    }

    pub fn rust_type(&self, table: &str, column: &str) -> Option<&str> {
        of_column(&self.tables.types, table, column)
    }

    pub fn role(&self, table: &str, column: &str) -> Option<StatedRole> {
        StatedRole::parse(of_column(&self.tables.roles, table, column)?)
    }

    /// Flyway does not mind the case of a placeholder's name.
    pub fn placeholder_value(&self, name: &str) -> Option<String> {
        let found = self
            .project
            .placeholders
            .iter()
            .find(|(own, _)| own.eq_ignore_ascii_case(name));
        found.map(|(_, value)| value.clone())
    }

    /// An option that names nothing is a typing mistake, and may be a tenant that is not enforced.
    pub fn check(&self, schemas: &[Schema], report: &mut Report) {
        let Tables {
            names,
            audit_names,
            sequences,
            types,
            roles,
            skipped,
            ..
        } = self.tables;
        let tables = || schemas.iter().flat_map(|schema| &schema.tables);
        let has_table = |name: &String| tables().any(|(table, _)| table == name);
        let has_column = |name: &str| {
            let (wanted, column) = name.rsplit_once('.').unwrap_or_default();
            tables().any(|(name, table)| {
                (wanted == "*" || wanted == name) && table.column(column).is_some()
            })
        };
        let mut error = |message: String| report.errors.push(Finding::unlocated(message));

        let skipped_columns = skipped
            .iter()
            .filter(|(name, _)| name.contains('.') && !has_table(name));
        for (name, _) in types
            .iter()
            .chain(roles)
            .chain(skipped_columns)
            .filter(|(name, _)| !has_column(name))
        {
            error(format!(
                "build.rs names the column `{name}`, which no migration leaves"
            ));
        }
        for (name, _) in names
            .iter()
            .chain(audit_names)
            .chain(sequences)
            .filter(|(name, _)| !has_table(name))
        {
            error(format!(
                "build.rs names the table `{name}`, which no migration leaves"
            ));
        }
        for (_, entity) in names.iter().filter(|(_, entity)| !is_usable(entity)) {
            error(format!("`{entity}` can't be the name of a struct"));
        }
        for (name, rust) in types
            .iter()
            .filter(|(_, rust)| syn::parse_str::<syn::Type>(rust).is_err())
        {
            error(format!("`{rust}`, given for `{name}`, is not a Rust type"));
        }
        for (name, role) in roles
            .iter()
            .filter(|(_, role)| StatedRole::parse(role).is_none())
        {
            let known = Role::SPECIAL.map(Role::word).join(", ");
            error(format!(
                "`{role}`, given for `{name}`, is not one of plain, unaudited, {known}"
            ));
        }
    }
}

fn of_table<'o>(options: &'o [(String, String)], table: &str) -> Option<&'o str> {
    options
        .iter()
        .rfind(|(name, _)| name == table)
        .map(|(_, value)| value.as_str())
}

/// An option for this table's column comes before one for every table's.
fn of_column<'o>(options: &'o [(String, String)], table: &str, column: &str) -> Option<&'o str> {
    let given = |table: &str| {
        options
            .iter()
            .rfind(|(name, _)| name.rsplit_once('.') == Some((table, column)))
    };
    given(table)
        .or_else(|| given("*"))
        .map(|(_, value)| value.as_str())
}
