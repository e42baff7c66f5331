//! The tables in which tools record what they have applied. Each is read, checked and written as
//! its own tool does, so that the tool can go on with the database afterwards.

mod flyway;
mod golang_migrate;
mod liquibase;
mod lists;
mod prisma;
mod sqlx;

use std::fmt::Write;
use std::time::Duration;

pub(super) use flyway::Flyway;
pub(super) use golang_migrate::GolangMigrate;
pub(super) use liquibase::Liquibase;
pub(super) use lists::List;
pub(super) use prisma::Prisma;
use sea_query::{Expr, InsertStatement, IntoTableRef, TableRef};
use sestina_schema::folder::{Folder, Version};
use sestina_schema::sql::TableName;

pub(super) use self::sqlx::Sqlx;
use super::catalog::qualified;
use super::locks::Lock;
use super::options::ResolvedOptions;
use super::scripts::{ScriptReader, Step};
use super::session::{Session, TextRow};
use super::{refusal, refusal_of_all};
use crate::db::backend::{Intent, Statement};
use crate::{Dialect, Result};

const CRC: crc::Crc<u32> = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);

pub(super) trait History: Send + Sync {
    fn table(&self) -> &HistoryTable;

    /// The statements that make its tables.
    fn definition(&self) -> String;

    /// The query whose rows [`load`](Self::load) takes.
    fn query(&self) -> String;

    fn load(&mut self, rows: Vec<TextRow>);

    /// Whether it records no migration.
    fn is_empty(&self) -> bool;

    /// Whether it records one of these files by its name. Most tools record only numbers, which
    /// prove nothing.
    fn names_any_of(&self, _folder: &Folder<'_>) -> bool {
        false
    }

    /// Checks what is recorded against the files, and gives what is still to apply.
    fn pending<'f>(&self, plan: &Plan<'f, '_>) -> Result<Vec<Step<'f>>>;

    /// What to write at this moment of a step.
    fn record(
        &mut self,
        step: &Step<'_>,
        moment: Moment,
        reader: &ScriptReader,
    ) -> Result<Vec<Statement>>;

    /// Records every step up to a version or a file as applied.
    fn baseline(&mut self, last: &str, plan: &Plan<'_, '_>) -> Result<Vec<Statement>> {
        let steps = self.pending(plan)?;
        let version = Version::parse(last);
        let is_last = |step: &Step<'_>| {
            let migration = step.migration;
            [migration.file.path, &migration.description].contains(&last)
                || (version.is_some() && migration.version == version)
        };
        let count = match steps.iter().rposition(is_last) {
            Some(index) => index + 1,
            None if last == "0" => 0,
            None => {
                return Err(refusal(format!(
                    "the baseline {last:?} is neither the version nor the name of a migration"
                )));
            }
        };

        let mut statements = Vec::new();
        for step in &steps[..count] {
            statements.extend(self.record(step, Moment::Skipped, plan.reader)?);
        }
        Ok(statements)
    }

    /// What its tool takes while it migrates, for as long as its connection lasts.
    fn lock(&self, _session: &Session) -> Option<Lock> {
        None
    }

    /// The statements that take and free a lock that is a row. The first changes no row while
    /// another holds it.
    fn row_lock(&self) -> Option<[Statement; 2]> {
        None
    }
}

/// What a history needs, to say what is pending.
pub(super) struct Plan<'f, 'p> {
    pub folder: &'f Folder<'f>,
    pub reader: &'p ScriptReader,
    pub settings: &'p ResolvedOptions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Moment {
    /// It is about to run, and a crash could leave it half done.
    Started,
    /// It has run. `was_started` tells whether [`Started`](Self::Started) was recorded before.
    Applied { took: Duration, was_started: bool },
    /// It failed, and may be half done.
    Failed { took: Duration },
    /// It counts as applied, and has not run.
    Skipped,
}

pub(super) struct HistoryTable {
    pub name: TableName,
    pub dialect: Dialect,
}

impl HistoryTable {
    fn quoted(&self) -> String {
        qualified(&self.name, self.dialect.database())
    }

    fn reference(&self) -> TableRef {
        match self
            .name
            .schema
            .clone()
            .filter(|_| self.dialect != Dialect::Sqlite)
        {
            Some(schema) => (schema, self.name.name.clone()).into_table_ref(),
            None => self.name.name.clone().into_table_ref(),
        }
    }

    fn insert(&self, values: impl IntoIterator<Item = (&'static str, Expr)>) -> Result<Statement> {
        let (columns, values): (Vec<_>, Vec<_>) = values.into_iter().unzip();
        let mut insert = InsertStatement::new();
        insert.into_table(self.reference()).columns(columns);
        insert
            .values(values)
            .map_err(|error| refusal(error.to_string()))?;
        Ok(self.dialect.render(&insert, Intent::Write))
    }

    /// Sets some columns of the rows that have the values of `key`.
    fn update(
        &self,
        key: impl IntoIterator<Item = (&'static str, Expr)>,
        values: impl IntoIterator<Item = (&'static str, Expr)>,
    ) -> Statement {
        let mut update = sea_query::UpdateStatement::new();
        update.table(self.reference()).values(values);
        for (column, value) in key {
            update.and_where(sea_query::ExprTrait::eq(Expr::col(column), value));
        }
        self.dialect.render(&update, Intent::Write)
    }

    /// The one of three that is for this database.
    fn pick<'t>(&self, postgres: &'t str, mysql: &'t str, sqlite: &'t str) -> &'t str {
        match self.dialect {
            Dialect::Postgres => postgres,
            Dialect::MySql => mysql,
            Dialect::Sqlite => sqlite,
        }
    }

    fn half_applied(&self, name: &str, then: &str) -> String {
        format!(
            "migration {name} stopped half way: undo what it did, then {then} {}",
            self.name.name
        )
    }
}

fn changed(name: &str) -> String {
    format!(
        "migration {name} changed after it was applied: restore it, and put the change in a new one"
    )
}

fn out_of_order(name: &str, newest: &Version) -> String {
    format!(
        "migration {name} is not applied, and is older than {newest}, which is: renumber it, or set SESTINA_OUT_OF_ORDER=true"
    )
}

/// The problem with a version that was applied and has no file, if it is one.
fn missing_file(version: &Version, folder: &Folder<'_>) -> Option<String> {
    // During a rolling update, the old program may start after the new one has migrated.
    if is_newer_than_every_file(version, folder) {
        tracing::warn!(%version, "the database has a newer migration than this program");
        return None;
    }
    Some(format!(
        "migration {version} was applied, but its file is gone"
    ))
}

fn is_newer_than_every_file(version: &Version, folder: &Folder<'_>) -> bool {
    folder
        .migrations
        .iter()
        .all(|migration| migration.version.as_ref() < Some(version))
}

fn unless_any<T>(problems: &[String], outcome: T) -> Result<T> {
    if problems.is_empty() {
        Ok(outcome)
    } else {
        Err(refusal_of_all(problems))
    }
}

/// The forms in which a file may have been saved when its checksum was taken. A checkout may change
/// its line ends.
fn saved_forms(step: &Step<'_>) -> [String; 3] {
    let file = step.migration.file;
    let clean = file
        .text
        .trim_start_matches('\u{feff}')
        .replace("\r\n", "\n");
    [clean.replace('\n', "\r\n"), file.text.to_owned(), clean]
}

fn hex(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut text, byte| {
        write!(text, "{byte:02x}").unwrap_or_default();
        text
    })
}
