//! One database's tables, as its migrations leave them.

use indexmap::IndexMap;

use crate::migrations::Database;

pub(super) struct Schema {
    pub database: Database,
    /// By name, or by `schema.name` where that alone would not tell two apart.
    pub tables: IndexMap<String, Table>,
    /// PostgreSQL's enum types.
    pub enums: Vec<String>,
}

#[derive(Default, Clone)]
pub(super) struct Table {
    pub schema: Option<String>,
    pub name: String,
    /// The file and line that made it.
    pub origin: String,
    pub columns: Vec<Column>,
    pub key: Vec<String>,
    pub key_name: Option<String>,
    /// Only those that hold for every row.
    pub uniques: Vec<Unique>,
}

#[derive(Default, Clone)]
pub(super) struct Column {
    pub name: String,
    pub origin: String,
    /// In upper case.
    pub sql_type: String,
    /// A PostgreSQL type that text must be cast to.
    pub cast: Option<String>,
    pub is_not_null: bool,
    pub default: Option<String>,
    /// The database numbers it.
    pub is_serial: bool,
    /// The database computes it from other columns.
    pub is_computed: bool,
    pub is_reference: bool,
}

#[derive(Clone)]
pub(super) struct Unique {
    pub name: String,
    pub origin: String,
    /// Columns, or the text of expressions.
    pub parts: Vec<String>,
}

impl Table {
    pub fn column(&self, name: &str) -> Option<&Column> {
        self.columns.iter().find(|column| column.name == name)
    }

    pub fn column_mut(&mut self, name: &str) -> Result<&mut Column, String> {
        let found = self
            .columns
            .iter_mut()
            .find(|column| column.name.eq_ignore_ascii_case(name));
        found.ok_or_else(|| format!("there is no column `{name}`"))
    }

    /// As its column spells it, which a constraint need not.
    pub fn spelling(&self, name: String) -> String {
        let other_case = || {
            self.columns
                .iter()
                .find(|column| column.name.eq_ignore_ascii_case(&name))
        };
        self.column(&name)
            .or_else(other_case)
            .map_or(name.clone(), |column| column.name.clone())
    }

    pub fn rename_column(&mut self, old: &str, new: &str) -> Result<(), String> {
        let old = &std::mem::replace(&mut self.column_mut(old)?.name, new.to_owned());
        let mentions = self
            .key
            .iter_mut()
            .chain(self.uniques.iter_mut().flat_map(|unique| &mut unique.parts));
        mentions
            .filter(|name| *name == old)
            .for_each(|name| *name = new.to_owned());
        Ok(())
    }

    pub fn drop_column(&mut self, name: &str) -> Result<(), String> {
        let name = self.column_mut(name)?.name.clone();
        self.columns.retain(|column| column.name != name);
        self.uniques.retain(|unique| !unique.parts.contains(&name));
        if self.key.contains(&name) {
            self.key.clear();
        }
        Ok(())
    }

    pub fn drop_constraint(&mut self, name: &str) {
        self.uniques.retain(|unique| unique.name != name);
        if self.key_name.as_deref() == Some(name) {
            self.key.clear();
        }
    }
}
