//! A column without its Rust type.

use chrono::{DateTime, Utc};
use heck::ToLowerCamelCase;
use sea_query::{Expr, Value};

use super::Storage;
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
}

impl Field {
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
