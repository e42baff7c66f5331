//! Takes a folder's files in the order in which a new database gets them.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexMap;
use sestina_schema::folder::{Event, Folder, Migration, Part, replace_placeholders};
use sestina_schema::{Database, Fault};

use super::{Certainty, Depth, Replay};
use crate::migrations::Saved;
use crate::tables::options::Options;
use crate::tables::report::{Finding, Origin, Report};
use crate::tables::schema::{Schema, Sort, Table};

pub(in crate::tables) fn folder(
    saved: &Saved,
    folder: &Folder<'_>,
    depth: Depth,
    folds_names: bool,
    options: &Options<'_>,
    report: &mut Report,
) -> Schema {
    let mut replay = Replay {
        database: saved.database,
        depth,
        folds_names: folds_names || saved.database == Database::Postgres,
        options,
        report,
        tables: IndexMap::new(),
        views: HashMap::new(),
        types: Vec::new(),
        sequences: Vec::new(),
        routines: HashMap::new(),
        next_id: 0,
        is_incomplete: false,
        origin: Origin::default(),
        certainty: Certainty::Plain,
        search_path: Vec::new(),
        variables: HashMap::new(),
        nesting: 0,
        has_failed: false,
    };

    if let Some((path, text)) = &saved.dump {
        let dump = Part {
            path: path.to_string_lossy().into_owned(),
            text: text.clone(),
            ..Part::default()
        };
        replay.parts(Path::new(""), &[dump]);
    } else {
        let before = folder.callbacks_of(Event::BeforeMigrate);
        let after = folder.callbacks_of(Event::AfterMigrate);
        for migration in before.chain(folder.for_new_database()).chain(after) {
            if let Err(fault) = replay.file(&saved.path, migration) {
                replay
                    .report
                    .errors
                    .push(Finding::of_fault(&saved.path, fault));
            }
        }
    }
    replay.finish()
}

impl Replay<'_> {
    fn file(&mut self, folder: &Path, migration: &Migration<'_>) -> Result<(), Fault> {
        self.origin = Origin {
            path: folder.join(migration.file.path),
            line: None,
        };
        if !migration.is_sql {
            self.warn_of_unseen(&format!(
                "only {} can apply this migration",
                migration.tool.name()
            ));
            return Ok(());
        }

        let mut text = migration.file.clean_text();
        if migration.has_placeholders && !self.options.project.keeps_placeholders {
            text = self.with_placeholders(&text);
        }
        let parts = migration.parts(&text, self.database)?;
        self.parts(folder, &parts);
        Ok(())
    }

    fn with_placeholders(&mut self, text: &str) -> String {
        let (text, unset) =
            replace_placeholders(text, &|name| self.options.placeholder_value(name));
        for unset in unset
            .iter()
            .filter(|unset| !unset.name.to_lowercase().starts_with("flyway:"))
        {
            let start = format!("the placeholder `{}` has no value", unset.name);
            if self
                .report
                .warnings
                .iter()
                .all(|earlier| !earlier.message.starts_with(&start))
            {
                let origin = Origin {
                    line: Some(unset.line),
                    ..self.origin.clone()
                };
                let help = "give it one under `migrations.placeholders` in sestina.yaml, or when the service starts";
                self.report.warn(origin.says(format!("{start}: {help}")));
            }
        }
        text
    }

    fn parts(&mut self, folder: &Path, parts: &[Part]) {
        self.search_path.clear();
        for part in parts {
            let statements = part.statements(self.database).unwrap_or_else(|fault| {
                self.report.errors.push(Finding::of_fault(folder, fault));
                Vec::new()
            });
            // A precondition is there for databases that have the change already, or lack what it
            // needs.
            let is_guarded = part
                .change_set
                .as_ref()
                .is_some_and(|own| own.may_fail || !own.preconditions.is_empty());
            for statement in statements {
                self.origin = Origin {
                    path: folder.join(&part.path),
                    line: Some(statement.line),
                };
                self.certainty = if is_guarded && self.depth == Depth::Whole {
                    Certainty::Nested
                } else {
                    Certainty::Plain
                };
                if !self.options.ignores(&self.origin) {
                    self.run(statement.sql);
                }
            }
        }
        self.tables.retain(|_, table| table.sort != Sort::Temporary);
    }

    /// Gives each table the shortest name that tells it from the others. A view never takes a
    /// table's name.
    fn finish(mut self) -> Schema {
        self.refresh_views();
        let mut counts: HashMap<(bool, String), usize> = HashMap::new();
        for table in self.tables.values() {
            *counts
                .entry((table.sort == Sort::View, table.name.clone()))
                .or_default() += 1;
        }
        let count = |is_view: bool, table: &Table| {
            counts
                .get(&(is_view, table.name.clone()))
                .copied()
                .unwrap_or(0)
        };

        let mut tables = IndexMap::new();
        let (views, others): (Vec<_>, Vec<_>) = self
            .tables
            .drain(..)
            .partition(|(_, table)| table.sort == Sort::View);
        for (key, table) in others.into_iter().chain(views) {
            let namesakes = count(false, &table)
                + if table.sort == Sort::View {
                    count(true, &table)
                } else {
                    0
                };
            let name = if namesakes == 1 {
                table.name.clone()
            } else {
                key
            };
            let name = if tables.contains_key(&name) {
                format!("{name}.view")
            } else {
                name
            };
            tables.insert(name, table);
        }
        let sequences = self
            .sequences
            .into_iter()
            .map(|sequence| (sequence.schema, sequence.name))
            .collect();
        Schema {
            database: self.database,
            tables,
            sequences,
        }
    }
}
