//! Brings a database up to date, or checks that it is. The database may be one that another tool
//! has migrated, and that another service still uses, so nothing runs until all that can be checked
//! has been.

mod apply;
mod catalog;
mod choice;
pub(crate) mod extras;
mod history;
mod locks;
mod options;
mod own_tables;
mod run;
mod scripts;
mod session;
mod table_check;
pub(crate) mod text_index;

pub use options::{MigrateOptions, TableCheck};
use sestina_schema::folder::{File, Folder};

use self::session::Session;
use crate::schema::Table;
use crate::{Db, Dialect, MigrateMode, Result, StoreError, StoreErrorKind, misuse};

/// The files under `migrations/`, which `sestina_build::tables` embeds as `MIGRATIONS`.
#[derive(Clone, Copy)]
pub struct Migrations {
    files: &'static [(Dialect, &'static str, &'static str)],
    /// The databases whose entities come from a dump, and which so need no files.
    dumped: &'static [Dialect],
    tables: &'static [fn() -> &'static Table],
    /// `None` if `${…}` is plain text.
    placeholders: Option<&'static [(&'static str, &'static str)]>,
    is_edition_1: bool,
}

#[doc(hidden)]
impl Migrations {
    /// Each file's database, its path below that database's folder, and its text.
    pub const fn new(files: &'static [(Dialect, &'static str, &'static str)]) -> Self {
        Self {
            files,
            dumped: &[],
            tables: &[],
            placeholders: Some(&[]),
            is_edition_1: true,
        }
    }

    pub const fn dumped(self, dumped: &'static [Dialect]) -> Self {
        Self { dumped, ..self }
    }

    pub const fn tables(self, tables: &'static [fn() -> &'static Table]) -> Self {
        Self { tables, ..self }
    }

    pub const fn placeholders(self, values: &'static [(&'static str, &'static str)]) -> Self {
        Self {
            placeholders: Some(values),
            ..self
        }
    }

    pub const fn keeping_placeholders(self) -> Self {
        Self {
            placeholders: None,
            ..self
        }
    }

    pub const fn edition_2(self) -> Self {
        Self {
            is_edition_1: false,
            ..self
        }
    }
}

impl Migrations {
    fn folder(&self, dialect: Dialect) -> Result<Folder<'static>> {
        let own = self.files.iter().filter(|(own, ..)| *own == dialect);
        let mut files: Vec<File<'static>> =
            own.map(|&(_, path, text)| File { path, text }).collect();
        if files.is_empty() && !self.dumped.contains(&dialect) {
            let folder = dialect.database().folder_name();
            return Err(misuse(format!(
                "there are no migrations for this database: add them under migrations/{folder}"
            )));
        }
        files.retain(|file| !file.is_still_unwritten());
        Folder::read(&files, self.is_edition_1).map_err(|faults| refusal_of_all(&faults))
    }
}

/// It leaves out the files' texts and the placeholders' values.
impl std::fmt::Debug for Migrations {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list()
            .entries(self.files.iter().map(|(dialect, path, _)| (dialect, path)))
            .finish()
    }
}

impl Db {
    /// Applies the migrations that are not applied yet, and then compares the entities with the
    /// tables.
    ///
    /// It follows the history of the tool whose files these are, such as Flyway's, and waits for
    /// any other instance that is migrating. It refuses a file that changed after it was applied,
    /// and a database that has tables and no history. The `SESTINA_…` variables of
    /// [`MigrateOptions`] change what it does.
    pub async fn migrate(&self, migrations: &Migrations) -> Result<()> {
        self.migrate_with(migrations, &MigrateOptions::new()).await
    }

    /// Like [`migrate`](Self::migrate), with options that win over the variables.
    pub async fn migrate_with(
        &self,
        migrations: &Migrations,
        options: &MigrateOptions,
    ) -> Result<()> {
        let settings = options.settle(migrations.is_edition_1)?;
        let folder = migrations.folder(self.dialect())?;
        self.own_tables().follow(settings.mode);

        let mut session = Session::open(self).await?;
        // Boxed, so that callers' futures stay small.
        let outcome = Box::pin(async {
            if !folder.migrations.is_empty() {
                run::run(&mut session, &folder, migrations, &settings).await?;
            }
            let tables: Vec<&Table> = migrations
                .tables
                .iter()
                .chain(&settings.entities)
                .map(|table| table())
                .collect();
            table_check::run(&mut session, &tables, settings.table_check).await
        })
        .await;
        outcome.and(session.close().await)
    }
}

impl Db {
    /// The database's name, if it has none of these tables, as when it is new or another program's.
    pub(crate) async fn name_if_foreign(&self, migrations: &Migrations) -> Result<Option<String>> {
        let mut session = Session::open(self).await?;
        let name = session.database.clone();
        let live = session.tables().await;
        session.close().await?;

        let is_ours = |name: &str| {
            let mut own = migrations.tables.iter();
            migrations.tables.is_empty() || own.any(|table| table().name == name)
        };
        Ok((!live?.iter().any(|table| is_ours(&table.name))).then_some(name))
    }
}

fn refusal(message: impl Into<String>) -> StoreError {
    StoreError::new(StoreErrorKind::Other, message)
}

/// One line for each.
fn refusal_of_all(problems: &[impl ToString]) -> StoreError {
    refusal(
        problems
            .iter()
            .map(ToString::to_string)
            .collect::<Vec<_>>()
            .join("\n"),
    )
}
