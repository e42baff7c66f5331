//! A column without its Rust type, and the way to it if it is another table's.

use std::fmt;

use chrono::{DateTime, Utc};
use heck::ToLowerCamelCase;
use sea_query::{Expr, Value};

use super::{Storage, Table};
use crate::checksum::checksum;
use crate::value::{Cell, Kind};
use crate::{Dialect, Result, misuse};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub struct Field {
    pub(crate) column: &'static str,
    /// The struct's name for it.
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) is_nullable: bool,
    pub(crate) storage: &'static Storage<&'static str>,
    /// `None` for a column of the table that the query starts from.
    pub(crate) via: Option<&'static JoinPath>,
}

/// How a query reaches another table.
#[derive(Clone, Copy)]
pub struct JoinPath {
    pub table: fn() -> &'static Table,
    /// A column that the query already has, and the column of `table` that equals it.
    pub pairs: [Option<(Field, Field)>; 4],
}

impl Field {
    /// This column of a joined table. It is null where no row of that table matches.
    pub(crate) const fn joined(self, via: &'static JoinPath) -> Self {
        Self {
            via: Some(via),
            is_nullable: true,
            ..self
        }
    }

    /// What is sent for a cell.
    pub(crate) fn value(self, cell: Cell, dialect: Dialect) -> Result<Value> {
        if matches!(self.kind, Kind::List(_)) && !dialect.features().has_lists {
            return Err(misuse(format!(
                "`{}` is a list, which only PostgreSQL stores: use `Json<…>`",
                self.name
            )));
        }
        let is_text = self.storage.is_text && dialect.features().has_strict_text;
        let cell = match cell {
            Cell::Uuid(uuid) if is_text => Cell::Text(uuid.to_string()),
            Cell::Null(Kind::Uuid) if is_text => Cell::Null(Kind::Text),
            cell => cell,
        };
        cell.bind(self.name)
    }

    /// The same, with any cast that the database needs.
    pub(crate) fn parameter(self, cell: Cell, dialect: Dialect) -> Result<Expr> {
        let value = Expr::Value(self.value(cell, dialect)?);
        Ok(dialect.grammar().parameter(value, self.kind, self.storage))
    }

    /// What a contract calls it, and so an audit entry.
    pub(crate) fn wire_name(self) -> String {
        self.name.to_lower_camel_case()
    }

    /// The value that says "now" in this column: a time, or `true` in a flag.
    pub(crate) fn stamp(self, now: DateTime<Utc>) -> Cell {
        match self.kind {
            Kind::Bool => Cell::Bool(true),
            Kind::DateTime => Cell::DateTime(now.naive_utc()),
            _ => Cell::Instant(now),
        }
    }

    /// What a soft-delete column holds while the row is live.
    pub(crate) fn unstamped(self) -> Cell {
        if self.kind == Kind::Bool {
            Cell::Bool(false)
        } else {
            Cell::Null(self.kind)
        }
    }
}

impl JoinPath {
    pub fn pairs(&self) -> impl Iterator<Item = (Field, Field)> {
        self.pairs.into_iter().flatten()
    }

    /// The table's name in a statement. It differs for each way to the table, and is the same in
    /// every process.
    pub fn alias(&self) -> String {
        let mut words = vec![(self.table)().name.to_owned()];
        for (own, other) in self.pairs() {
            words.extend(own.via.map(Self::alias));
            words.extend([own.column.to_owned(), other.column.to_owned()]);
        }
        format!("joined_{:08x}", checksum(words.join("\0").bytes()))
    }

    /// Whether the schema says that at most one row matches.
    pub fn is_by_key(&self) -> bool {
        let mut key = (self.table)().key().peekable();
        key.peek().is_some() && key.all(|part| self.pairs().any(|(_, other)| other == part))
    }
}

impl PartialEq for JoinPath {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq((self.table)(), (other.table)()) && self.pairs == other.pairs
    }
}

impl Eq for JoinPath {}

impl fmt::Debug for JoinPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str((self.table)().name)
    }
}
