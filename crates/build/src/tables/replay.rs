//! Applies one database's statements to its schema.

use sqlparser::ast::{
    AlterTableOperation as Alter, CreateTable, ObjectName, ObjectType, RenameTableNameKind, Statement,
};

use super::change::Change;
use super::schema::{Schema, Table};
use super::statements::{folded, last, parts};
use super::{Report, Tables, statements};
use crate::migrations::{Database, Folder};

pub(super) fn folder(folder: &Folder, texts: &[String], options: &Tables, report: &mut Report) -> Schema {
    let mut schema = Schema { database: folder.database, tables: Default::default() };
    for (file, text) in folder.files.iter().zip(texts) {
        let path = file.path.display();
        let found =
            statements::of(text, folder.database).map_err(|error| report.errors.push(format!("{path}: {error}")));
        for found in found.into_iter().flatten() {
            let origin = format!("{path}:{}", found.line);
            let outcome =
                found.statement.and_then(|statement| Replay { schema: &mut schema, origin: &origin }.apply(statement));
            let is_of_a_skipped_table = found.head.iter().skip(2).any(|word| options.skips(word));
            if let Some(error) = outcome.err().filter(|_| !is_of_a_skipped_table) {
                let help = "if the SQL is right, `.skip(\"table\")` in build.rs, and derive that entity by hand";
                report.errors.push(format!("{origin}: can't follow this statement: {error}\n  help: {help}"));
            }
        }
    }
    schema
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
            Statement::RenameTable(pairs) => {
                pairs.iter().try_for_each(|pair| self.rename(&self.name(&pair.old_name), &pair.new_name).map(drop))
            }
            Statement::CreateIndex(index) if index.predicate.is_none() => {
                let (table, name) = (self.name(&index.table_name), index.name.map(|name| last(&name)));
                // A view's index is of no table.
                self.change(&table)
                    .into_iter()
                    .for_each(|mut change| change.unique(name.clone(), parts(&index.columns)));
                Ok(())
            }
            Statement::Drop { object_type, names, .. } => {
                for name in &names {
                    match object_type {
                        ObjectType::Table => drop(self.schema.tables.shift_remove(&self.name(name))),
                        _ => self.schema.tables.values_mut().for_each(|table| table.drop_constraint(&last(name))),
                    }
                }
                Ok(())
            }
            _ => Ok(()),
        }
    }

    fn create(&mut self, create: CreateTable) -> Result<(), String> {
        let name = self.name(&create.name);
        if self.schema.tables.contains_key(&name) && !create.or_replace {
            return if create.if_not_exists { Ok(()) } else { Err(format!("there already is a table `{name}`")) };
        }
        let schema = create.name.0.iter().rev().nth(1).and_then(|part| part.as_ident()).map(folded);
        let schema = schema.filter(|_| self.schema.database == Database::Postgres);
        self.schema.tables.insert(name.clone(), Table { schema, origin: self.origin.to_owned(), ..Table::default() });
        let mut change = self.change(&name)?;
        for column in create.columns {
            change.define(
                &column.name,
                &column.data_type,
                column.options.into_iter().map(|own| (own.name, own.option)),
            );
        }
        create.constraints.into_iter().for_each(|constraint| change.constrain(constraint));
        Ok(())
    }

    fn rename(&mut self, old: &str, new: &ObjectName) -> Result<String, String> {
        let table = self.schema.tables.shift_remove(old).ok_or_else(|| format!("there is no table `{old}`"))?;
        let name = self.name(new);
        self.schema.tables.insert(name.clone(), table);
        Ok(name)
    }

    fn change<'c>(&'c mut self, name: &'c str) -> Result<Change<'c>, String> {
        let table = self.schema.tables.get_mut(name).ok_or_else(|| format!("there is no table `{name}`"))?;
        Ok(Change { table, name, database: self.schema.database, origin: self.origin })
    }

    /// MySQL keeps the case of a table's name.
    fn name(&self, name: &ObjectName) -> String {
        match name.0.last().and_then(|part| part.as_ident()) {
            Some(ident) if self.schema.database == Database::MySql => ident.value.clone(),
            _ => last(name),
        }
    }
}
