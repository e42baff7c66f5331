//! Runs scripts one statement at a time, each with its row in the history, and Flyway's callbacks
//! around them.

use std::time::Instant;

use sestina_schema::folder::{ChangeSet, Event, Folder, OnFail, Timing, Tool};
use sestina_schema::sql::Handling;

use super::history::{History, Moment};
use super::refusal;
use super::scripts::{Script, ScriptReader, Step, of_fault};
use super::session::Session;
use crate::db::Pooler;
use crate::db::backend::Statement;
use crate::{Dialect, Result, StoreError, store_error};

pub(super) struct Applier<'a, 'f> {
    pub session: &'a mut Session,
    reader: &'a ScriptReader,
    callbacks: Vec<Script<'f>>,
    has_begun: bool,
}

/// What a file may change that must not reach the next one, nor the history's own statements.
enum Saved {
    Postgres {
        role: String,
        search_path: String,
    },
    MySql,
    /// How many rows referred to ones that are not there. `None` if SQLite can't tell.
    Sqlite {
        dangling: Option<u64>,
    },
}

impl<'a, 'f> Applier<'a, 'f> {
    pub fn new(
        session: &'a mut Session,
        reader: &'a ScriptReader,
        folder: &'f Folder<'f>,
    ) -> Result<Self> {
        let callbacks = folder
            .callbacks
            .iter()
            .map(|callback| reader.script(Step::whole(callback)))
            .collect::<Result<_>>()?;
        Ok(Self {
            session,
            reader,
            callbacks,
            has_begun: false,
        })
    }

    /// Whether the checks have passed, and migrating has started.
    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    pub async fn all(&mut self, scripts: &[Script<'_>], history: &mut dyn History) -> Result<()> {
        if let Some(pooler) = self.session.pooler() {
            for script in scripts.iter().chain(&self.callbacks) {
                check_fit_for_pooler(pooler, script, self.reader)?;
            }
        }
        self.has_begun = true;
        // The driver makes `||` join text, which sqlx's own users count on and no other tool's
        // files expect.
        if self.session.dialect == Dialect::MySql && !history.table().name.name.contains("sqlx") {
            self.session
                .run("SET SESSION sql_mode = @@GLOBAL.sql_mode")
                .await?;
        }
        let versioned = scripts
            .iter()
            .take_while(|script| script.step.migration.timing != Timing::Repeatable)
            .count();
        let (versioned, repeatables) = scripts.split_at(versioned);

        self.callbacks(Event::BeforeMigrate).await?;
        for script in versioned {
            self.one(script, history).await?;
        }
        self.callbacks(Event::AfterVersioned).await?;
        if !repeatables.is_empty() {
            self.callbacks(Event::BeforeRepeatables).await?;
        }
        for script in repeatables {
            self.one(script, history).await?;
        }
        if !scripts.is_empty() {
            self.callbacks(Event::AfterMigrateApplied).await?;
        }
        self.callbacks(Event::AfterMigrate).await.map(drop)
    }

    /// Runs those of an event, each in a transaction of its own. Returns whether there were any.
    pub async fn callbacks(&mut self, event: Event) -> Result<bool> {
        let mut has_run = false;
        for script in of_event(&self.callbacks, event) {
            if script.is_transactional {
                self.session.begin().await?;
            }
            if let Err(error) = send(self.session, script, self.reader).await {
                self.session.roll_back().await;
                return Err(error);
            }
            if script.is_transactional {
                self.session.commit().await?;
            }
            has_run = true;
        }
        Ok(has_run)
    }

    async fn one(&mut self, script: &Script<'_>, history: &mut dyn History) -> Result<()> {
        let step = &script.step;
        let change_set = step
            .change_set
            .as_ref()
            .and_then(|part| part.change_set.as_ref());
        match self.unmet_precondition(change_set).await? {
            Some(OnFail::Halt) => {
                return Err(refusal(format!(
                    "the precondition of migration {} does not hold",
                    step.name()
                )));
            }
            Some(OnFail::Continue) => return Ok(()),
            Some(OnFail::MarkRan) => {
                return self
                    .record(history.record(step, Moment::Skipped, self.reader)?)
                    .await;
            }
            Some(OnFail::Warn) => {
                tracing::warn!(name = %step.name(), "a migration's precondition does not hold")
            }
            None => {}
        }

        // MySQL commits at each change of a table, so nothing there is all or nothing.
        let is_atomic = script.is_transactional && self.session.dialect != Dialect::MySql;
        let start = Instant::now();
        let saved = self.save().await?;
        if let Err(error) = self.attempt(script, history, &saved, is_atomic).await {
            self.session.roll_back().await;
            if change_set.is_some_and(|change_set| change_set.may_fail) {
                tracing::warn!(%error, "going on, since the changeset has `failOnError:false`");
                return Ok(());
            }
            if !is_atomic {
                let failed = history.record(
                    step,
                    Moment::Failed {
                        took: start.elapsed(),
                    },
                    self.reader,
                )?;
                // The script's error is the one to tell, and the connection may be gone.
                let recorded = async {
                    self.restore(&saved, script)
                        .await
                        .and(self.record(failed).await)
                };
                recorded.await.unwrap_or_else(
                    |error| tracing::warn!(%error, "can't record that a migration failed"),
                );
            }
            return Err(error);
        }
        tracing::info!(name = %step.name(), "applied a migration");
        Ok(())
    }

    async fn attempt(
        &mut self,
        script: &Script<'_>,
        history: &mut dyn History,
        saved: &Saved,
        is_atomic: bool,
    ) -> Result<()> {
        let start = Instant::now();
        let step = &script.step;
        let failed =
            |error: StoreError| refusal(format!("migration {} failed: {error}", step.name()));
        if script.is_transactional {
            self.session.begin().await?;
        }
        if !is_atomic {
            self.record(history.record(step, Moment::Started, self.reader)?)
                .await
                .map_err(failed)?;
        }

        let before = of_event(&self.callbacks, Event::BeforeEachMigrate);
        let after = of_event(&self.callbacks, Event::AfterEachMigrate);
        let all: Vec<&Script<'_>> = before.into_iter().chain([script]).chain(after).collect();
        for script in all {
            send(self.session, script, self.reader).await?;
        }

        self.restore(saved, script).await.map_err(failed)?;
        let applied = Moment::Applied {
            took: start.elapsed(),
            was_started: !is_atomic,
        };
        self.record(history.record(step, applied, self.reader)?)
            .await
            .map_err(failed)?;
        if script.is_transactional {
            return self.session.commit().await.map_err(failed);
        }
        // A file may leave a transaction of its own open.
        match self.session.commit().await {
            Err(error) if had_nothing_to_commit(self.session, &error) => Ok(()),
            outcome => outcome.map_err(failed),
        }
    }

    async fn record(&mut self, statements: Vec<Statement>) -> Result<()> {
        for statement in statements {
            self.session.execute(statement).await?;
        }
        Ok(())
    }

    /// What to do, if one does not hold.
    async fn unmet_precondition(
        &mut self,
        change_set: Option<&ChangeSet>,
    ) -> Result<Option<OnFail>> {
        let Some(change_set) = change_set else {
            return Ok(None);
        };
        for (query, expected) in &change_set.preconditions {
            let rows = self.session.rows(query).await;
            let rows = rows.map_err(|error| {
                refusal(format!(
                    "the precondition of changeset {} failed: {error}",
                    change_set.id
                ))
            })?;
            // Java writes PostgreSQL's truths as words.
            let is_expected = |value: &String| {
                value == expected || [("t", "true"), ("f", "false")].contains(&(value, expected))
            };
            if !rows
                .first()
                .and_then(|row| row.first())
                .is_some_and(is_expected)
            {
                return Ok(Some(change_set.on_fail));
            }
        }
        Ok(None)
    }

    async fn save(&mut self) -> Result<Saved> {
        Ok(match self.session.dialect {
            Dialect::Postgres => {
                let [role, search_path] = self
                    .session
                    .row("SELECT current_setting('role'), current_setting('search_path')")
                    .await?;
                Saved::Postgres { role, search_path }
            }
            Dialect::MySql => Saved::MySql,
            Dialect::Sqlite => {
                // With foreign keys on, rebuilding a table would delete the rows that refer to it.
                self.session.run("PRAGMA foreign_keys = OFF").await?;
                Saved::Sqlite {
                    dangling: self.dangling_references().await,
                }
            }
        })
    }

    async fn restore(&mut self, saved: &Saved, script: &Script<'_>) -> Result<()> {
        match saved {
            Saved::Postgres { role, search_path } => {
                let sql = "SELECT pg_catalog.set_config('role', $1, false), pg_catalog.set_config('search_path', $2, false)";
                self.session
                    .rows_with(sql.to_owned(), vec![role.into(), search_path.into()])
                    .await
                    .map(drop)
            }
            Saved::MySql => {
                let database = Dialect::MySql.database().quote(&self.session.database);
                let checks = if script.step.migration.tool == Tool::Flyway {
                    ", foreign_key_checks = 1"
                } else {
                    ""
                };
                self.session
                    .run(&format!(
                        "UNLOCK TABLES; USE {database}; SET NAMES utf8mb4{checks}"
                    ))
                    .await
            }
            // A database from a driver that leaves foreign keys off may have had some such rows all
            // along.
            Saved::Sqlite { dangling } => match (dangling, self.dangling_references().await) {
                (Some(before), Some(after)) if after > *before => {
                    Err(refusal("a row refers to one that is not there"))
                }
                _ => Ok(()),
            },
        }
    }

    async fn dangling_references(&mut self) -> Option<u64> {
        let [count] = self
            .session
            .row("SELECT count(*) FROM pragma_foreign_key_check")
            .await
            .ok()?;
        count.parse().ok()
    }
}

fn of_event<'s, 'f>(callbacks: &'s [Script<'f>], event: Event) -> Vec<&'s Script<'f>> {
    callbacks
        .iter()
        .filter(|script| script.step.migration.timing == Timing::Callback(event))
        .collect()
}

/// Outside of a transaction, a pooler may give each statement another of its connections.
fn check_fit_for_pooler(pooler: &Pooler, script: &Script<'_>, reader: &ScriptReader) -> Result<()> {
    let mut needs_settings = !pooler.url_setup.is_empty();
    for part in &script.parts {
        for statement in part.statements(reader.database).map_err(of_fault)? {
            let sql = statement.sql.to_ascii_lowercase();
            let first_word = sql.split_whitespace().next();
            needs_settings |= first_word == Some("set") || sql.contains("set_config(");
        }
    }
    if script.is_transactional || !needs_settings {
        return Ok(());
    }
    Err(refusal(format!(
        "migration {} runs outside of a transaction, where a pooler in transaction mode would lose \
         its settings or the URL's: apply it over a direct connection",
        script.step.name()
    )))
}

/// Only SQLite calls that an error.
fn had_nothing_to_commit(session: &Session, error: &StoreError) -> bool {
    session.dialect == Dialect::Sqlite
        && error
            .to_string()
            .contains("cannot commit - no transaction is active")
}

async fn send(session: &mut Session, script: &Script<'_>, reader: &ScriptReader) -> Result<()> {
    for part in &script.parts {
        for statement in part.statements(reader.database).map_err(of_fault)? {
            let is_ours_to_say = matches!(
                statement.handling(reader.database),
                Handling::Begin | Handling::Commit
            );
            if is_ours_to_say && script.is_transactional {
                continue;
            }
            if let Err(error) = session.run_statement(&statement).await {
                let error = store_error(error);
                // A file may start by ending the transaction that its tool would have put it in.
                if had_nothing_to_commit(session, &error) {
                    continue;
                }
                let cause = reader.without_values(script.step.migration, &error.to_string());
                return Err(refusal(format!(
                    "migration {} failed: {cause} (line {})",
                    script.step.name(),
                    statement.line
                )));
            }
        }
    }
    Ok(())
}
