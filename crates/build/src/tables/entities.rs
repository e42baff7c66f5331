//! Joins the databases' tables into one entity each. Where they disagree, one program could not run on both.

use indexmap::IndexSet;

use super::columns::{implied_role, shared_types};
use super::schema::{Column, Schema, Table};
use super::types::{self, BYTES, DATE_TIME, INSTANT, UUID};
use super::{Report, Tables, warnings};
use crate::migrations::Database;
use crate::names::{Case, Scope, identifier};

pub(super) struct Entity {
    pub name: String,
    pub schema: Option<String>,
    pub table: String,
    pub fields: Vec<Field>,
}

pub(super) struct Field {
    pub name: String,
    pub column: String,
    pub rust: String,
    pub is_nullable: bool,
    pub is_key: bool,
    pub has_default: bool,
    pub role: String,
    pub postgres_type: Option<String>,
    pub is_mysql_enum: bool,
}

/// One table as each database has it.
struct Versions<'v> {
    name: &'v str,
    tables: Vec<(Database, &'v Table)>,
    options: &'v Tables,
}

pub(super) fn of(schemas: &[Schema], options: &Tables, report: &mut Report) -> Vec<Entity> {
    let names: IndexSet<&String> = schemas
        .iter()
        .flat_map(|schema| schema.tables.keys())
        .collect();
    let mut entities: Vec<Entity> = Vec::new();
    for name in names.into_iter().filter(|name| !options.skips(name)) {
        let tables: Vec<_> = schemas
            .iter()
            .filter_map(|schema| Some((schema.database, schema.tables.get(name)?)))
            .collect();
        let (origin, skip) = (
            &tables[0].1.origin,
            format!("`.skip({name:?})` in build.rs"),
        );
        if let Some(lacking) = schemas
            .iter()
            .find(|schema| !schema.tables.contains_key(name))
        {
            let folder = lacking.database.folder_name();
            report.errors.push(format!(
                "{origin}: `{name}` is missing from the {folder} migrations: add it, or {skip}"
            ));
        } else if tables.iter().all(|(_, table)| table.key.is_empty()) {
            report.warnings.push(format!(
                "{origin}: `{name}` has no primary key, so it gets no entity: add one, or {skip}"
            ));
        } else if let Some(entity) = (Versions {
            name,
            tables,
            options,
        })
        .entity(report)
        {
            let clashes = |a: &Entity, b: &Entity| {
                a.name == b.name || a.name.strip_prefix("New") == Some(&b.name)
            };
            if let Some(other) = entities
                .iter()
                .find(|other| clashes(other, &entity) || clashes(&entity, other))
            {
                let other = &other.table;
                report.errors.push(format!(
                    "the entities of `{other}` and `{name}` clash: use `.name({name:?}, …)` in build.rs"
                ));
            }
            entities.push(entity);
        }
    }
    entities
}

impl Versions<'_> {
    fn entity(&self, report: &mut Report) -> Option<Entity> {
        let first = self.tables[0].1;
        if let Some((_, other)) = self.tables.iter().find(|(_, table)| table.key != first.key) {
            report.errors.push(format!(
                "`{}` has one primary key at {}, and another at {}",
                self.name, first.origin, other.origin
            ));
            return None;
        }
        if let Some(key) = first
            .key
            .iter()
            .find(|key| self.option(&self.options.skipped, key).is_some())
        {
            report.errors.push(format!(
                "`{}.{key}` is part of the key, so it can't be skipped",
                self.name
            ));
        }
        let names: IndexSet<&str> = self
            .tables
            .iter()
            .flat_map(|(_, table)| &table.columns)
            .map(|column| &*column.name)
            .collect();
        let kept = names
            .into_iter()
            .filter(|name| self.option(&self.options.skipped, name).is_none());
        let mut fields: Vec<Field> = kept
            .filter_map(|name| {
                self.field(name)
                    .map_err(|error| report.errors.push(error))
                    .ok()?
            })
            .collect();

        let columns: Vec<&str> = fields.iter().map(|field| &*field.column).collect();
        let names = Scope::default().claim_all(&columns, Case::Snake);
        fields
            .iter_mut()
            .zip(names)
            .for_each(|(field, name)| field.name = name);
        self.settle_key(&mut fields);
        for (database, table) in &self.tables {
            report
                .warnings
                .extend(warnings::of(self.name, table, *database, &fields));
        }
        let name = self
            .options
            .names
            .iter()
            .rfind(|(table, _)| table == self.name)
            .map(|(_, name)| name.clone());
        let name = name
            .unwrap_or_else(|| identifier(&format!("{} row", singular(self.name)), Case::Pascal));
        Some(Entity {
            name,
            schema: first.schema.clone(),
            table: first.name.clone(),
            fields,
        })
    }

    /// `None` for a computed column that only some databases need, as MySQL does for a partial index.
    fn field(&self, name: &str) -> Result<Option<Field>, String> {
        let columns: Vec<(Database, &Column)> = self
            .tables
            .iter()
            .filter_map(|(database, table)| Some((*database, table.column(name)?)))
            .collect();
        let (first, whole) = (columns[0].1, format!("{}.{name}", self.name));
        if let Some((lacking, _)) = self
            .tables
            .iter()
            .find(|(_, table)| table.column(name).is_none())
        {
            let missing = format!(
                "{}: `{whole}` is missing from the {} migrations",
                first.origin,
                lacking.folder_name()
            );
            return if columns.iter().all(|(_, column)| column.is_computed) {
                Ok(None)
            } else {
                Err(missing)
            };
        }
        let is_key = self.tables[0].1.key.iter().any(|key| key == name);
        let differs = |other: &Column, how: &str| {
            format!(
                "`{whole}` has {how} at {} than at {}",
                other.origin, first.origin
            )
        };
        if let Some((_, other)) = columns
            .iter()
            .find(|(_, column)| column.is_not_null != first.is_not_null && !is_key)
        {
            return Err(differs(other, "another NOT NULL"));
        }
        let is_nullable = !first.is_not_null && !is_key;
        let (held, stated_role) = (
            shared_types(&whole, &columns),
            self.option(&self.options.roles, name),
        );
        let is_computed = columns.iter().any(|(_, column)| column.is_computed);
        let role = match stated_role {
            Some(role) => role,
            None => {
                implied_role(name, held.as_deref().unwrap_or_default(), is_nullable, is_computed).ok_or_else(|| {
                    format!(
                        "{}: `{whole}` must be a nullable time, or say `.column_role({whole:?}, \"plain\")` in build.rs",
                        first.origin
                    )
                })?
            }
        };
        let rust = match self.option(&self.options.types, name) {
            Some(rust) => rust.to_owned(),
            None => {
                // SQLite's TEXT holds many types, and the role tells which.
                let (held, is_time) = (held?, ["created", "updated", "deleted"].contains(&role));
                held.iter()
                    .find(|rust| is_time && [INSTANT, DATE_TIME, "bool"].contains(rust))
                    .unwrap_or(&held[0])
                    .to_string()
            }
        };
        if role == "tenant" && is_nullable {
            return Err(format!(
                "{}: `{whole}` must be NOT NULL, or say `.column_role({whole:?}, \"plain\")` in build.rs",
                first.origin
            ));
        }
        let is_filled = columns
            .iter()
            .all(|(_, column)| column.default.is_some() || column.is_serial);
        let has_default =
            is_filled && matches!(role, "plain" | "unaudited" | "insert_only") && !is_key;
        Ok(Some(Field {
            name: String::new(),
            column: name.to_owned(),
            rust,
            is_nullable,
            is_key,
            has_default,
            role: role.into(),
            postgres_type: first.cast.clone(),
            is_mysql_enum: columns
                .iter()
                .any(|(_, column)| column.sql_type.starts_with("ENUM(")),
        }))
    }

    /// The tenant is no part of an id, since the repository adds it.
    fn settle_key(&self, fields: &mut [Field]) {
        if fields
            .iter()
            .any(|field| field.is_key && field.role != "tenant")
        {
            fields
                .iter_mut()
                .filter(|field| field.role == "tenant")
                .for_each(|field| field.is_key = false);
        }
        let mut keys: Vec<&mut Field> = fields.iter_mut().filter(|field| field.is_key).collect();
        let [key] = keys.as_mut_slice() else { return };
        let is_made = |(database, table): &(Database, &Table)| {
            table.column(&key.column).is_some_and(|column| {
                let is_rowid = *database == Database::Sqlite
                    && column.sql_type == "INTEGER"
                    && table.key.len() == 1;
                let is_uuid = types::held_by(&column.sql_type, *database)
                    .is_ok_and(|held| held.contains(&UUID));
                !column.is_reference
                    && (column.is_serial || is_rowid || (is_uuid && key.rust != BYTES))
            })
        };
        if key.role == "plain"
            && self.option(&self.options.roles, &key.column).is_none()
            && self.tables.iter().all(is_made)
        {
            key.role = "generated".to_owned();
        }
    }

    /// An option for this table's column comes before one for every table's.
    fn option<'o>(&self, options: &'o [(String, String)], column: &str) -> Option<&'o str> {
        let given = |table: &str| {
            options
                .iter()
                .rfind(|(name, _)| name.rsplit_once('.') == Some((table, column)))
        };
        given(self.name)
            .or_else(|| given("*"))
            .map(|(_, value)| value.as_str())
    }
}

/// Generated names must never change, so this stays a fixed rule and not a dictionary.
fn singular(table: &str) -> String {
    let ends_in = |endings: &[&str]| endings.iter().any(|ending| table.ends_with(ending));
    match table.strip_suffix('s') {
        Some(_) if ends_in(&["ss", "status", "sis"]) => table.to_owned(),
        Some(stem) if ends_in(&["ies"]) => format!("{}y", &stem[..stem.len() - 2]),
        Some(stem) if ends_in(&["sses", "xes", "ches", "shes", "statuses"]) => {
            stem[..stem.len() - 1].to_owned()
        }
        stem => stem.unwrap_or(table).to_owned(),
    }
}
