//! Joins the databases' tables into one entity each. Where they disagree, one program could not run
//! on both.

use indexmap::IndexSet;
use sestina_schema::{Database, Description, Role};

use super::options::Options;
use super::report::{Finding, Origin, Report};
use super::schema::{Schema, Sort, Table};
use super::types::RustType;
use super::{entity_names, warnings};
use crate::names::{Case, Scope};

#[doc(hidden)]
pub struct Entity {
    pub name: String,
    /// What build.rs calls its table.
    pub source: String,
    pub origin: Origin,
    /// The order in which the tables were made.
    pub age: usize,
    pub sort: Sort,
    pub postgres_schema: Option<String>,
    pub mysql_schema: Option<String>,
    pub table: String,
    pub audited_as: Option<String>,
    pub fields: Vec<Field>,
}

pub struct Field {
    pub name: String,
    pub column: String,
    pub rust: RustType,
    pub is_nullable: bool,
    pub description: Description,
}

/// One table as each database has it.
pub(super) struct Versions<'v> {
    pub name: &'v str,
    pub tables: Vec<(Database, &'v Table)>,
    pub options: &'v Options<'v>,
}

impl Field {
    /// Whether the entity's `New…` struct has it.
    pub fn is_inserted(&self) -> bool {
        self.description.has_default || self.description.role.is_inserted()
    }
}

impl Entity {
    pub fn has_key(&self) -> bool {
        self.fields.iter().any(|field| field.description.is_key)
    }
}

pub(super) fn of(schemas: &[Schema], options: &Options<'_>, report: &mut Report) -> Vec<Entity> {
    let names: IndexSet<&String> = schemas
        .iter()
        .flat_map(|schema| schema.tables.keys())
        .collect();
    let mut entities = Vec::new();
    for name in names.into_iter().filter(|name| !options.skips(name)) {
        let tables = schemas
            .iter()
            .filter_map(|schema| Some((schema.database, schema.tables.get(name)?)))
            .collect();
        let versions = Versions {
            name,
            tables,
            options,
        };
        let mut findings = Report::default();
        let entity = versions.entity(schemas, &mut findings);

        // A view, a partition or a table with no key is rarely what a program is about, so none
        // stops the build.
        let is_minor = versions
            .tables
            .iter()
            .all(|(_, table)| table.key.is_empty() || table.sort != Sort::Table);
        if is_minor && let Some(error) = findings.errors.first() {
            report.warn(Finding {
                message: format!("`{name}` gets no entity: {}", error.message),
                ..error.clone()
            });
        } else {
            report.append(findings);
            entities.extend(entity);
        }
    }
    entity_names::assign(&mut entities, options, report);
    entities
}

impl Versions<'_> {
    /// That of the database that is richest in types.
    pub fn first(&self) -> &Table {
        self.tables[0].1
    }

    pub fn sort(&self) -> Sort {
        self.first().sort
    }

    fn entity(&self, schemas: &[Schema], report: &mut Report) -> Option<Entity> {
        if let Err(error) = self.agree(schemas) {
            report.errors.push(error);
            return None;
        }
        let first = self.first();
        if let Some(key) = first
            .key
            .iter()
            .find(|key| self.options.skips_column(self.name, key))
        {
            report.errors.push(Finding::unlocated(format!(
                "`{}.{key}` is part of the key, so it can't be skipped",
                self.name
            )));
        }

        let mut fields = self.fields(report);
        if fields.is_empty() && report.errors.is_empty() {
            let help = "write an entity by hand, or query it with `db.sql`";
            let message = format!(
                "the build knows no column of `{}`, so it gets no entity\n  help: {help}",
                self.name
            );
            report.warnings = vec![first.origin.says(message)];
            return None;
        }
        self.settle_key(&mut fields, schemas, report);
        for (database, table) in self.tables.iter().filter(|_| self.sort() == Sort::Table) {
            report
                .warnings
                .extend(warnings::of(self.name, table, *database, &fields));
        }

        let schema_in = |wanted: Database| {
            self.tables
                .iter()
                .find(|(database, _)| *database == wanted)?
                .1
                .schema
                .clone()
        };
        Some(Entity {
            name: String::new(),
            source: self.name.to_owned(),
            origin: first.origin.clone(),
            age: first.id,
            sort: first.sort,
            postgres_schema: schema_in(Database::Postgres),
            mysql_schema: schema_in(Database::MySql),
            table: first.name.clone(),
            audited_as: self.options.audit_name(self.name).map(str::to_owned),
            fields,
        })
    }

    /// Whether each database has the table, with the same key.
    fn agree(&self, schemas: &[Schema]) -> Result<(), Finding> {
        let name = self.name;
        let first = self.first();
        if let Some(lacking) = schemas
            .iter()
            .find(|schema| !schema.tables.contains_key(name))
        {
            let folder = lacking.database.folder_name();
            let help = format!("add it, or `.skip({name:?})` in build.rs");
            return Err(first.origin.says(format!(
                "`{name}` is missing from the {folder} migrations: {help}"
            )));
        }
        if let Some((_, other)) = self.tables.iter().find(|(_, table)| table.key != first.key) {
            let message = format!(
                "`{name}` has one primary key at {}, and another at {}",
                first.origin, other.origin
            );
            return Err(Finding::unlocated(message));
        }
        match first.key.iter().find(|part| first.column(part).is_none()) {
            Some(part) => Err(first.origin.says(format!(
                "the key of `{name}` has `{part}`, which is not one of its columns"
            ))),
            None => Ok(()),
        }
    }

    fn fields(&self, report: &mut Report) -> Vec<Field> {
        let columns = self.tables.iter().flat_map(|(_, table)| &table.columns);
        let names: IndexSet<&str> = columns.map(|column| column.name.as_str()).collect();
        let mut fields = Vec::new();
        for name in names
            .into_iter()
            .filter(|name| !self.options.skips_column(self.name, name))
        {
            match self.field(name, &fields, report) {
                Ok(field) => fields.extend(field),
                Err(error) => report.errors.push(error),
            }
        }

        let columns: Vec<&str> = fields.iter().map(|field| field.column.as_str()).collect();
        let names = Scope::default().claim_all(&columns, Case::Snake);
        for (field, name) in fields.iter_mut().zip(names) {
            field
                .description
                .name
                .take_if(|column| column == name.trim_start_matches("r#"));
            field.name = name;
            // A view hides other tenants' rows and deleted ones as a table does, and nothing writes
            // to it.
            if self.sort() == Sort::View
                && !matches!(field.description.role, Role::Tenant | Role::Deleted)
            {
                field.description.role = Role::ReadOnly;
            }
            field.description.has_default &= field.description.role.is_inserted();
        }
        fields
    }
}
