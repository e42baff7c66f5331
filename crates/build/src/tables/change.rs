//! What a statement does to the columns and constraints of one table.

use sqlparser::ast::{
    AlterColumnOperation, AlterTableOperation as Alter, ColumnOption, DataType, Expr, Ident,
    TableConstraint,
};

use super::schema::{Column, Table, Unique};
use super::statements::{folded, parts};
use crate::migrations::Database;

pub(super) struct Change<'c> {
    pub table: &'c mut Table,
    pub database: Database,
    pub origin: &'c str,
}

impl Change<'_> {
    pub fn alter(&mut self, operation: Alter) -> Result<(), String> {
        let unnamed = |options: Vec<ColumnOption>| options.into_iter().map(|option| (None, option));
        match operation {
            Alter::AddColumn {
                column_def: column,
                if_not_exists,
                ..
            } => match self.table.column(&folded(&column.name)) {
                Some(_) if if_not_exists => {}
                Some(_) => {
                    return Err(format!("there already is a column `{}`", column.name.value));
                }
                None => self.define(
                    &column.name,
                    &column.data_type,
                    column.options.into_iter().map(|own| (own.name, own.option)),
                ),
            },
            Alter::DropColumn {
                column_names,
                if_exists,
                ..
            } => {
                for name in &column_names {
                    self.table
                        .drop_column(&folded(name))
                        .or_else(|error| if if_exists { Ok(()) } else { Err(error) })?;
                }
            }
            Alter::RenameColumn {
                old_column_name,
                new_column_name,
            } => {
                self.table
                    .rename_column(&folded(&old_column_name), &folded(&new_column_name))?;
            }
            Alter::ChangeColumn {
                old_name,
                new_name,
                data_type,
                options,
                ..
            } => {
                self.table
                    .rename_column(&folded(&old_name), &folded(&new_name))?;
                self.define(&new_name, &data_type, unnamed(options));
            }
            Alter::ModifyColumn {
                col_name,
                data_type,
                options,
                ..
            } => {
                self.table.column_mut(&folded(&col_name))?;
                self.define(&col_name, &data_type, unnamed(options));
            }
            Alter::AlterColumn { column_name, op } => {
                let column = self.table.column_mut(&folded(&column_name))?;
                column.origin = self.origin.to_owned();
                match op {
                    AlterColumnOperation::SetNotNull => column.is_not_null = true,
                    AlterColumnOperation::DropNotNull => column.is_not_null = false,
                    AlterColumnOperation::SetDefault { value } => set_default(column, &value),
                    AlterColumnOperation::DropDefault => column.default = None,
                    AlterColumnOperation::SetDataType { data_type, .. } => {
                        column.sql_type = data_type.to_string().to_uppercase()
                    }
                    AlterColumnOperation::AddGenerated { .. } => column.is_serial = true,
                    _ => {}
                }
            }
            Alter::AddConstraint { constraint, .. } => self.constrain(constraint),
            Alter::DropConstraint { name, .. } | Alter::DropIndex { name } => {
                self.table.drop_constraint(&folded(&name))
            }
            Alter::DropPrimaryKey { .. } => self.table.key.clear(),
            _ => {}
        }
        Ok(())
    }

    /// Adds a column, or replaces the one of that name.
    pub fn define(
        &mut self,
        name: &Ident,
        data_type: &DataType,
        options: impl Iterator<Item = (Option<Ident>, ColumnOption)>,
    ) {
        let (name, sql_type) = (folded(name), data_type.to_string().to_uppercase());
        let is_reference = self
            .table
            .column(&name)
            .is_some_and(|earlier| earlier.is_reference);
        let is_serial = sql_type.contains("SERIAL");
        let origin = self.origin.to_owned();
        let mut column = Column {
            name,
            origin,
            sql_type,
            is_serial,
            is_not_null: is_serial,
            is_reference,
            ..Column::default()
        };
        for (constraint, option) in options {
            let constraint = constraint.as_ref().map(folded);
            match option {
                ColumnOption::NotNull => column.is_not_null = true,
                ColumnOption::Default(value) => set_default(&mut column, &value),
                ColumnOption::PrimaryKey(_) => self.key(constraint, vec![column.name.clone()]),
                ColumnOption::Unique(_) => self.unique(constraint, vec![column.name.clone()]),
                ColumnOption::ForeignKey(_) => column.is_reference = true,
                ColumnOption::Generated {
                    generation_expr: Some(_),
                    ..
                } => column.is_computed = true,
                ColumnOption::Generated { .. } | ColumnOption::Identity(_) => {
                    (column.is_serial, column.is_not_null) = (true, true)
                }
                ColumnOption::DialectSpecific(words) => {
                    column.is_serial |= words
                        .iter()
                        .any(|word| word.to_string().to_uppercase().starts_with("AUTO"));
                }
                _ => {}
            }
        }
        match self.table.column_mut(&column.name) {
            Ok(earlier) => *earlier = column,
            Err(_) => self.table.columns.push(column),
        }
    }

    pub fn constrain(&mut self, constraint: TableConstraint) {
        match constraint {
            TableConstraint::PrimaryKey(key) => {
                self.key(key.name.as_ref().map(folded), parts(&key.columns))
            }
            TableConstraint::Unique(unique) => {
                self.unique(
                    unique.index_name.or(unique.name).as_ref().map(folded),
                    parts(&unique.columns),
                );
            }
            TableConstraint::ForeignKey(reference) => {
                let names: Vec<_> = reference.columns.iter().map(folded).collect();
                self.table
                    .columns
                    .iter_mut()
                    .for_each(|column| column.is_reference |= names.contains(&column.name));
            }
            _ => {}
        }
    }

    fn key(&mut self, name: Option<String>, columns: Vec<String>) {
        self.table.key_name = name.or_else(|| Some(format!("{}_pkey", self.table.name)));
        self.table.key = columns
            .into_iter()
            .map(|name| self.table.spelling(name))
            .collect();
    }

    /// Without a name, it gets the one that its database gives it, by which it may be dropped.
    pub fn unique(&mut self, name: Option<String>, parts: Vec<String>) {
        let name = name.unwrap_or_else(|| match self.database {
            Database::MySql => parts.first().cloned().unwrap_or_default(),
            _ => format!("{}_{}_key", self.table.name, parts.join("_")),
        });
        let parts = parts
            .into_iter()
            .map(|name| self.table.spelling(name))
            .collect();
        self.table.uniques.push(Unique {
            name,
            origin: self.origin.to_owned(),
            parts,
        });
    }
}

fn set_default(column: &mut Column, value: &Expr) {
    let text = value.to_string().to_uppercase();
    column.is_serial |= text.starts_with("NEXTVAL");
    column.default = (text != "NULL").then_some(text);
}
