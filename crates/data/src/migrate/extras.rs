//! Indexes that a service adds at its start, beside its migrations. They only make it faster, so
//! one that can't be made stops nothing.

use super::session::Session;
use super::{MigrateMode, options};
use crate::{Db, Dialect, Result};

pub(crate) struct Extra {
    /// For the log.
    pub name: String,
    /// A query that gives a row if it is there, and whole.
    pub question: String,
    pub statements: Vec<String>,
}

impl Extra {
    /// `columns` is SQL.
    pub fn index(dialect: Dialect, table: &str, name: &str, columns: &str) -> Self {
        let question = match dialect {
            Dialect::Sqlite => format!("SELECT name FROM sqlite_schema WHERE name = '{name}'"),
            Dialect::Postgres => format!("SELECT 'yes' WHERE to_regclass('{name}') IS NOT NULL"),
            Dialect::MySql => format!(
                "SELECT 'yes' FROM information_schema.statistics WHERE table_schema = DATABASE() \
                 AND table_name = '{table}' AND index_name = '{name}'"
            ),
        };
        Self {
            name: name.to_owned(),
            question,
            statements: vec![format!("CREATE INDEX {name} ON {table} ({columns})")],
        }
    }
}

/// Returns whether all of them are there now.
pub(crate) async fn ensure(db: &Db, extras: &[Extra]) -> Result<bool> {
    let mode = options::mode(db.own_tables().mode.get().copied())?;
    let mut session = Session::open(db).await?;
    let outcome = Box::pin(ensure_each(&mut session, extras, mode)).await;
    session.close().await.and(outcome)
}

async fn ensure_each(session: &mut Session, extras: &[Extra], mode: MigrateMode) -> Result<bool> {
    let mut has_all = true;
    let mut is_locked = false;
    for extra in extras {
        if !session.rows(&extra.question).await?.is_empty() {
            continue;
        }
        let sql = extra.statements.join(";\n");
        if mode == MigrateMode::Verify {
            tracing::warn!(
                index = extra.name,
                sql,
                "an index is missing, and this service is set only to verify"
            );
            has_all = false;
            continue;
        }
        if !std::mem::replace(&mut is_locked, true) {
            session.lock_out_instances().await?;
        }
        if let Err(cause) = make(session, extra).await {
            session.roll_back().await;
            tracing::warn!(index = extra.name, %cause, sql, "an index can't be made, so its searches read every row");
            has_all = false;
        }
    }
    Ok(has_all)
}

async fn make(session: &mut Session, extra: &Extra) -> Result<()> {
    // Another instance may have made it while this one waited for the lock.
    if !session.rows(&extra.question).await?.is_empty() {
        return Ok(());
    }
    tracing::info!(index = extra.name, "building an index");
    session.begin().await?;
    for statement in &extra.statements {
        session.run(statement).await?;
    }
    session.commit().await
}
