//! `CREATE TABLE`, `CREATE VIEW` and `CREATE UNIQUE INDEX`.

use sestina_schema::Database;

use super::names::{Name, TEMPORARY_SCHEMA};
use super::query::ViewQuery;
use super::syntax::Cursor;
use super::{Depth, Outcome, Replay};
use crate::tables::schema::{Column, Sort, Table};

const QUERY_STARTS: [&str; 4] = ["select", "with", "table", "values"];

impl Replay<'_> {
    pub(super) fn create_table(
        &mut self,
        modifiers: Cursor<'_>,
        mut statement: Cursor<'_>,
    ) -> Outcome {
        let may_exist = statement.eat("if not exists");
        let mut name = self.name(&mut statement)?;
        if modifiers.contains("temporary") || modifiers.contains("temp") {
            name.schema = Some(TEMPORARY_SCHEMA.to_owned());
        }
        let name = self.placed(name);

        let is_sqlite = self.database == Database::Sqlite;
        let earlier = if is_sqlite && name.schema.is_none() {
            self.find(&name)
        } else {
            Some(name.key())
        };
        // mysqldump makes a table that stands in for each view, and a view is dropped by many
        // means.
        let earlier = earlier
            .and_then(|key| self.tables.get(&key))
            .filter(|earlier| earlier.sort != Sort::View && !earlier.may_be_dropped);
        if earlier.is_some() && !modifiers.contains("or replace") {
            return if may_exist {
                Ok(())
            } else {
                Err(format!("there already is a table `{}`", name.key()).into())
            };
        }

        let mut table = self.new_table(name.clone());
        if !modifiers.contains("virtual") && !statement.starts_with("of") {
            self.fill(&mut table, statement)?;
        }
        self.settle_key(&mut table);
        self.tables.insert(name.key(), table);
        Ok(())
    }

    /// PostgreSQL's `SELECT … INTO name FROM …`.
    pub(super) fn select_into(&mut self, mut target: Cursor<'_>, query: Cursor<'_>) -> Outcome {
        let is_temporary = target.eat_any(&["temporary", "temp"]);
        target.eat("unlogged");
        target.eat("table");
        let mut name = self.name(&mut target)?;
        if is_temporary {
            name.schema = Some(TEMPORARY_SCHEMA.to_owned());
        }
        let name = self.placed(name);
        let mut table = self.new_table(name.clone());
        self.copy_columns(&mut table, query, None);
        self.tables.insert(name.key(), table);
        Ok(())
    }

    fn new_table(&mut self, Name { schema, name }: Name) -> Table {
        self.next_id += 1;
        let sort = if schema.as_deref() == Some(TEMPORARY_SCHEMA) {
            Sort::Temporary
        } else {
            Sort::Table
        };
        Table {
            id: self.next_id,
            sort,
            schema,
            name,
            origin: self.origin.clone(),
            ..Table::default()
        }
    }

    fn fill(&mut self, table: &mut Table, mut statement: Cursor<'_>) -> Outcome {
        if statement.eat("partition of") {
            return self.fill_partition(table, statement);
        }
        if statement.eat("like") {
            return self.copy_table(table, statement);
        }

        let is_query = |inner: Cursor<'_>| inner.unwrapped().starts_with_any(&QUERY_STARTS);
        let elements = if statement.clone().group().is_some_and(is_query) {
            None
        } else {
            statement.group()
        };
        let mut query = statement;
        query.until(&["as", "select"]);
        query.eat("as");
        let query = if elements.is_none() && query.is_empty() {
            statement
        } else {
            query
        };
        if elements.is_none() && query.is_empty() {
            return Err("it has no list of columns".into());
        }
        // Beside a query, PostgreSQL's list has only names.
        if !query.is_empty() && self.database == Database::Postgres {
            self.copy_columns(table, query, elements);
            return Ok(());
        }

        for mut parent in statement
            .after("inherits")
            .and_then(|mut rest| rest.group())
            .map(Cursor::commas)
            .unwrap_or_default()
        {
            let parent = &self.tables[&self.require(&self.name(&mut parent)?)?];
            let inherited = parent
                .columns
                .iter()
                .filter(|column| table.column(&column.name).is_none());
            table.columns.extend(inherited.cloned().collect::<Vec<_>>());
            table.parents.push(parent.id);
        }
        self.define_elements(table, elements.map(Cursor::commas).unwrap_or_default())?;
        if !query.is_empty() {
            self.copy_columns(table, query, None);
        }
        table.is_without_rowid = statement.contains("without rowid") && self.depth == Depth::Whole;
        Ok(())
    }

    /// Constraints come last, since one may stand before its columns.
    fn define_elements(&self, table: &mut Table, elements: Vec<Cursor<'_>>) -> Outcome {
        let (constraints, columns): (Vec<_>, Vec<_>) = elements
            .into_iter()
            .partition(|element| self.is_constraint(*element));
        for mut element in columns {
            if element.eat("like") {
                self.copy_table(table, element)?;
            } else {
                self.define_column(table, element)?;
            }
        }
        for constraint in constraints {
            self.add_constraint(table, constraint);
        }
        Ok(())
    }

    fn fill_partition(&self, table: &mut Table, mut statement: Cursor<'_>) -> Outcome {
        let parent = &self.tables[&self.require(&self.name(&mut statement)?)?];
        table.sort = Sort::Partition;
        table.parents.push(parent.id);
        table.columns.clone_from(&parent.columns);
        table.key.clone_from(&parent.key);
        table.key_name.clone_from(&parent.key_name);
        for mut element in statement.group().map(Cursor::commas).unwrap_or_default() {
            if self.is_constraint(element) {
                self.add_constraint(table, element);
            } else if let Some(index) =
                table.position(&self.column_name(&mut element)?, self.database)
            {
                self.column_options(table, index, element);
            }
        }
        Ok(())
    }

    /// `LIKE other`. PostgreSQL copies only what `INCLUDING` names.
    fn copy_table(&self, table: &mut Table, mut clause: Cursor<'_>) -> Outcome {
        let other = &self.tables[&self.require(&self.name(&mut clause)?)?];
        let copies_all = self.database != Database::Postgres || self.depth == Depth::Surface;
        let includes = |what: &str| {
            let is_named =
                clause.contains("including all") || clause.contains(&format!("including {what}"));
            copies_all || (is_named && !clause.contains(&format!("excluding {what}")))
        };

        for column in &other.columns {
            let is_identity =
                column.is_serial && column.default.is_none() && !column.declared.contains("SERIAL");
            let is_numbered = includes(if is_identity { "identity" } else { "defaults" });
            table.columns.push(Column {
                default: column.default.clone().filter(|_| includes("defaults")),
                is_serial: column.is_serial && is_numbered,
                is_always_serial: column.is_always_serial && is_numbered,
                is_computed: column.is_computed && includes("generated"),
                ..column.clone()
            });
        }
        if includes("indexes") {
            table.key.clone_from(&other.key);
            table.key_name = if self.depth == Depth::Whole {
                Some(format!("{}_pkey", table.name))
            } else {
                other.key_name.clone()
            };
            table.uniques.clone_from(&other.uniques);
        }
        Ok(())
    }

    /// Adds the columns that a query gives. Only MySQL keeps their NOT NULL and their defaults.
    fn copy_columns(&mut self, table: &mut Table, query: Cursor<'_>, names: Option<Cursor<'_>>) {
        if self.depth == Depth::Surface && !table.columns.is_empty() {
            return;
        }
        let Some(selected) = self.selected(query, names) else {
            if table.sort != Sort::Temporary && !self.options.skips(&table.name) {
                self.warn_of_unseen("the build can't tell which columns this query gives");
            }
            return;
        };
        let is_mysql = self.database == Database::MySql;
        for column in selected.columns {
            if table.position(&column.name, self.database).is_none() {
                table.columns.push(Column {
                    is_not_null: column.is_not_null && is_mysql,
                    default: column.default.clone().filter(|_| is_mysql),
                    ..column
                });
            }
        }
    }

    /// A view that can't be read still has its name, and no columns.
    pub(super) fn create_view(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let may_exist = statement.eat("if not exists");
        let Ok(name) = self.name(&mut statement).map(|name| self.placed(name)) else {
            return Ok(());
        };
        let earlier = self.tables.get(&name.key());
        if earlier.is_some_and(|earlier| may_exist || earlier.sort != Sort::View) {
            return Ok(());
        }
        let earlier_id = earlier.map(|earlier| earlier.id);

        let names = statement.group();
        let query = statement.after("as").unwrap_or(statement);
        let selected = self.selected(query, names).unwrap_or_default();
        let mut view = Table {
            sort: Sort::View,
            ..self.new_table(name.clone())
        };
        view.id = earlier_id.unwrap_or(view.id);
        view.columns = selected.columns;

        let mut mentions = query.names();
        let is_mentioned = |table: &&Table| mentions.contains(&table.name.to_lowercase());
        view.parents = self
            .tables
            .values()
            .filter(is_mentioned)
            .map(|table| table.id)
            .collect();
        view.parents
            .retain(|id| selected.sources.contains(id) || !selected.is_whole);
        mentions.extend(selected.starred);
        self.views.insert(
            view.id,
            ViewQuery {
                query: query.0.to_vec(),
                names: names.map(|names| names.0.to_vec()),
                mentions,
            },
        );
        self.tables.insert(name.key(), view);
        Ok(())
    }

    /// An index changes no column, so nothing that is wrong with one is an error here.
    pub(super) fn create_unique_index(&mut self, mut statement: Cursor<'_>) {
        statement.eat("concurrently");
        statement.eat("if not exists");
        let name = statement
            .until(&["on", "using"])
            .qualified()
            .map(|(_, name)| self.fold(&name));
        let Some(mut target) = statement
            .after("on")
            .filter(|target| !target.contains("where"))
        else {
            return;
        };
        target.eat("only");
        let Some(key) = self
            .name(&mut target)
            .ok()
            .and_then(|name| self.find(&name))
        else {
            return;
        };

        let mut table = std::mem::take(&mut self.tables[&key]);
        self.add_unique(&mut table, name, self.index_parts(target.find_group()));
        self.tables[&key] = table;
    }
}
