//! Applies one database's statements to its schema.

use sqlparser::ast::{
    AlterTableOperation as Alter, CreateTable, CreateTableLikeKind, ObjectName, ObjectType,
    RenameTableNameKind, Statement,
};

use super::change::Change;
use super::schema::{Schema, Table};
use super::statements::{folded, last, parts};
use super::{Report, Tables, statements};
use crate::migrations::{Database, Folder};

pub(super) fn folder(
    folder: &Folder,
    texts: &[String],
    options: &Tables,
    report: &mut Report,
) -> Schema {
    let mut schema = Schema {
        database: folder.database,
        tables: Default::default(),
        enums: Vec::new(),
    };
    for (file, text) in folder.files.iter().zip(texts) {
        let path = file.path.display();
        let found = statements::of(text, folder.database)
            .map_err(|error| report.errors.push(format!("{path}: {error}")));
        for found in found.into_iter().flatten() {
            let origin = format!("{path}:{}", found.line);
            if options
                .ignored
                .iter()
                .any(|ignored| origin.replace('\\', "/").ends_with(ignored))
            {
                continue;
            }
            let outcome = found.statement.and_then(|statement| {
                Replay {
                    schema: &mut schema,
                    origin: &origin,
                }
                .apply(statement)
            });
            let is_of_a_skipped_table = found.head.iter().skip(2).any(|word| options.skips(word));
            if let Some(error) = outcome.err().filter(|_| !is_of_a_skipped_table) {
                let help = format!(
                    "if the SQL is right, use `.ignore_statement({origin:?})` or `.skip(\"table\")` in build.rs"
                );
                report.errors.push(format!(
                    "{origin}: can't follow this statement: {error}\n  help: {help}"
                ));
            }
        }
    }
    settle(&mut schema);
    schema
}

fn settle(
    Schema {
        database,
        tables,
        enums,
    }: &mut Schema,
) {
    let names: Vec<String> = tables.values().map(|table| table.name.clone()).collect();
    let is_unique = |name: &String| names.iter().filter(|other| *other == name).count() == 1;
    *tables = tables
        .drain(..)
        .map(|(key, table)| {
            (
                if is_unique(&table.name) {
                    table.name.clone()
                } else {
                    key
                },
                table,
            )
        })
        .collect();
    for column in tables
        .values_mut()
        .flat_map(|table| &mut table.columns)
        .filter(|_| *database == Database::Postgres)
    {
        let name = column
            .sql_type
            .rsplit('.')
            .next()
            .unwrap_or_default()
            .split('(')
            .next()
            .unwrap_or_default()
            .trim_matches('"');
        column.cast = match name {
            "CITEXT" => Some("citext".to_owned()),
            "CHAR" | "CHARACTER" | "BPCHAR" => Some("bpchar".to_owned()),
            _ => enums
                .iter()
                .find(|known| known.eq_ignore_ascii_case(name))
                .cloned(),
        };
    }
}

struct Replay<'r> {
    schema: &'r mut Schema,
    origin: &'r str,
}

impl Replay<'_> {
    fn apply(mut self, statement: Statement) -> Result<(), String> {
        match statement {
            Statement::CreateTable(create) => self.create(create),
            Statement::AlterTable(alter)
                if alter.if_exists && !self.schema.tables.contains_key(&self.name(&alter.name)) =>
            {
                Ok(())
            }
            Statement::AlterTable(alter) => {
                let mut name = self.name(&alter.name);
                for operation in alter.operations {
                    match operation {
                        Alter::RenameTable {
                            table_name: RenameTableNameKind::As(new) | RenameTableNameKind::To(new),
                        } => {
                            name = self.rename(&name, &new)?;
                        }
                        operation => self.change(&name)?.alter(operation)?,
                    }
                }
                Ok(())
            }
            Statement::RenameTable(pairs) => pairs.iter().try_for_each(|pair| {
                self.rename(&self.name(&pair.old_name), &pair.new_name)
                    .map(drop)
            }),
            Statement::CreateIndex(index) if index.predicate.is_none() => {
                let (table, name) = (
                    self.name(&index.table_name),
                    index.name.map(|name| last(&name)),
                );
                // A view's index is of no table.
                self.change(&table)
                    .into_iter()
                    .for_each(|mut change| change.unique(name.clone(), parts(&index.columns)));
                Ok(())
            }
            Statement::Drop {
                object_type, names, ..
            } => {
                for name in &names {
                    match object_type {
                        ObjectType::Table => {
                            drop(self.schema.tables.shift_remove(&self.name(name)))
                        }
                        _ => self
                            .schema
                            .tables
                            .values_mut()
                            .for_each(|table| table.drop_constraint(&last(name))),
                    }
                }
                Ok(())
            }
            Statement::CreateType { name, .. } => {
                self.schema.enums.push(last(&name));
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn create(&mut self, create: CreateTable) -> Result<(), String> {
        let (schema, bare) = self.split(&create.name);
        let name = key(schema.as_deref(), &bare);
        if self.schema.tables.contains_key(&name) && !create.or_replace {
            return if create.if_not_exists {
                Ok(())
            } else {
                Err(format!("there already is a table `{name}`"))
            };
        }
        let mut table = Table::default();
        if let Some(CreateTableLikeKind::Plain(like) | CreateTableLikeKind::Parenthesized(like)) =
            &create.like
        {
            table = self.change(&self.name(&like.name))?.table.clone();
        }
        for parent in create.inherits.iter().flatten() {
            table
                .columns
                .extend(self.change(&self.name(parent))?.table.columns.clone());
        }
        self.schema.tables.insert(
            name.clone(),
            Table {
                schema,
                name: bare,
                origin: self.origin.to_owned(),
                ..table
            },
        );
        let mut change = self.change(&name)?;
        for column in create.columns {
            change.define(
                &column.name,
                &column.data_type,
                column.options.into_iter().map(|own| (own.name, own.option)),
            );
        }
        create
            .constraints
            .into_iter()
            .for_each(|constraint| change.constrain(constraint));
        Ok(())
    }

    fn rename(&mut self, old: &str, new: &ObjectName) -> Result<String, String> {
        let table = self
            .schema
            .tables
            .shift_remove(old)
            .ok_or_else(|| format!("there is no table `{old}`"))?;
        let (schema, bare) = self.split(new);
        let schema = schema.or(table.schema.clone());
        let name = key(schema.as_deref(), &bare);
        self.schema.tables.insert(
            name.clone(),
            Table {
                schema,
                name: bare,
                ..table
            },
        );
        Ok(name)
    }

    fn change(&mut self, name: &str) -> Result<Change<'_>, String> {
        let table = self
            .schema
            .tables
            .get_mut(name)
            .ok_or_else(|| format!("there is no table `{name}`"))?;
        Ok(Change {
            table,
            database: self.schema.database,
            origin: self.origin,
        })
    }

    /// The key of the table that a statement means. One with no schema may be found through a search path.
    fn name(&self, name: &ObjectName) -> String {
        let (schema, bare) = self.split(name);
        let (exact, tables) = (key(schema.as_deref(), &bare), &self.schema.tables);
        let is_meant = |table: &Table| match self.schema.database {
            Database::Sqlite => table.name.eq_ignore_ascii_case(&bare),
            _ => schema.is_none() && table.name == bare,
        };
        let other = tables
            .iter()
            .find(|(_, table)| !tables.contains_key(&exact) && is_meant(table));
        other.map_or(exact.clone(), |(key, _)| key.clone())
    }

    /// Only PostgreSQL has schemas, and only MySQL keeps the case of a table's name.
    fn split(&self, name: &ObjectName) -> (Option<String>, String) {
        let mut parts = name.0.iter().rev().filter_map(|part| part.as_ident());
        match (self.schema.database, parts.next()) {
            (Database::MySql, Some(table)) => (None, table.value.clone()),
            (Database::Postgres, _) => (parts.next().map(folded), last(name)),
            _ => (None, last(name)),
        }
    }
}

fn key(schema: Option<&str>, name: &str) -> String {
    schema
        .filter(|schema| *schema != "public")
        .map_or_else(|| name.to_owned(), |schema| format!("{schema}.{name}"))
}
