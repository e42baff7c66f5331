//! `DROP`, and what goes with a thing that is dropped.

use sestina_schema::Database;

use super::names::{Name, TEMPORARY_SCHEMA};
use super::syntax::Cursor;
use super::{Depth, Outcome, Replay};
use crate::tables::schema::{Sort, Table};

impl Replay<'_> {
    pub(super) fn drop_objects(&mut self, mut statement: Cursor<'_>) -> Outcome {
        let is_temporary = statement.eat("temporary");
        statement.eat_any(&["foreign", "materialized"]);
        let Some(kind) = statement.take() else {
            return Ok(());
        };
        statement.eat("concurrently");
        let may_be_missing = statement.eat("if exists");
        let cascades = statement.contains("cascade") && self.database == Database::Postgres;

        for mut item in statement.commas() {
            let name = match self.name(&mut item) {
                Ok(name) => name,
                Err(failure) if kind.is("table") => return Err(failure),
                Err(_) => continue,
            };
            if kind.is_any(&["table", "tables", "view"]) {
                let schema = if is_temporary {
                    Some(TEMPORARY_SCHEMA.to_owned())
                } else {
                    name.schema
                };
                self.drop_named(
                    &Name {
                        schema,
                        name: name.name,
                    },
                    kind.is("view"),
                    may_be_missing,
                    cascades,
                );
            } else if kind.is("index") {
                self.drop_index(&name, item);
            } else if self.depth == Depth::Whole {
                self.drop_other(
                    kind.ident()
                        .map(|kind| kind.text.to_lowercase())
                        .unwrap_or_default(),
                    &name,
                    cascades,
                );
            }
        }
        Ok(())
    }

    fn drop_named(&mut self, name: &Name, is_view: bool, may_be_missing: bool, cascades: bool) {
        let Ok(key) = self.require(name) else { return };
        let is_sure = match self.depth {
            _ if !may_be_missing => true,
            Depth::Whole => self.find_on_path(name).is_some(),
            Depth::Surface => self.find(name).is_some(),
        };
        let table = &mut self.tables[&key];
        if (table.sort == Sort::View) != is_view {
            return;
        }
        table.may_be_dropped = name.schema.as_deref() != Some(TEMPORARY_SCHEMA);
        if is_sure {
            let id = table.id;
            self.drop_table(id, cascades);
        }
    }

    fn drop_index(&mut self, name: &Name, mut rest: Cursor<'_>) {
        // In MySQL an index's name is its table's own.
        let owner = rest.eat("on").then(|| {
            self.name(&mut rest)
                .ok()
                .and_then(|table| self.find(&table))
        });
        for (key, table) in &mut self.tables {
            if owner
                .as_ref()
                .is_none_or(|owner| owner.as_ref() == Some(key))
            {
                table.drop_constraint(&name.name);
                if owner.is_some() && name.name.eq_ignore_ascii_case("primary") {
                    table.key.clear();
                }
            }
        }
    }

    fn drop_other(&mut self, kind: String, name: &Name, cascades: bool) {
        match kind.as_str() {
            "schema" | "database" => {
                let is_inside =
                    |table: &&Table| table.schema.as_deref().unwrap_or("public") == name.name;
                let inside: Vec<usize> = self
                    .tables
                    .values()
                    .filter(is_inside)
                    .map(|table| table.id)
                    .collect();
                for id in inside {
                    self.drop_table(id, cascades);
                }
            }
            "type" | "domain" => self.drop_type(name, cascades),
            "sequence" => self.sequences.retain(|sequence| sequence.name != name.name),
            "function" | "procedure" | "aggregate" => {
                self.routines.remove(&name.name.to_lowercase());
                if cascades {
                    self.drop_views_that_mention(&name.name.to_lowercase(), None);
                }
            }
            _ => {}
        }
    }

    fn drop_table(&mut self, id: usize, cascades: bool) {
        self.tables.retain(|_, table| table.id != id);
        self.views.remove(&id);
        let goes_too = |table: &&Table| match table.sort {
            _ if !table.parents.contains(&id) => false,
            Sort::Partition => true,
            Sort::View => cascades,
            Sort::Table | Sort::Temporary => cascades && self.depth == Depth::Whole,
        };
        let dependents: Vec<usize> = self
            .tables
            .values()
            .filter(goes_too)
            .map(|table| table.id)
            .collect();
        for dependent in dependents {
            self.drop_table(dependent, cascades);
        }
    }

    /// `name` is in lower case. With a table, it is one of that table's columns.
    pub(super) fn drop_views_that_mention(&mut self, name: &str, table: Option<usize>) {
        let is_affected = |view: &&Table| {
            let mentions_it = self
                .views
                .get(&view.id)
                .is_some_and(|query| query.mentions.iter().any(|word| word == name));
            mentions_it && table.is_none_or(|table| view.parents.contains(&table))
        };
        let affected: Vec<usize> = self
            .tables
            .values()
            .filter(is_affected)
            .map(|view| view.id)
            .collect();
        for view in affected {
            self.drop_table(view, true);
        }
    }
}
