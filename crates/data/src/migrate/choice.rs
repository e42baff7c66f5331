//! Decides which history a database has. One that has tables and no history that is known is never
//! migrated.

use sestina_schema::folder::{Folder, Tool};
use sestina_schema::sql::{TableName, Writes};

use super::catalog::{LiveTable, is_sestinas_own};
use super::history::{
    Flyway, GolangMigrate, History, HistoryTable, Liquibase, List, Plan, Prisma, Sqlx,
};
use super::options::ResolvedOptions;
use super::refusal;
use super::session::Session;
use crate::{Dialect, Result, StoreError};

/// The histories that a refusal can name, in lower case.
const KNOWN_HISTORIES: [(&str, &str); 15] = [
    ("flyway_schema_history", "Flyway"),
    ("schema_version", "Flyway or tern"),
    ("databasechangelog", "Liquibase"),
    ("goose_db_version", "goose"),
    ("schema_migrations", "dbmate, golang-migrate or Rails"),
    ("_prisma_migrations", "Prisma"),
    ("_sqlx_migrations", "sqlx"),
    ("gorp_migrations", "sql-migrate"),
    ("__diesel_schema_migrations", "Diesel"),
    ("alembic_version", "Alembic"),
    ("django_migrations", "Django"),
    ("knex_migrations", "Knex"),
    ("sequelizemeta", "Sequelize"),
    ("__efmigrationshistory", "Entity Framework"),
    ("atlas_schema_revisions", "Atlas"),
];

/// A history, with what it holds.
pub(super) struct FoundHistory {
    pub history: Box<dyn History>,
    pub exists: bool,
}

pub(super) enum HistoryChoice {
    /// It records migrations of this service. The second has others, which are to be copied into
    /// it.
    Follow(FoundHistory, Option<Sqlx>),
    /// Nothing of this service is there.
    Start(FoundHistory),
    /// There are tables, and nothing says which migrations made them.
    Unknown {
        unused: FoundHistory,
        refusal: StoreError,
    },
}

/// The history of the folder's own tool, where that tool would look for it. It is not read yet.
pub(super) fn native(
    session: &Session,
    folder: &Folder<'_>,
    settings: &ResolvedOptions,
    tables: &[LiveTable],
) -> Box<dyn History> {
    let has_up_files = folder
        .migrations
        .iter()
        .all(|migration| migration.file.path.ends_with(".up.sql"));
    let usual = match folder.tool {
        Tool::Flyway
            if tables
                .iter()
                .any(|table| table.name == Flyway::TABLE && table.is_visible) =>
        {
            Flyway::TABLE
        }
        Tool::Flyway => tables
            .iter()
            .find(|table| table.name == Flyway::OLD_TABLE && table.is_visible)
            .map_or(Flyway::TABLE, |_| Flyway::OLD_TABLE),
        Tool::Liquibase => Liquibase::table_of(session.dialect),
        Tool::Prisma => Prisma::TABLE,
        Tool::Numbered if has_up_files => GolangMigrate::TABLE,
        Tool::Numbered => Sqlx::TABLE,
        Tool::Goose | Tool::Dbmate | Tool::SqlMigrate | Tool::Diesel => List::table_of(folder.tool),
    };
    let name = settings.history_table.as_deref().unwrap_or(usual);
    let table = locate(session, name, tables);
    match folder.tool {
        _ if name.ends_with(Sqlx::TABLE) => Box::new(Sqlx::new(table)),
        Tool::Flyway => Box::new(Flyway::new(table, session)),
        Tool::Liquibase => Box::new(Liquibase::new(table, folder)),
        Tool::Prisma => Box::new(Prisma::new(table)),
        Tool::Numbered if has_up_files => Box::new(GolangMigrate::new(table)),
        Tool::Numbered => Box::new(Sqlx::new(table)),
        Tool::Goose | Tool::Dbmate | Tool::SqlMigrate | Tool::Diesel => {
            Box::new(List::new(folder.tool, table))
        }
    }
}

/// Where the table of this name is, or else where it would be made.
pub(super) fn locate(session: &Session, name: &str, tables: &[LiveTable]) -> HistoryTable {
    let (schema, name) = name.split_once('.').map_or((None, name), |(schema, name)| {
        (Some(schema.to_owned()), name)
    });
    let wanted = TableName {
        schema,
        name: name.to_owned(),
    };
    let new = || TableName {
        schema: wanted.schema.clone().or(Some(session.schema.clone())),
        ..wanted.clone()
    };
    let name = tables
        .iter()
        .find(|table| table.is_called(&wanted))
        .map_or_else(new, LiveTable::table_name);
    HistoryTable {
        name,
        dialect: session.dialect,
    }
}

/// Reads a history's rows. Returns whether its table is there.
pub(super) async fn read(
    session: &mut Session,
    history: &mut dyn History,
    tables: &[LiveTable],
) -> Result<bool> {
    let name = history.table().name.clone();
    let exists = tables.iter().any(|table| table.table_name() == name);
    if exists {
        let rows = session.rows(&history.query()).await;
        history.load(rows.map_err(|error| {
            refusal(format!(
                "can't read the history of migrations in {}: {error}",
                name.name
            ))
        })?);
    }
    Ok(exists)
}

pub(super) async fn choose(
    session: &mut Session,
    plan: &Plan<'_, '_>,
    is_edition_1: bool,
) -> Result<HistoryChoice> {
    let Plan {
        folder, settings, ..
    } = plan;
    let tables = session.tables().await?;
    let mut own = Sqlx::new(locate(session, Sqlx::TABLE, &tables));
    let own_exists = settings.history_table.is_none() && read(session, &mut own, &tables).await?;

    let mut history = native(session, folder, settings, &tables);
    // Several tools have a table of one name, so one that can't be read is another's.
    let is_a_common_name =
        [GolangMigrate::TABLE, Flyway::OLD_TABLE].contains(&history.table().name.name.as_str());
    let (exists, is_unreadable) = match read(session, &mut *history, &tables).await {
        Ok(exists) => (exists, false),
        Err(_) if is_a_common_name => (true, true),
        Err(error) => return Err(error),
    };
    let native = FoundHistory { history, exists };
    if !own.is_empty() {
        return beside_own(own, native, is_unreadable, plan, is_edition_1);
    }

    // A history that may be another service's is this one's if it names these files, or if their
    // tables are there.
    let is_here = native.history.table().name.schema.as_ref() == Some(&session.schema)
        || settings.history_table.is_some();
    let is_surely_ours = (is_here && !settings.is_shared) || native.history.names_any_of(folder);
    let is_used = !native.history.is_empty();
    if is_used && is_surely_ours {
        return Ok(HistoryChoice::Follow(native, None));
    }
    let is_taken = is_used || is_unreadable;
    let contents = Contents::new(&tables, &native, is_taken, plan);
    if is_used && contents.clash().is_some() {
        return Ok(HistoryChoice::Follow(native, None));
    }

    // sqlx's folders look like golang-migrate's, and a program of edition 1 may be rolled back to a
    // release that knows no other history.
    let fits_own = folder.has_whole_numbers() && !folder.has_subfolders();
    let prefers_own = (folder.tool == Tool::Numbered
        || (is_edition_1 && fits_own && settings.baseline.is_none()))
        // A file that changes its tool's history can't run without it.
        && !plan.reader.expects_table(&folder.migrations, &native.history.table().name.name);
    let unused = match settings.history_table {
        None if (prefers_own && !native.exists) || (is_taken && is_here) => FoundHistory {
            history: Box::new(own),
            exists: own_exists,
        },
        None if is_taken => FoundHistory {
            history: self::native(session, folder, settings, &[]),
            exists: false,
        },
        _ => native,
    };
    without_history(unused, &contents, session, plan)
}

/// Chooses for a database that Sestina's own history has rows in. The folder's tool may have gone
/// on beside it.
fn beside_own(
    own: Sqlx,
    native: FoundHistory,
    is_unreadable: bool,
    plan: &Plan<'_, '_>,
    is_edition_1: bool,
) -> Result<HistoryChoice> {
    let folder = plan.folder;
    let is_used = !native.history.is_empty() && native.history.table().name != own.table().name;
    let has_outgrown_own =
        !folder.has_whole_numbers() || (folder.has_subfolders() && !is_edition_1);
    let follows_native = match folder.tool {
        _ if is_unreadable => false,
        _ if native.history.names_any_of(folder) => true,
        Tool::Flyway => has_outgrown_own,
        Tool::Liquibase | Tool::Prisma => false,
        _ => is_used && !plan.settings.is_shared,
    };
    if follows_native {
        return Ok(HistoryChoice::Follow(native, Some(own)));
    }

    // Numbers alone don't tell whether that history is another service's, which matters only for a
    // pending file.
    if is_used && !matches!(folder.tool, Tool::Flyway | Tool::Liquibase | Tool::Prisma) {
        let theirs = native.history.pending(plan).unwrap_or_default();
        if let Some(step) = own
            .pending(plan)?
            .iter()
            .find(|step| !step.is_of_any(&theirs))
        {
            return Err(refusal(format!(
                "{} has the number of {}, and {own} does not. If both are this service's, set \
                 SESTINA_SHARED_DATABASE=false. If not, set SESTINA_HISTORY_TABLE={own}.",
                native.history.table().name.name,
                step.name(),
                own = Sqlx::TABLE
            )));
        }
    }
    Ok(HistoryChoice::Follow(
        FoundHistory {
            history: Box::new(own),
            exists: true,
        },
        None,
    ))
}

/// A database's tables, beside what the migrations would write to.
struct Contents<'c> {
    /// Without Sestina's own and an empty history, which say nothing of what else is there.
    tables: Vec<&'c LiveTable>,
    /// For each file's path.
    writes: Vec<(&'c str, Writes)>,
}

impl<'c> Contents<'c> {
    fn new(
        all: &'c [LiveTable],
        native: &FoundHistory,
        is_native_taken: bool,
        plan: &Plan<'c, '_>,
    ) -> Self {
        let history = &native.history.table().name;
        let is_bookkeeping = |table: &LiveTable| {
            // Liquibase's lock is a second table.
            let has_its_name =
                table.name.to_lowercase().trim_end_matches("lock") == history.name.to_lowercase();
            let is_native = has_its_name && history.schema.as_ref() == Some(&table.schema);
            (is_native && !is_native_taken)
                || (table.name == Sqlx::TABLE && table.is_visible)
                || is_sestinas_own(&table.name)
        };
        let tables: Vec<&LiveTable> = all.iter().filter(|table| !is_bookkeeping(table)).collect();
        let files = plan
            .folder
            .migrations
            .iter()
            .chain(&plan.folder.callbacks)
            .filter(|_| !tables.is_empty());
        let writes = files
            .map(|migration| (migration.file.path, plan.reader.writes(migration)))
            .collect();
        Self { tables, writes }
    }

    /// A file that would write to a table that is there, and that table.
    fn clash(&self) -> Option<(&str, &LiveTable)> {
        let of_file = |(path, writes): &(&'c str, Writes)| {
            Some((
                *path,
                *self.tables.iter().find(|table| table.is_among(writes))?,
            ))
        };
        self.writes.iter().find_map(of_file)
    }

    /// Another schema that has such a history, and tables of the names that the migrations write
    /// to.
    fn schema_with(&self, history: &TableName) -> Option<&str> {
        let names = || self.writes.iter().flat_map(|(_, writes)| &writes.tables);
        let is_written =
            |table: &LiveTable| names().any(|name| name.name.eq_ignore_ascii_case(&table.name));
        let has_our_tables = |schema: &&String| {
            self.tables
                .iter()
                .any(|table| table.schema == **schema && is_written(table))
        };
        let histories = self
            .tables
            .iter()
            .filter(|table| table.name == history.name && !table.is_visible);
        histories
            .map(|table| &table.schema)
            .find(has_our_tables)
            .map(String::as_str)
    }
}

fn without_history(
    unused: FoundHistory,
    contents: &Contents<'_>,
    session: &Session,
    plan: &Plan<'_, '_>,
) -> Result<HistoryChoice> {
    // A Spring service may name its schema in `spring.flyway.schemas`, which the URL then does not
    // have.
    let history = &unused.history.table().name;
    let may_be_elsewhere = session.dialect == Dialect::Postgres && session.has_default_search_path;
    if let Some(schema) = contents.schema_with(history).filter(|_| may_be_elsewhere) {
        return Err(refusal(format!(
            "the schema `{schema}` has {table} and this service's tables, and the connection's schema is `{}`: \
             put currentSchema={schema} in the database URL, or set SESTINA_HISTORY_TABLE={schema}.{table}",
            session.schema,
            table = history.name
        )));
    }

    let here: Vec<&LiveTable> = contents
        .tables
        .iter()
        .copied()
        .filter(|table| table.schema == session.schema)
        .collect();
    // An empty history shows that a tool has found the database fit to start on.
    let allows_others =
        (plan.settings.is_shared || unused.exists) && plan.settings.baseline.is_none();
    let clash = contents.clash();
    let problem = match (clash, here.first()) {
        (Some((path, table)), _) => format!(
            "{path} would write to `{}`, which is there already",
            table.name
        ),
        (None, Some(table)) if !allows_others => format!("it has tables, such as `{}`", table.name),
        (None, _) => return Ok(HistoryChoice::Start(unused)),
    };
    Ok(HistoryChoice::Unknown {
        unused,
        refusal: unknown(&problem, &here, plan.folder, clash.is_some()),
    })
}

fn unknown(
    problem: &str,
    tables: &[&LiveTable],
    folder: &Folder<'_>,
    has_clash: bool,
) -> StoreError {
    let tool_of = |table: &&LiveTable| {
        Some((
            table.name.clone(),
            KNOWN_HISTORIES
                .iter()
                .find(|(name, _)| table.name.eq_ignore_ascii_case(name))?
                .1,
        ))
    };
    let mut message = match tables.iter().find_map(tool_of) {
        Some((table, tool)) => {
            format!(
                "this database has {table}, the history of {tool}, which does not record these migrations"
            )
        }
        None => "this database has no history of migrations that Sestina knows".to_owned(),
    };
    let newest = folder
        .migrations
        .iter()
        .rev()
        .find_map(|migration| migration.version.as_ref());
    let example = newest
        .map(|version| format!(", such as {version}"))
        .unwrap_or_default();
    message += &format!(
        ", and {problem}. Nothing was run. Start it with one of these:\n  \
         SESTINA_BASELINE=VERSION, once, with the last migration that it has already{example}. Only later ones then run.\n  \
         SESTINA_MIGRATE=verify, if another tool goes on migrating it.\n  \
         SESTINA_HISTORY_TABLE=NAME, if its history has another name."
    );
    if !has_clash {
        message += "\n  SESTINA_SHARED_DATABASE=true, if those tables are another service's.";
    }
    refusal(message)
}
