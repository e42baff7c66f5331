//! PostgreSQL's types, with those that migrations make: enums and domains. Sequences are noted here
//! too.

use sestina_schema::{Database, SqlType};

use super::definition::{set_default, take_expression, take_type};
use super::names::Name;
use super::syntax::{Cursor, Node};
use super::{Depth, Outcome, Replay};
use crate::tables::schema::Column;

pub struct UserType {
    pub name: Name,
    /// What a column of this type starts as. For a domain, that is a column of its base type.
    column: Column,
}

impl Replay<'_> {
    /// Gives `column` the type that is declared.
    pub(super) fn postgres_type(&self, declared: Cursor<'_>, column: Column) -> Outcome<Column> {
        let is_dimension = |node: &Node| matches!(node, Node::Brackets(_)) || node.is("array");
        let length = declared
            .0
            .iter()
            .position(is_dimension)
            .unwrap_or(declared.0.len());
        let mut base = Cursor(&declared.0[..length]);
        let dimensions = &declared.0[length..];
        let Ok(name) = self.name(&mut base) else {
            return Ok(column);
        };

        let built_in = SqlType::parse(
            &format!("{} {}", name.name, base.text()),
            Database::Postgres,
        );
        let own = self.user_type(&name).map(|index| &self.types[index].column);
        let mut column = match (own, built_in) {
            (Some(own), _) => Column {
                declared: column.declared,
                origin: column.origin,
                ..own.clone()
            },
            (None, SqlType::Other(_))
                if base.0.iter().any(|node| matches!(node, Node::Word(_))) =>
            {
                return Err(
                    format!("`{}` is not a type: is a comma missing?", declared.text()).into(),
                );
            }
            (None, built_in) => {
                let sql_type = if let SqlType::Other(_) = built_in {
                    SqlType::Other(name.name)
                } else {
                    built_in
                };
                Column {
                    sql_type,
                    type_schema: name.schema.filter(|schema| schema != "pg_catalog"),
                    ..column
                }
            }
        };

        if !dimensions.is_empty() {
            let is_nested = dimensions
                .iter()
                .filter(|node| matches!(node, Node::Brackets(_)))
                .count()
                > 1;
            let list = SqlType::Array(Box::new(column.sql_type));
            column.sql_type = if is_nested {
                SqlType::Array(Box::new(list))
            } else {
                list
            };
            column.is_not_null = false;
            column.default = None;
        }
        Ok(column)
    }

    fn user_type(&self, name: &Name) -> Option<usize> {
        let placed = self.placed(name.clone()).key();
        let exact = self.types.iter().rposition(|own| own.name.key() == placed);
        // A built-in type comes first, unless the name has a schema.
        let is_built_in = !matches!(
            SqlType::parse(&name.name, Database::Postgres),
            SqlType::Other(_)
        );
        let any = || {
            self.types
                .iter()
                .rposition(|own| own.name.name == name.name)
        };
        exact
            .or_else(any)
            .filter(|_| name.schema.is_some() || !is_built_in)
    }

    pub(super) fn create_type(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let name = self.placed(self.name(&mut statement)?);
        let own_name = name.name.clone();
        let sql_type = if statement.starts_with("as enum") {
            SqlType::Enum(own_name)
        } else {
            SqlType::Other(own_name)
        };
        let column = Column {
            sql_type,
            type_schema: name.schema.clone(),
            ..Column::default()
        };
        self.types.retain(|earlier| earlier.name != name);
        self.types.push(UserType { name, column });
        Ok(())
    }

    pub(super) fn create_domain(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let name = self.placed(self.name(&mut statement)?);
        statement.eat("as");
        let mut column = self.typed(take_type(&mut statement))?;
        if self.depth == Depth::Whole {
            column.is_not_null |= statement.contains("not null");
            if let Some(mut default) = statement.after("default") {
                set_default(&mut column, take_expression(&mut default));
            }
        }
        self.types.push(UserType { name, column });
        Ok(())
    }

    pub(super) fn alter_type(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let Some(index) = self.user_type(&self.name(&mut statement)?) else {
            return Ok(());
        };
        let old = self.types[index].name.clone();
        let new = if statement.eat("rename to") {
            Name {
                name: self.name(&mut statement)?.name,
                ..old.clone()
            }
        } else if statement.eat("set schema") {
            Name {
                schema: Some(self.name(&mut statement)?.name),
                ..old.clone()
            }
        } else {
            return Ok(());
        };

        self.types[index].name = new.clone();
        let of_types = self.types.iter_mut().map(|own| &mut own.column);
        for column in self
            .tables
            .values_mut()
            .flat_map(|table| &mut table.columns)
            .chain(of_types)
        {
            let schema = column.type_schema.clone();
            if let Some(name) = type_name(&mut column.sql_type)
                && (Name {
                    schema,
                    name: name.clone(),
                })
                .key()
                    == old.key()
            {
                name.clone_from(&new.name);
                column.type_schema.clone_from(&new.schema);
            }
        }
        Ok(())
    }

    pub(super) fn drop_type(&mut self, name: &Name, cascades: bool) {
        let Some(index) = self.user_type(name) else {
            return;
        };
        let dropped = self.types.remove(index).name;
        if !cascades {
            return;
        }
        self.drop_views_that_mention(&dropped.name.to_lowercase(), None);
        let is_of_it = |column: &Column| {
            let name = type_name(&mut column.sql_type.clone()).cloned();
            name.is_some_and(|name| {
                Name {
                    schema: column.type_schema.clone(),
                    name,
                }
                .key()
                    == dropped.key()
            })
        };
        for table in self.tables.values_mut() {
            while let Some(index) = table.columns.iter().position(is_of_it) {
                table.drop_column(index, self.database);
            }
        }
    }

    pub(super) fn create_sequence(&mut self, mut statement: Cursor<'_>) -> Outcome {
        statement.eat("if not exists");
        let name = self.placed(self.name(&mut statement)?);
        self.sequences.push(name);
        Ok(())
    }
}

/// The name of a type that is not built in, or of the items of an array of one.
fn type_name(sql_type: &mut SqlType) -> Option<&mut String> {
    match sql_type {
        SqlType::Enum(name) | SqlType::Other(name) => Some(name),
        SqlType::Array(item) => type_name(item),
        _ => None,
    }
}
