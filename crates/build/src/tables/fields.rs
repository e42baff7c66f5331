//! One column, as each database has it, to one field: its Rust type, and who writes it.

use sestina_contract::Edition;
use sestina_schema::{Database, Description, Role, SqlType};

use super::editions::UPGRADE;
use super::entities::{Field, Versions};
use super::report::{Finding, Report};
use super::schema::{Column, Sort};
use super::types::{self, RustType};

/// One column as each database has it.
struct Columns<'c> {
    /// As `table.column`.
    whole: String,
    all: Vec<(Database, &'c Column)>,
    /// That of the database that is richest in types.
    first: &'c Column,
    is_key: bool,
    is_nullable: bool,
}

impl Versions<'_> {
    /// `None` for a column that is left out. `earlier` are the fields before it.
    pub(super) fn field(
        &self,
        name: &str,
        earlier: &[Field],
        report: &mut Report,
    ) -> Result<Option<Field>, Finding> {
        let Some(columns) = self.columns(name)? else {
            return Ok(None);
        };
        let own_type = self
            .options
            .rust_type(self.name, name)
            .map(|code| RustType::Own(code.to_owned()));
        let held = match (self.shared_types(&columns, report), &own_type) {
            (Ok(held), None) if held.is_empty() => return Ok(None),
            (Err(error), None) => return Err(error),
            (held, _) => held.unwrap_or_default(),
        };

        let stated = self.options.role(self.name, name);
        let role = stated.map_or_else(
            || self.implied_role(&columns, &held, earlier, report),
            |stated| stated.role,
        );
        // SQLite's TEXT holds many types, and the role tells which.
        let is_stamp = matches!(role, Role::Created | Role::Updated | Role::Deleted);
        let by_role = held
            .iter()
            .find(|rust| is_stamp && (rust.is_timestamp() || **rust == RustType::Bool));
        let Some(rust) = own_type.or(by_role.or(held.first()).cloned()) else {
            return Ok(None);
        };

        // Were it a plain column, every tenant would see every row.
        if role == Role::Tenant && columns.is_nullable && self.sort() != Sort::View {
            let whole = &columns.whole;
            let help =
                format!("if it is no tenant, say `.column_role({whole:?}, \"plain\")` in build.rs");
            let message = format!(
                "`{whole}` is nullable, and repositories never show a row that has no tenant"
            );
            report.warn(
                columns
                    .first
                    .origin
                    .says(format!("{message}\n  help: {help}")),
            );
        }

        let is_filled = columns.all.iter().all(|(_, column)| column.is_filled());
        let is_numbered_part = self.first().key.len() > 1
            && columns.first.is_serial
            && self.options.edition >= Edition::Two;
        let description = Description {
            name: Some(name.to_owned()),
            is_key: columns.is_key,
            role,
            is_unaudited: stated.is_some_and(|stated| stated.is_unaudited),
            has_default: is_filled && role.is_inserted() && (!columns.is_key || is_numbered_part),
            sequence: None,
            storage: types::storage(&columns.all, &rust),
        };
        let is_nullable = columns.is_nullable && role != Role::Tenant;
        Ok(Some(Field {
            name: String::new(),
            column: name.to_owned(),
            rust,
            is_nullable,
            description,
        }))
    }

    /// `None` for a computed column that only some databases need, as MySQL does for a partial
    /// index.
    fn columns(&self, name: &str) -> Result<Option<Columns<'_>>, Finding> {
        let all: Vec<_> = self
            .tables
            .iter()
            .filter_map(|(database, table)| Some((*database, table.column(name)?)))
            .collect();
        let first = all[0].1;
        let whole = format!("{}.{name}", self.name);
        if let Some((lacking, _)) = self
            .tables
            .iter()
            .find(|(_, table)| table.column(name).is_none())
        {
            let missing = first.origin.says(format!(
                "`{whole}` is missing from the {} migrations",
                lacking.folder_name()
            ));
            return if all.iter().all(|(_, column)| column.is_computed) {
                Ok(None)
            } else {
                Err(missing)
            };
        }

        let is_key = self.first().key.iter().any(|key| key == name);
        let is_view = self.sort() == Sort::View;
        let differing = all
            .iter()
            .find(|(_, column)| column.is_not_null != first.is_not_null && !is_key && !is_view);
        if let Some((_, other)) = differing {
            let message = format!(
                "`{whole}` has another NOT NULL at {} than at {}",
                other.origin, first.origin
            );
            return Err(Finding::unlocated(message));
        }
        // No database promises anything of a view's columns.
        let is_nullable = is_view || (!first.is_not_null && !is_key);
        Ok(Some(Columns {
            whole,
            all,
            first,
            is_key,
            is_nullable,
        }))
    }

    /// The best fit comes first. It is empty if the column is left out, of which this warns.
    fn shared_types(
        &self,
        columns: &Columns<'_>,
        report: &mut Report,
    ) -> Result<Vec<RustType>, Finding> {
        let whole = &columns.whole;
        let has_own_type = self
            .options
            .rust_type(self.name, &columns.first.name)
            .is_some();
        let is_optional =
            self.sort() == Sort::View || columns.all.iter().all(|(_, column)| column.is_optional());
        let mut warn = |column: &Column, message: String| {
            if !has_own_type {
                report.warn(column.origin.says(message));
            }
        };

        let mut lists = Vec::new();
        for (database, column) in &columns.all {
            let mut held = types::held_by(&column.sql_type);
            if let SqlType::SqliteNumeric(meant) = &column.sql_type {
                let (harm, better) = match **meant {
                    SqlType::Json => ("turns a JSON number into its own", "JSON_TEXT"),
                    _ => ("rounds it to a float", "DECIMAL_TEXT"),
                };
                warn(
                    column,
                    format!(
                        "`{whole}` is {}: SQLite {harm}, which {better} would avoid",
                        column.declared
                    ),
                );
            }
            if held.is_empty() {
                let problem = match column.declared.as_str() {
                    "" => format!("the type of `{whole}` is not known"),
                    declared => format!("no Rust type is known for `{whole}`, which is {declared}"),
                };
                let help =
                    format!("say `.column_type({whole:?}, …)` or `.skip({whole:?})` in build.rs");
                if is_optional && !columns.is_key {
                    warn(
                        column,
                        format!("{problem}, so its entity leaves it out\n  help: {help}"),
                    );
                    return Ok(Vec::new());
                }
                let rust = types::last_resort(&column.sql_type, *database);
                let rust =
                    rust.ok_or_else(|| column.origin.says(format!("{problem}\n  help: {help}")))?;
                warn(
                    column,
                    format!(
                        "{problem}, and an insert needs it, so it is a `{}` in the database's own form",
                        rust.code()
                    ),
                );
                held.push(rust);
            }
            lists.push(held);
        }

        let shared: Vec<_> = lists[0]
            .iter()
            .filter(|rust| lists.iter().all(|held| held.contains(rust)))
            .cloned()
            .collect();
        if shared.is_empty() {
            let declared: Vec<_> = columns
                .all
                .iter()
                .map(|(_, column)| format!("{} at {}", column.declared, column.origin))
                .collect();
            return Err(Finding::unlocated(format!(
                "no Rust type fits `{whole}`, which is {}",
                declared.join(", and ")
            )));
        }
        Ok(shared)
    }

    /// What its name and its type say of who writes it.
    fn implied_role(
        &self,
        columns: &Columns<'_>,
        held: &[RustType],
        earlier: &[Field],
        report: &mut Report,
    ) -> Role {
        let is_time = held.iter().any(RustType::is_timestamp);
        let is_integer = held.first().is_some_and(RustType::is_integer);
        let is_latest = self.options.edition >= Edition::Two;
        let is_computed = columns.all.iter().any(|(_, column)| column.is_computed);
        let whole = &columns.whole;
        let mut plain_because = |reason: &str, help: &str| {
            if self.sort() == Sort::Table {
                report.warn(
                    columns
                        .first
                        .origin
                        .says(format!("`{whole}` {reason}\n  help: {help}")),
                );
            }
            Role::Plain
        };
        let say_so =
            format!("say `.column_role({whole:?}, \"plain\")` in build.rs if that is meant");

        let role = match columns.first.name.to_lowercase().replace('_', "").as_str() {
            "tenantid" => Role::Tenant,
            _ if is_computed => Role::ReadOnly,
            _ if columns.first.is_always_serial && !columns.is_key && is_latest => Role::ReadOnly,
            "createdat" if is_time => Role::Created,
            _ if columns.is_key => Role::Plain,
            "updatedat" if is_time => Role::Updated,
            "deletedat" if is_time && columns.is_nullable => Role::Deleted,
            "deletedat" => plain_because(
                "is not a nullable time, so a delete removes its row for good",
                &say_so,
            ),
            "version" if is_integer && (!columns.is_nullable || is_latest) => Role::Version,
            "version" if is_integer => plain_because(
                "is nullable, so in edition 1 it does not lock its row",
                UPGRADE,
            ),
            _ => Role::Plain,
        };
        let is_taken =
            role.is_single() && earlier.iter().any(|field| field.description.role == role);
        if is_taken {
            plain_because(
                &format!("is a second `{}`, so it is a plain column", role.word()),
                &say_so,
            )
        } else {
            role
        }
    }
}
