//! What whoever runs a service does to its database.

mod audit;
mod backup;
mod restore;

use std::path::{Path, PathBuf};

use sestina_common::Command;

use crate::db::sqlite_file;
use crate::{Db, DbOptions, MigrateOptions, Migrations, Result, StoreError, StoreErrorKind};

const MIGRATE: Command = Command::new(
    "migrate",
    "Make the database or bring it up to date, without serving",
)
.may_make_database();
const BACKUP: Command = Command::new(
    "backup",
    "Write a whole copy of a SQLite database, also while it serves",
)
.exact_arguments(&["FILE"]);
const RESTORE: Command = Command::new(
    "restore",
    "Put a backup in place of a stopped service's SQLite database",
)
.exact_arguments(&["FILE"]);
const EXPORT_AUDIT: Command = Command::new(
    "export-audit",
    "Write the audit entries that are older than DAYS to a new FILE",
)
.exact_arguments(&["DAYS", "FILE"]);
const PRUNE_AUDIT: Command = Command::new(
    "prune-audit",
    "Move the audit entries that are older than DAYS to a new FILE",
)
.exact_arguments(&["DAYS", "FILE"]);

/// A service's database, with an operator's commands for it.
///
/// ```no_run
/// use sestina_data::Database;
///
/// # use sestina_manual::tables::*;
/// # async fn run(url: &str, command: Option<sestina_data::Command>, arguments: &[String]) -> sestina_data::Result<()> {
/// // The program's settings were loaded with `Database::COMMANDS`.
/// let database = Database::new(url, &MIGRATIONS);
/// let Some(db) = database.open_for(command, arguments).await? else {
///     return Ok(());
/// };
/// # Ok(()) }
/// ```
#[must_use]
pub struct Database {
    url: String,
    migrations: Migrations,
    options: DbOptions,
    migrate_options: MigrateOptions,
}

impl Database {
    /// `migrate`, `backup`, `restore`, `export-audit` and `prune-audit`.
    pub const COMMANDS: &[Command] = &[MIGRATE, BACKUP, RESTORE, EXPORT_AUDIT, PRUNE_AUDIT];

    /// For a program that has more to prepare than its migrations, and so carries it out itself.
    /// It asks whether this is the command before [`open_for`](Self::open_for), and calls
    /// [`open`](Self::open) instead.
    pub const MIGRATE: Command = MIGRATE;

    /// Nothing is opened yet.
    pub fn new(url: &str, migrations: &Migrations) -> Self {
        Self {
            url: url.to_owned(),
            migrations: *migrations,
            options: DbOptions::new(),
            migrate_options: MigrateOptions::new(),
        }
    }

    /// Sets how to connect.
    pub fn options(self, options: DbOptions) -> Self {
        Self { options, ..self }
    }

    /// Sets how to migrate.
    pub fn migrate_options(self, migrate_options: MigrateOptions) -> Self {
        Self {
            migrate_options,
            ..self
        }
    }

    /// Carries out one of [`COMMANDS`](Self::COMMANDS), prints what it did, and returns `None`.
    ///
    /// For any other command, and to serve, it returns the migrated database. Only serving, `migrate`
    /// and a command with `may_make_database` make one, so another that is run in the wrong place fails.
    pub async fn open_for(
        &self,
        command: Option<Command>,
        arguments: &[String],
    ) -> Result<Option<Db>> {
        let report = match (command, arguments) {
            (Some(MIGRATE), _) => {
                self.open().await?.close().await;
                "The database is up to date.".to_owned()
            }
            (Some(BACKUP), [file]) => {
                self.back_up(Path::new(file)).await?;
                format!("Wrote {file}.")
            }
            (Some(RESTORE), [file]) => match self.restore(Path::new(file)).await? {
                Some(old) => format!(
                    "Restored {file}. The database that was there is now {}.",
                    old.display()
                ),
                None => format!("Restored {file}."),
            },
            (Some(own @ (EXPORT_AUDIT | PRUNE_AUDIT)), [days, file]) => {
                self.archive_audit(days, Path::new(file), own == PRUNE_AUDIT)
                    .await?
            }
            (Some(own), _) if !own.may_make_database => {
                return self.open_existing().await.map(Some);
            }
            _ => return self.open().await.map(Some),
        };
        println!("{report}");
        Ok(None)
    }

    /// Connects and migrates. A SQLite file that is not there is made.
    pub async fn open(&self) -> Result<Db> {
        self.migrated(self.options.connect(&self.url).await?).await
    }

    async fn open_existing(&self) -> Result<Db> {
        self.migrated(self.connect_to_existing().await?).await
    }

    async fn migrated(&self, db: Db) -> Result<Db> {
        let outcome = db
            .migrate_with(&self.migrations, &self.migrate_options)
            .await;
        if outcome.is_err() {
            db.close().await;
        }
        outcome.map(|()| db)
    }

    async fn connect_to_existing(&self) -> Result<Db> {
        const WAY_OUT: &str = "check the folder and the database's URL, or make it with `migrate`";
        let file = sqlite_file::path_in(&self.url)?;
        if let Some(file) = file.as_ref().filter(|file| !has_content(file)) {
            return Err(failure(format!(
                "there is no database at {}: {WAY_OUT}",
                whole_path(file)
            )));
        }

        let db = self.options.connect(&self.url).await?;
        if let Some(name) = db.name_if_foreign(&self.migrations).await? {
            db.close().await;
            let name = file.as_deref().map_or(name, whole_path);
            return Err(failure(format!(
                "the database {name} has none of this service's tables: {WAY_OUT}"
            )));
        }
        Ok(db)
    }

    /// `postgres` and `mysql` name each server's own tool for the job.
    fn file_or_else(&self, postgres: &str, mysql: &str) -> Result<PathBuf> {
        if let Some(file) = sqlite_file::path_in(&self.url)? {
            return Ok(file);
        }
        let tool = match self.url.trim_start_matches("jdbc:").split(':').next() {
            Some("postgres" | "postgresql") => format!("For PostgreSQL, use `{postgres}`"),
            Some("mysql" | "mariadb") => format!("For MySQL or MariaDB, use `{mysql}`"),
            _ => "The database's URL names none".to_owned(),
        };
        Err(failure(format!(
            "this command is for a SQLite file. {tool}"
        )))
    }
}

fn has_content(file: &Path) -> bool {
    file.metadata().is_ok_and(|own| own.len() > 0)
}

fn whole_path(file: &Path) -> String {
    let whole = std::path::absolute(file).unwrap_or_else(|_| file.to_owned());
    whole.display().to_string()
}

fn folder_of(file: &Path) -> &Path {
    let parent = file.parent().filter(|own| !own.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// A file's new name outlasts a loss of power only once its folder is synced. Windows has no way to.
fn sync_folder_of(file: &Path) -> std::io::Result<()> {
    if cfg!(unix) {
        std::fs::File::open(folder_of(file))?.sync_all()?;
    }
    Ok(())
}

fn failure(message: impl Into<String>) -> StoreError {
    StoreError::new(StoreErrorKind::Other, message)
}

fn cannot(verb: &str, file: &Path, cause: impl std::fmt::Display) -> StoreError {
    failure(format!("can't {verb} {}: {cause}", file.display()))
}
