//! Answers the questions that a guard asks of a database's catalog: is this table there, and has it
//! this column?

use super::Replay;
use super::syntax::Cursor;
use crate::tables::schema::{Column, Table};

/// What a guard's `WHERE` asks for.
#[derive(Default)]
struct Wanted {
    schema: Option<String>,
    table: Option<String>,
    column: Option<String>,
    is_nullable: Option<bool>,
    /// It asks for more, such as a column's type.
    has_other_conditions: bool,
}

impl Replay<'_> {
    /// How many rows a query has. `None` unless it is a plain one on the catalog's tables or
    /// columns.
    pub(super) fn count_in_catalog(&self, query: Cursor<'_>) -> Option<i64> {
        let mut rest = query.after("from")?;
        let mut source = rest.until(&["where"]);
        let (_, catalog) = source.qualified()?;
        let is_of_columns = match catalog.text.to_lowercase().as_str() {
            "columns" | "pg_attribute" => true,
            "tables" | "pg_tables" => false,
            _ => return None,
        };
        if source.contains("join") || source.contains(",") || !rest.eat("where") {
            return None;
        }

        let wanted = self.wanted(rest.until(&["limit", "into", "order by"]).unwrapped())?;
        let name = wanted.table.as_ref()?;
        let is_in_schema = |table: &Table| {
            table.schema.is_none() || wanted.schema.is_none() || table.schema == wanted.schema
        };
        let tables = self
            .tables
            .values()
            .filter(|table| table.name == *name && is_in_schema(table));
        let is_wanted = |column: &&Column| {
            wanted
                .is_nullable
                .is_none_or(|is_nullable| is_nullable != column.is_not_null)
        };
        let rows_of = |table: &Table| match (&wanted.column, is_of_columns) {
            (_, false) => 1,
            (None, true) => table.columns.iter().filter(is_wanted).count(),
            (Some(name), true) => table
                .position(name, self.database)
                .map(|index| &table.columns[index])
                .filter(is_wanted)
                .iter()
                .count(),
        };

        let count: usize = tables.map(rows_of).sum();
        // What is not known may have been made unseen.
        // A table that names no schema is in the connection's, which may or may not be the one that
        // is asked for.
        let is_schema_open = wanted
            .schema
            .as_ref()
            .is_some_and(|schema| schema != "public")
            && self
                .tables
                .values()
                .any(|table| table.name == *name && table.schema.is_none());
        let is_sure = if count == 0 {
            !self.is_incomplete
        } else {
            !wanted.has_other_conditions && !is_schema_open
        };
        is_sure.then(|| i64::try_from(count).ok())?
    }

    fn wanted(&self, conditions: Cursor<'_>) -> Option<Wanted> {
        if conditions.contains("or") {
            return None;
        }
        let mut wanted = Wanted::default();
        for condition in conditions.split(&["and"]) {
            let mut condition = condition.unwrapped();
            let field = condition
                .qualified()
                .map(|(_, field)| field.text.to_lowercase())
                .unwrap_or_default();
            let value = if condition.eat("=") {
                self.evaluate(condition).known_text().map(str::to_owned)
            } else {
                None
            };
            match (field.as_str(), value) {
                // A schema that is not written out is the connection's own.
                ("table_schema" | "schemaname", schema) => wanted.schema = schema,
                ("table_name" | "tablename", Some(table)) => wanted.table = Some(table),
                ("attrelid", Some(table)) => {
                    wanted.table = Some(self.tables[&self.table_named(&table)?].name.clone())
                }
                ("column_name" | "attname", Some(column)) => wanted.column = Some(column),
                ("is_nullable", Some(answer)) => {
                    wanted.is_nullable = Some(answer.eq_ignore_ascii_case("yes"))
                }
                ("table_catalog" | "table_type" | "attnum" | "attisdropped", _) => {}
                ("not", _) if condition.contains("attisdropped") => {}
                _ => wanted.has_other_conditions = true,
            }
        }
        Some(wanted)
    }
}
