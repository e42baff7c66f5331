//! Which table a name in a statement means.

use sestina_schema::Database;

use super::syntax::{Cursor, Ident};
use super::{Depth, Failure, Outcome, Replay};
use crate::tables::schema::Table;

/// PostgreSQL cuts a longer name.
const MOST_NAME_BYTES: usize = 63;
/// Where temporary tables are kept, since they hide others of their names.
pub const TEMPORARY_SCHEMA: &str = "pg_temp";
/// It stands for a piece of SQL that is known only when it runs, as a placeholder with no value
/// does.
pub const UNKNOWN_PIECE: &str = "${?}";

#[derive(Debug, Clone, PartialEq)]
pub struct Name {
    pub schema: Option<String>,
    pub name: String,
}

impl Name {
    pub fn key(&self) -> String {
        match self.schema.as_deref() {
            None | Some("public") => self.name.clone(),
            Some(schema) => format!("{schema}.{}", self.name),
        }
    }
}

impl Replay<'_> {
    pub(super) fn fold(&self, ident: &Ident) -> String {
        let is_folded = self.folds_names && !ident.is_quoted;
        let mut name = if is_folded {
            ident.text.to_ascii_lowercase()
        } else {
            ident.text.clone()
        };
        if self.database == Database::Postgres && self.depth == Depth::Whole {
            name.truncate(name.floor_char_boundary(MOST_NAME_BYTES));
        }
        name
    }

    pub(super) fn column_name(&self, cursor: &mut Cursor<'_>) -> Outcome<String> {
        let ident = cursor.ident().ok_or("a column's name is missing")?;
        if ident.text.contains("${") {
            Err(Failure::UnknownName)
        } else {
            Ok(self.fold(&ident))
        }
    }

    /// The name of a table, a type or a sequence, with its schema only if it is written.
    pub(super) fn name(&self, cursor: &mut Cursor<'_>) -> Outcome<Name> {
        let (schema, name) = cursor.qualified().ok_or("a name is missing")?;
        let is_schema_unknown = schema
            .as_ref()
            .is_some_and(|schema| schema.text.contains(UNKNOWN_PIECE));
        if name.text.contains("${") || is_schema_unknown {
            return Err(Failure::UnknownName);
        }
        Ok(Name {
            schema: schema.and_then(|schema| self.schema_name(&schema)),
            name: self.table_name(&name),
        })
    }

    /// `None` for the connection's own schema, which is what a placeholder in that place usually
    /// stands for.
    pub(super) fn schema_name(&self, ident: &Ident) -> Option<String> {
        match self.database {
            _ if ident.text.contains("${") => None,
            Database::Sqlite => ident
                .text
                .eq_ignore_ascii_case("temp")
                .then(|| TEMPORARY_SCHEMA.to_owned()),
            Database::Postgres | Database::MySql => Some(self.table_name(ident)),
        }
    }

    /// MySQL keeps the case of a table's name, and minds it.
    fn table_name(&self, ident: &Ident) -> String {
        if self.database == Database::MySql {
            ident.text.clone()
        } else {
            self.fold(ident)
        }
    }

    /// Where something new of this name goes.
    pub(super) fn placed(&self, name: Name) -> Name {
        let schema = name
            .schema
            .or_else(|| self.search_path.first().cloned().flatten());
        Name { schema, ..name }
    }

    /// The key of the table or view that a name surely means.
    pub(super) fn find_on_path(&self, name: &Name) -> Option<String> {
        let searched = [Some(TEMPORARY_SCHEMA.to_owned())]
            .into_iter()
            .chain(self.search_path.clone())
            .chain([None]);
        let schemas: Vec<Option<String>> = if name.schema.is_some() {
            vec![name.schema.clone()]
        } else {
            searched.collect()
        };
        let mut keys = schemas.into_iter().map(|schema| {
            Name {
                schema,
                name: name.name.clone(),
            }
            .key()
        });
        let is_in_other_case = |table: &Table| {
            self.database == Database::Sqlite
                && name.schema.is_none()
                && table.name.eq_ignore_ascii_case(&name.name)
        };
        keys.find(|key| self.tables.contains_key(key))
            .or_else(|| self.key_where(is_in_other_case))
    }

    /// The key of the one that it likely means.
    pub(super) fn find(&self, name: &Name) -> Option<String> {
        // The connection's search path is not known here, and may have any schema.
        let is_meant = |table: &Table| {
            name.schema.is_none() && self.search_path.is_empty() && table.name == name.name
        };
        self.find_on_path(name).or_else(|| self.key_where(is_meant))
    }

    /// Like [`find`](Self::find), for a table that the statement is sure of.
    pub(super) fn require(&self, name: &Name) -> Outcome<String> {
        // The schema may be the connection's own, and a MySQL server may be set to ignore case.
        let is_meant = |table: &Table| match self.database {
            Database::Postgres => {
                table.name == name.name && (table.schema.is_none() || name.schema.is_none())
            }
            Database::MySql | Database::Sqlite => table.name.eq_ignore_ascii_case(&name.name),
        };
        let found = self.find(name).or_else(|| self.key_where(is_meant));
        found.ok_or_else(|| format!("there is no table `{}`", name.key()).into())
    }

    fn key_where(&self, is_meant: impl Fn(&Table) -> bool) -> Option<String> {
        self.tables
            .iter()
            .find(|(_, table)| is_meant(table))
            .map(|(key, _)| key.clone())
    }

    /// Follows `SET search_path`, whose value may be names or one string of them.
    pub(super) fn set_search_path(&mut self, value: Cursor<'_>) {
        let entries = value
            .commas()
            .into_iter()
            .filter_map(|mut entry| entry.ident());
        let entries = entries.filter(|entry| {
            !["", "$user", "default", "pg_catalog"].contains(&&*entry.text.to_lowercase())
        });
        self.search_path = entries.map(|entry| self.schema_name(&entry)).collect();
    }

    /// Gives a table another name or schema. Returns its new key.
    pub(super) fn move_table(&mut self, key: &str, to: Name) -> String {
        let new_key = to.key();
        if let Some(table) = self.tables.shift_remove(key) {
            self.tables.insert(
                new_key.clone(),
                Table {
                    schema: to.schema,
                    name: to.name,
                    ..table
                },
            );
        }
        new_key
    }
}
