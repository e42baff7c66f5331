//! One database's tables, as its migrations leave them.

use indexmap::IndexMap;
use sestina_schema::{Database, SqlType};

use super::report::Origin;

pub(super) struct Schema {
    pub database: Database,
    /// By name, or by `schema.name` where that alone would not tell two apart.
    pub tables: IndexMap<String, Table>,
    /// PostgreSQL's sequences, each with its schema.
    pub sequences: Vec<(Option<String>, String)>,
}

#[derive(Default, Clone)]
pub(super) struct Table {
    /// It stays the same when the table is renamed.
    pub id: usize,
    pub sort: Sort,
    pub schema: Option<String>,
    pub name: String,
    pub origin: Origin,
    pub columns: Vec<Column>,
    pub key: Vec<String>,
    pub key_name: Option<String>,
    /// Only those that hold for every row.
    pub uniques: Vec<Unique>,
    /// The tables that it inherits from, is a partition of, or as a view reads.
    pub parents: Vec<usize>,
    pub is_without_rowid: bool,
    /// A `DROP TABLE IF EXISTS` may have meant it, if the schema that it names is the connection's
    /// own.
    pub may_be_dropped: bool,
}

#[derive(Default, Clone, Copy, PartialEq, Eq)]
pub enum Sort {
    #[default]
    Table,
    Partition,
    View,
    Temporary,
}

#[derive(Default, Clone)]
pub(super) struct Column {
    pub name: String,
    pub origin: Origin,
    /// Its type as it was written, in upper case.
    pub declared: String,
    pub sql_type: SqlType,
    /// The schema of a PostgreSQL type that is not built in.
    pub type_schema: Option<String>,
    pub is_not_null: bool,
    /// In upper case.
    pub default: Option<String>,
    /// The database numbers it.
    pub is_serial: bool,
    /// The database numbers it, and takes no other value.
    pub is_always_serial: bool,
    /// The database computes it from other columns.
    pub is_computed: bool,
    pub is_reference: bool,
    /// It is an expression in a query that nothing has named yet, and `name` is its text.
    pub is_unnamed: bool,
}

#[derive(Clone)]
pub(super) struct Unique {
    pub name: String,
    pub origin: Origin,
    /// Columns, or the text of expressions.
    pub parts: Vec<String>,
}

impl Table {
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    /// The index of the column that a statement means. Only PostgreSQL tells `"id"` from `"ID"`.
    pub fn position(&self, name: &str, database: Database) -> Option<usize> {
        let exact = self.columns.iter().position(|column| column.name == name);
        let in_any_case = || {
            self.columns
                .iter()
                .position(|column| column.name.eq_ignore_ascii_case(name))
        };
        if database == Database::Postgres {
            exact
        } else {
            exact.or_else(in_any_case)
        }
    }

    /// As its column spells it, which a constraint need not.
    pub fn spelling(&self, name: String, database: Database) -> String {
        self.position(&name, database)
            .map_or(name, |index| self.columns[index].name.clone())
    }

    pub fn rename_column(&mut self, index: usize, new: &str) {
        let old = std::mem::replace(&mut self.columns[index].name, new.to_owned());
        let in_uniques = self.uniques.iter_mut().flat_map(|unique| &mut unique.parts);
        for name in self
            .key
            .iter_mut()
            .chain(in_uniques)
            .filter(|name| **name == old)
        {
            *name = new.to_owned();
        }
    }

    pub fn drop_column(&mut self, index: usize, database: Database) {
        let name = self.columns.remove(index).name;
        self.uniques.retain(|unique| !unique.parts.contains(&name));
        // MySQL keeps the rest of a key, and the others drop all of it.
        if database == Database::MySql {
            self.key.retain(|part| *part != name);
        } else if self.key.contains(&name) {
            self.key.clear();
        }
    }

    pub fn drop_constraint(&mut self, name: &str) {
        self.uniques
            .retain(|unique| !unique.name.eq_ignore_ascii_case(name));
        if self.key_name.as_deref() == Some(name) {
            self.key.clear();
        }
    }

    pub fn rename_constraint(&mut self, old: &str, new: &str) {
        let names = self
            .uniques
            .iter_mut()
            .map(|unique| &mut unique.name)
            .chain(&mut self.key_name);
        for name in names.filter(|name| *name == old) {
            *name = new.to_owned();
        }
    }

    /// All that decides the types of its entity.
    pub fn shape(&self) -> impl PartialEq + std::hash::Hash + use<> {
        let of_column = |column: &Column| {
            let is_key = self.key.contains(&column.name);
            (
                column.name.clone(),
                column.sql_type.clone(),
                column.is_not_null || is_key,
                is_key,
            )
        };
        self.columns.iter().map(of_column).collect::<Vec<_>>()
    }
}

impl Column {
    /// Whether an insert that leaves it out works.
    pub fn is_optional(&self) -> bool {
        !self.is_not_null || self.is_filled() || self.is_computed
    }

    pub fn is_filled(&self) -> bool {
        self.default.is_some() || self.is_serial
    }
}
