//! A table without its Rust type.

mod field;

use std::sync::OnceLock;

pub use field::{Field, JoinPath};
use sea_query::{Expr, IntoTableRef, TableRef};
use sestina_common::AuditedTable;
use sestina_schema::{Role, Storage};

use crate::db::backend::Row;
use crate::value::Cell;
use crate::{Dialect, Result, StoreError, StoreErrorKind, misuse};

#[doc(hidden)]
pub struct Table {
    postgres_schema: Option<&'static str>,
    mysql_schema: Option<&'static str>,
    pub(crate) name: &'static str,
    /// The `entity` of the audit entries that its rows are the resource of.
    pub(crate) audited_as: Option<&'static str>,
    pub(crate) columns: Vec<ColumnInfo>,
    pub(crate) is_view: bool,
    /// Its columns are what a custom SELECT computes.
    is_custom: bool,
    /// The SELECT by key, for each dialect. Rendering it would take a quarter of the time of
    /// running it.
    pub(crate) by_key: [OnceLock<String>; 3],
}

#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct ColumnInfo {
    pub field: Field,
    pub role: Role,
    pub is_key: bool,
    pub is_audited: bool,
    /// Where a generated key is drawn from.
    pub sequence: Option<&'static str>,
    /// Whether the field's type can hold a value.
    pub fits: fn(Cell) -> bool,
}

impl Table {
    pub fn new(name: &'static str, parts: &[&[ColumnInfo]]) -> Self {
        Self {
            postgres_schema: None,
            mysql_schema: None,
            name,
            audited_as: None,
            columns: parts.concat(),
            is_view: false,
            is_custom: false,
            by_key: Default::default(),
        }
    }

    pub fn in_schemas(
        self,
        postgres_schema: Option<&'static str>,
        mysql_schema: Option<&'static str>,
    ) -> Self {
        Self {
            postgres_schema,
            mysql_schema,
            ..self
        }
    }

    pub fn audited_as(self, audited_as: Option<&'static str>) -> Self {
        Self { audited_as, ..self }
    }

    pub fn view(self, is_view: bool) -> Self {
        Self { is_view, ..self }
    }

    /// The same columns, in a table of another name.
    pub fn renamed(&self, name: &'static str) -> Self {
        Self::new(name, &[&self.columns])
    }

    pub fn custom(self) -> Self {
        Self {
            is_custom: true,
            ..self
        }
    }

    pub fn name(&self) -> &'static str {
        self.name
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

    pub(crate) fn audited(&self) -> AuditedTable {
        AuditedTable {
            name: self.name,
            entity: self.audited_as,
        }
    }

    /// A row's key, as an audit entry has it.
    pub(crate) fn key_text(&self, key: &[Cell]) -> String {
        let text = |(field, cell): (Field, &Cell)| match cell.to_json() {
            _ if sestina_common::is_secret_name(field.name) => "…".to_owned(),
            serde_json::Value::String(text) => text,
            other => other.to_string(),
        };
        self.key().zip(key).map(text).collect::<Vec<_>>().join(",")
    }

    /// For a write that finds a row again by its key, which with no key would find every row.
    pub(crate) fn require_key(&self, action: &str) -> Result<()> {
        let missing = || {
            misuse(format!(
                "{} has no primary key, which {action} needs",
                self.name
            ))
        };
        self.key().next().map(drop).ok_or_else(missing)
    }

    /// `None` for the connection's own.
    pub(crate) fn schema(&self, dialect: Dialect) -> Option<&'static str> {
        match dialect {
            Dialect::Postgres => self.postgres_schema,
            Dialect::MySql => self.mysql_schema,
            Dialect::Sqlite => None,
        }
    }

    pub(crate) fn reference(&self, dialect: Dialect) -> TableRef {
        match self.schema(dialect) {
            Some(schema) => (schema, self.name).into_table_ref(),
            None => self.name.into_table_ref(),
        }
    }

    /// Always with the table's name: SQLite reads a lone quoted name that is no column as a string.
    pub(crate) fn column(&self, field: Field) -> Expr {
        match field.via {
            Some(path) => Expr::col((path.alias(), field.column)),
            None => Expr::col((self.name, field.column)),
        }
    }

    /// The column, for reading.
    pub(crate) fn output(&self, field: Field, dialect: Dialect) -> Expr {
        dialect
            .grammar()
            .readable(self.computed(field, dialect), field.kind, field.storage)
    }

    /// The column, for comparing and sorting.
    pub(crate) fn ordered(&self, field: Field, dialect: Dialect) -> Expr {
        dialect
            .grammar()
            .ordered(self.computed(field, dialect), field.kind, field.storage)
    }

    fn computed(&self, field: Field, dialect: Dialect) -> Expr {
        let column = self.column(field);
        if self.is_custom && field.via.is_none() {
            dialect.grammar().computed(column, field.kind)
        } else {
            column
        }
    }

    fn owner(&self, field: Field) -> &'static str {
        field.via.map_or(self.name, |path| (path.table)().name)
    }

    pub(crate) fn unreadable<T>(&self, field: Field) -> StoreError {
        let rust = std::any::type_name::<T>();
        let message = format!(
            "{}.{} holds a value that is not a `{rust}`",
            self.owner(field),
            field.column
        );
        StoreError::new(StoreErrorKind::Other, message)
    }

    /// The values of these columns, which stand in the row from `start` on.
    pub(crate) fn cells(&self, row: &Row, start: usize, fields: &[Field]) -> Result<Vec<Cell>> {
        let places = (start..).zip(fields);
        places
            .map(|(index, field)| self.cell(row, index, *field))
            .collect()
    }

    pub(crate) fn cell(&self, row: &Row, index: usize, field: Field) -> Result<Cell> {
        row.cell(index, field.kind).ok_or_else(|| {
            let message = format!(
                "{}.{} holds a value that is not of kind {:?}",
                self.owner(field),
                field.column,
                field.kind
            );
            StoreError::new(StoreErrorKind::Other, message)
        })
    }
}
