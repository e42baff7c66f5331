//! Brings a database up to date, one instance at a time.

use std::time::Duration;

use sea_query::{Expr, SelectStatement};
use sqlx::migrate::{Migrate, MigrateError, Migration, MigrationType};
use sqlx::{AssertSqlSafe, SqlSafeStr};

use super::backend::{Dialect, Intent, Pooled, on_each};
use super::{Db, open, store_error};
use crate::value::{Cell, Kind};
use crate::{Result, StoreError, StoreErrorKind, misuse};

/// The table that sqlx's own tools read too.
const HISTORY: &str = "_sqlx_migrations";

/// SQLite migrates with foreign keys off, or rebuilding a table would delete the rows that refer to it.
/// This ends each migration, so that one that leaves a dangling reference rolls back.
const CHECK_REFERENCES: &str = r#"
;CREATE TEMP TABLE sestina_check (dangling CONSTRAINT "a row refers to one that is not there" CHECK (dangling = 0));
INSERT INTO sestina_check SELECT count(*) FROM pragma_foreign_key_check;
DROP TABLE sestina_check;"#;

/// The files under `migrations/`, which `sestina_build::tables` embeds as `MIGRATIONS`.
#[derive(Debug, Clone, Copy)]
pub struct Migrations(&'static [(Dialect, i64, &'static str, &'static str)]);

impl Migrations {
    /// Each file's database, number, name and text, in order.
    #[doc(hidden)]
    pub const fn new(files: &'static [(Dialect, i64, &'static str, &'static str)]) -> Self {
        Self(files)
    }

    fn of(&self, dialect: Dialect) -> Vec<Migration> {
        let files = self.0.iter().filter(|file| file.0 == dialect);
        let migration = |&(_, version, name, sql): &(_, i64, &'static str, &str)| {
            // A checkout with other line endings is not a change.
            let sql = sql.replace("\r\n", "\n");
            let is_bare = sql.starts_with("-- no-transaction");
            let checked = match dialect {
                Dialect::Sqlite => Some(format!("{sql}{CHECK_REFERENCES}")),
                // A dump clears it, and the history would then not be found.
                Dialect::Postgres if !is_bare => Some(format!("{sql}\n;RESET search_path")),
                _ => None,
            };
            let sql = AssertSqlSafe(sql).into_sql_str();
            let mut migration =
                Migration::new(version, name.into(), MigrationType::Simple, sql, is_bare);
            if let Some(checked) = checked {
                migration.sql = AssertSqlSafe(checked).into_sql_str();
            }
            migration
        };
        files.map(migration).collect()
    }
}

impl Db {
    /// Applies the migrations that are not applied yet. Another instance that is doing so is waited for.
    /// A migration that changed after it was applied is an error that names it.
    pub async fn migrate(&self, migrations: &Migrations) -> Result<()> {
        self.migrate_recording_in(HISTORY, migrations).await
    }

    pub(crate) async fn migrate_recording_in(
        &self,
        history: &str,
        migrations: &Migrations,
    ) -> Result<()> {
        let dialect = self.dialect();
        let migrations = migrations.of(dialect);
        if migrations.is_empty() {
            let folder = format!("{dialect:?}").to_lowercase();
            return Err(misuse(format!(
                "there are no migrations for this database: add them under migrations/{folder}"
            )));
        }
        if self.transaction.is_some() {
            return Err(misuse("migrations can't run inside a transaction"));
        }
        let _lock = match &self.shared.lock_file {
            Some(path) => Some(
                open::lock(path)
                    .await
                    .map_err(|error| store_error(error.into()))?,
            ),
            None => None,
        };
        let _turn = self.shared.writers_turn().await?;
        let mut connection = self.shared.acquire().await?;
        // Closing the connection frees the server's lock and undoes the settings, even if this is cancelled.
        let is_in_memory = dialect == Dialect::Sqlite && self.shared.lock_file.is_none();
        if !is_in_memory {
            on_each!(&mut connection, Pooled(connection) => connection.close_on_drop());
        }
        let setup = match dialect {
            Dialect::Sqlite => "PRAGMA foreign_keys = OFF",
            Dialect::Postgres => "SET lock_timeout = 0",
            Dialect::MySql => "SET SESSION innodb_lock_wait_timeout = DEFAULT",
        };
        connection
            .raw()
            .run_script(setup)
            .await
            .map_err(store_error)?;
        take_server_lock(&mut connection, dialect).await?;
        let outcome = on_each!(&mut connection, Pooled(connection) => apply(&mut **connection, history, &migrations).await);
        if is_in_memory {
            connection
                .raw()
                .run_script("PRAGMA foreign_keys = ON")
                .await
                .map_err(store_error)?;
        }
        outcome
    }
}

/// sqlx's own lock does nothing on MariaDB. This one polls, since on PostgreSQL a statement that waits
/// would deadlock with a `CREATE INDEX CONCURRENTLY`.
async fn take_server_lock(connection: &mut Pooled, dialect: Dialect) -> Result<()> {
    let attempt = match dialect {
        Dialect::Sqlite => return Ok(()),
        Dialect::Postgres => "pg_try_advisory_lock(hashtext('sestina migrations'))::int",
        Dialect::MySql => "GET_LOCK(CONCAT('sestina ', LEFT(COALESCE(DATABASE(), ''), 56)), 0)",
    };
    loop {
        let statement = dialect.render(
            SelectStatement::new().expr(Expr::cust(attempt)),
            Intent::Read,
        );
        let answer = connection
            .raw()
            .fetch(statement)
            .await
            .map_err(store_error)?;
        match answer.first().and_then(|row| row.cell(0, Kind::Integer)) {
            Some(Cell::Integer(1)) => return Ok(()),
            Some(Cell::Integer(_)) => tokio::time::sleep(Duration::from_millis(100)).await,
            _ => {
                return Err(StoreError::new(
                    StoreErrorKind::Other,
                    "the server gave no lock for migrating",
                ));
            }
        }
    }
}

async fn apply(
    connection: &mut (dyn Migrate + Send),
    history: &str,
    migrations: &[Migration],
) -> Result<()> {
    let failed = |message: String| StoreError::new(StoreErrorKind::Other, message);
    let unreadable =
        |error: MigrateError| failed(format!("can't read the history of migrations: {error}"));
    let find = |version| {
        migrations
            .iter()
            .find(|migration| migration.version == version)
    };

    connection
        .ensure_migrations_table(history)
        .await
        .map_err(unreadable)?;
    if let Some(version) = connection
        .dirty_version(history)
        .await
        .map_err(unreadable)?
    {
        let name = find(version).map_or_else(
            || version.to_string(),
            |migration| migration.description.to_string(),
        );
        return Err(failed(format!(
            "migration {name} stopped half way: undo what it did, then delete its row from {history}"
        )));
    }
    let applied = connection
        .list_applied_migrations(history)
        .await
        .map_err(unreadable)?;
    for done in &applied {
        match find(done.version) {
            Some(migration) if migration.checksum == done.checksum => {}
            Some(Migration { description, .. }) => {
                return Err(failed(format!(
                    "migration {description} changed after it was applied: restore it, and put the change in a new one"
                )));
            }
            // During a rolling update, the old program may start after the new one has migrated.
            None if migrations
                .iter()
                .all(|migration| migration.version < done.version) =>
            {
                tracing::warn!(
                    version = done.version,
                    "the database has a newer migration than this program"
                );
            }
            None => {
                return Err(failed(format!(
                    "migration {} was applied, but its file is gone",
                    done.version
                )));
            }
        }
    }
    for migration in migrations
        .iter()
        .filter(|migration| applied.iter().all(|done| done.version != migration.version))
    {
        let name = &migration.description;
        connection
            .apply(history, migration)
            .await
            .map_err(|error| match error {
                MigrateError::ExecuteMigration(cause, _) | MigrateError::Execute(cause) => {
                    failed(format!("migration {name} failed: {}", store_error(cause)))
                }
                other => failed(format!("migration {name} failed: {other}")),
            })?;
        let whose = if history == HISTORY {
            "a migration"
        } else {
            "a migration of Sestina's own tables"
        };
        tracing::info!(%name, "applied {whose}");
    }
    Ok(())
}
