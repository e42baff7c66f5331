use std::cmp::Ordering;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use sqlx::ConnectOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};

use super::{Purpose, parse};
use crate::db::backend::Driver;
use crate::db::files::{lock_file, open_private};
use crate::db::link::Link;
use crate::dialect::{DECIMAL_COLLATION, read_decimal};
use crate::{Result, StoreError, StoreErrorKind, misuse};

/// A statement with fewer steps, such as a COMMIT, is never interrupted. One step may search a long
/// text, so thousands of them would keep an abandoned read going for a good part of a second.
const STEPS_BETWEEN_CHECKS: i32 = 200;

pub(in crate::db) struct Connector {
    options: SqliteConnectOptions,
    /// `None` for a database in memory.
    pub lock_path: Option<PathBuf>,
}

impl Connector {
    pub(super) async fn open(url: &str, patience: Duration) -> Result<Self> {
        let options = parse::<SqliteConnectOptions>(url)?
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .foreign_keys(true)
            .busy_timeout(patience)
            .collation(DECIMAL_COLLATION, compare_decimals);
        let path = options.get_filename().to_owned();
        if path.as_os_str().is_empty() {
            return Err(misuse(
                "the database URL names no file, as sqlite://data/app.db does",
            ));
        }
        if is_in_memory(url) {
            return Ok(Self {
                options,
                lock_path: None,
            });
        }

        let failed = |error: &dyn std::error::Error| {
            let message = format!("can't open {}: {error}", path.display());
            StoreError::new(StoreErrorKind::Unavailable, message)
        };
        if !path.exists() {
            open_private(&path).map_err(|error| failed(&error))?;
        }
        // Switching a new file to WAL does not wait for another process that is doing so.
        let lock_path = path.with_added_extension("lock");
        let _lock = lock_file(&lock_path)
            .await
            .map_err(|error| failed(&error))?;
        let trial = options.connect().await.map_err(|error| failed(&error))?;
        Link::new(Driver::Sqlite(trial), None).close().await;
        Ok(Self {
            options,
            lock_path: Some(lock_path),
        })
    }

    pub(super) async fn connect(&self, purpose: Purpose) -> sqlx::Result<Link> {
        let mut connection = purpose.adapt(self.options.clone()).connect().await?;
        // An interrupt may cost the connection, and with it a database in memory.
        let interrupt = self
            .lock_path
            .as_ref()
            .map(|_| Arc::new(AtomicBool::new(false)));
        if let Some(interrupt) = interrupt.clone() {
            let goes_on = move || !interrupt.swap(false, Relaxed);
            let mut handle = connection.lock_handle().await?;
            handle.set_progress_handler(STEPS_BETWEEN_CHECKS, goes_on);
        }
        let mut link = Link::new(Driver::Sqlite(connection), None);
        link.interrupt = interrupt;
        Ok(link)
    }
}

pub(super) fn is_in_memory(url: &str) -> bool {
    url.contains(":memory:") || url.contains("mode=memory")
}

fn compare_decimals(left: &str, right: &str) -> Ordering {
    let key = |text| read_decimal(text).ok_or(text);
    key(left).cmp(&key(right))
}
