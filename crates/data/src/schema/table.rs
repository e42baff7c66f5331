use std::sync::OnceLock;

use chrono::Utc;
use sea_query::{Expr, ExprTrait, IntoTableRef, TableRef};

use crate::db::backend::Row;
use crate::value::{Cell, DECIMAL_COLLATION, Kind};
use crate::{ColumnType, Dialect, Result, StoreError, StoreErrorKind};

#[doc(hidden)]
pub struct Table {
    pub(crate) schema: Option<&'static str>,
    pub(crate) name: &'static str,
    pub(crate) columns: Vec<ColumnInfo>,
    /// Its columns are what a custom SELECT computes.
    is_custom: bool,
    /// The SELECT by key, for each dialect. Rendering it would take a quarter of the time of running it.
    pub(crate) by_key: [OnceLock<String>; 3],
}

#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct ColumnInfo {
    pub field: Field,
    pub role: Role,
    pub is_key: bool,
    pub is_audited: bool,
    /// Whether the field's type can hold a value.
    pub fits: fn(Cell) -> bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub struct Field {
    pub(crate) column: &'static str,
    /// The struct's name for it.
    pub(crate) name: &'static str,
    pub(crate) kind: Kind,
    pub(crate) is_nullable: bool,
    pub(crate) postgres_type: Option<&'static str>,
    pub(crate) is_mysql_enum: bool,
}

/// Who writes a column, and when.
#[derive(Clone, Copy, PartialEq, Eq)]
#[doc(hidden)]
pub enum Role {
    Plain,
    InsertOnly,
    ReadOnly,
    Generated,
    Tenant,
    Created,
    Updated,
    Deleted,
    Version,
}

impl Role {
    /// The derives assert this at compile time.
    pub const fn suits<T: ColumnType>(self) -> bool {
        let is_time = matches!(T::KIND, Kind::Instant | Kind::DateTime);
        match self {
            Self::Plain | Self::InsertOnly | Self::ReadOnly => true,
            Self::Generated => matches!(T::KIND, Kind::Integer | Kind::Uuid) && !T::NULLABLE,
            Self::Tenant => !T::NULLABLE,
            Self::Created | Self::Updated => is_time,
            Self::Deleted => {
                (is_time && T::NULLABLE) || (matches!(T::KIND, Kind::Bool) && !T::NULLABLE)
            }
            Self::Version => matches!(T::KIND, Kind::Integer) && !T::NULLABLE,
        }
    }
}

impl Table {
    pub fn new(schema: Option<&'static str>, name: &'static str, parts: &[&[ColumnInfo]]) -> Self {
        Self {
            schema,
            name,
            columns: parts.concat(),
            is_custom: false,
            by_key: Default::default(),
        }
    }

    pub fn custom(self) -> Self {
        Self {
            is_custom: true,
            ..self
        }
    }

    pub fn columns(&self) -> &[ColumnInfo] {
        &self.columns
    }

    pub fn fields(&self) -> Vec<Field> {
        self.columns.iter().map(|column| column.field).collect()
    }

    /// The column of the field that a client calls so: `createdAt` is `created_at`.
    pub(crate) fn called(&self, name: &str) -> Option<&ColumnInfo> {
        fn letters(name: &str) -> impl Iterator<Item = char> {
            name.chars()
                .filter(|letter| letter.is_alphanumeric())
                .flat_map(char::to_lowercase)
        }
        self.columns
            .iter()
            .find(|column| letters(column.field.name).eq(letters(name)))
    }

    pub(crate) fn key(&self) -> impl Iterator<Item = Field> {
        self.columns
            .iter()
            .filter(|column| column.is_key)
            .map(|column| column.field)
    }

    pub(crate) fn with_role(&self, role: Role) -> impl Iterator<Item = Field> {
        self.columns
            .iter()
            .filter(move |column| column.role == role)
            .map(|column| column.field)
    }

    /// Only PostgreSQL has schemas.
    pub(crate) fn reference(&self, dialect: Dialect) -> TableRef {
        match self.schema {
            Some(schema) if dialect == Dialect::Postgres => (schema, self.name).into_table_ref(),
            _ => self.name.into_table_ref(),
        }
    }

    /// Always with the table's name: SQLite reads a lone quoted name that is no column as a string.
    pub(crate) fn column(&self, field: Field) -> Expr {
        Expr::col((self.name, field.column))
    }

    /// The column, for reading. SQLite computes a decimal as a number, which is less than any text.
    pub(crate) fn output(&self, field: Field, dialect: Dialect) -> Expr {
        match (field.kind, dialect) {
            (Kind::Decimal, Dialect::Sqlite) if self.is_custom => {
                self.column(field).cast_as("TEXT")
            }
            _ => self.column(field),
        }
    }

    /// The column, for comparing and sorting.
    pub(crate) fn ordered(&self, field: Field, dialect: Dialect) -> Expr {
        let column = self.output(field, dialect);
        match dialect {
            Dialect::Sqlite if field.kind == Kind::Decimal => {
                Expr::cust_with_expr(format!("? COLLATE {DECIMAL_COLLATION}"), column)
            }
            // It would sort by position, and compare as text.
            Dialect::MySql if field.is_mysql_enum => column.cast_as("CHAR"),
            _ => column,
        }
    }

    pub(crate) fn unreadable<T>(&self, field: Field) -> StoreError {
        let (table, column, rust) = (self.name, field.column, std::any::type_name::<T>());
        StoreError::new(
            StoreErrorKind::Other,
            format!("{table}.{column} holds a value that is not a `{rust}`"),
        )
    }

    pub(crate) fn cell(&self, row: &Row, index: usize, field: Field) -> Result<Cell> {
        row.cell(index, field.kind).ok_or_else(|| {
            let message = format!(
                "{}.{} holds a value that is not of kind {:?}",
                self.name, field.column, field.kind
            );
            StoreError::new(StoreErrorKind::Other, message)
        })
    }
}

impl Field {
    pub(crate) fn parameter(self, cell: Cell) -> Result<Expr> {
        let value = Expr::Value(cell.bind(self.name)?);
        // It is a cast on PostgreSQL, and nothing on the others.
        Ok(self
            .postgres_type
            .into_iter()
            .fold(value, ExprTrait::as_enum))
    }

    /// The value that says "now" in this column: a time, or `true` in a flag.
    pub(crate) fn stamp(self, now: chrono::DateTime<Utc>) -> Cell {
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
