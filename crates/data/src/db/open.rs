//! Opens a pool, with the settings that make the databases behave alike.

use std::cmp::Ordering;
use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use sqlx::pool::PoolOptions;
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteSynchronous};
use sqlx::{ConnectOptions, Connection, Database};

use super::backend::{Dialect, Pool};
use super::reach::Reach;
use super::{Db, Shared, store_error};
use crate::value::DECIMAL_COLLATION;
use crate::{Decimal, Result, StoreError, StoreErrorKind, misuse};

/// A connection that was idle for longer is tested before use, since its server may have restarted.
const TRUSTED_WHILE_IDLE: Duration = Duration::from_secs(1);

/// How to connect, for when [`Db::connect`]'s defaults don't fit.
#[derive(Debug, Clone)]
pub struct DbOptions {
    max_connections: u32,
    patience: Duration,
}

impl Default for DbOptions {
    fn default() -> Self {
        Self {
            max_connections: 10,
            patience: Duration::from_secs(15),
        }
    }
}

impl DbOptions {
    /// At most 10 connections, and 15 seconds of patience.
    pub fn new() -> Self {
        Self::default()
    }

    /// The size of the pool.
    #[must_use]
    pub fn max_connections(self, count: u32) -> Self {
        Self {
            max_connections: count.max(1),
            ..self
        }
    }

    /// How long a statement waits for a connection or a lock, up to a day.
    #[must_use]
    pub fn patience(self, patience: Duration) -> Self {
        Self {
            patience: patience.clamp(Duration::from_millis(1), Duration::from_secs(86_400)),
            ..self
        }
    }

    /// Connects to the database that the URL's scheme names. No error repeats the URL, which may hold a password.
    pub async fn connect(&self, url: &str) -> Result<Db> {
        let mut lock_file = None;
        let (dialect, (pool, reach)) = match url.split_once(':').map_or("", |(scheme, _)| scheme) {
            "sqlite" => (
                Dialect::Sqlite,
                (self.sqlite(url, &mut lock_file).await?, Reach::default()),
            ),
            "postgres" | "postgresql" => (Dialect::Postgres, self.postgres(url).await?),
            "mysql" | "mariadb" => (Dialect::MySql, self.mysql(url).await?),
            _ => {
                return Err(misuse(
                    "a database URL starts with sqlite:, postgres: or mysql:, as sqlite://data/app.db does",
                ));
            }
        };
        let (patience, (writers, statements, own_tables, committed_events)) =
            (self.patience, Default::default());
        let shared = Shared {
            pool,
            dialect,
            patience,
            writers,
            lock_file,
            statements,
            reach,
            own_tables,
            committed_events,
        };
        Ok(Db {
            shared: Arc::new(shared),
            transaction: None,
            is_audited: true,
        })
    }

    async fn sqlite(&self, url: &str, lock_file: &mut Option<PathBuf>) -> Result<Pool> {
        let options = parse::<SqliteConnectOptions>(url)?
            .journal_mode(SqliteJournalMode::Wal)
            .synchronous(SqliteSynchronous::Full)
            .foreign_keys(true)
            .busy_timeout(self.patience)
            .collation(DECIMAL_COLLATION, compare_decimals);
        let path = options.get_filename().to_owned();
        let failed = |error: &dyn std::error::Error| {
            StoreError::new(
                StoreErrorKind::Unavailable,
                format!("can't open {}: {error}", path.display()),
            )
        };
        if path.as_os_str().is_empty() {
            return Err(misuse(
                "the database URL names no file, as sqlite://data/app.db does",
            ));
        }
        if url.contains(":memory:") || url.contains("mode=memory") {
            // The data lives as long as its one connection, which a request that is dropped during a ping would close.
            let pool = self
                .pool()
                .max_connections(1)
                .idle_timeout(None)
                .max_lifetime(None);
            let pool = pool.before_acquire(|_, _| Box::pin(async { Ok(true) }));
            return Ok(Pool::Sqlite(
                pool.connect_with(options).await.map_err(store_error)?,
            ));
        }
        if !path.exists() {
            open_private(&path).map_err(|error| failed(&error))?;
        }
        // Switching a new file to WAL does not wait for another process that is doing so.
        let lock_path = lock_file.insert(path.with_added_extension("lock"));
        let _lock = lock(lock_path).await.map_err(|error| failed(&error))?;
        Ok(Pool::Sqlite(
            self.pool()
                .connect_with(options)
                .await
                .map_err(|error| failed(&error))?,
        ))
    }

    #[cfg(feature = "postgres")]
    async fn postgres(&self, url: &str) -> Result<(Pool, Reach)> {
        // A replica whose machine is lost closes no socket, and would keep its locks for hours.
        let (lock, idle) = (
            self.patience.as_millis(),
            (self.patience * 4).max(Duration::from_secs(60)).as_millis(),
        );
        let setup =
            format!("SET lock_timeout = {lock}; SET idle_in_transaction_session_timeout = {idle}");
        self.server_pool(url, setup)
            .await
            .map(|(pool, reach)| (Pool::Postgres(pool), reach))
    }

    #[cfg(not(feature = "postgres"))]
    async fn postgres(&self, _: &str) -> Result<(Pool, Reach)> {
        Err(misuse(
            "PostgreSQL needs the `postgres` feature of sestina-data",
        ))
    }

    #[cfg(feature = "mysql")]
    async fn mysql(&self, url: &str) -> Result<(Pool, Reach)> {
        let setup = format!(
            "SET SESSION sql_mode = CONCAT(@@sql_mode, ',STRICT_ALL_TABLES'), innodb_lock_wait_timeout = {},
                 max_sort_length = GREATEST(@@max_sort_length, 8192);
             SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED",
            self.patience.as_secs().max(1)
        );
        self.server_pool(url, setup)
            .await
            .map(|(pool, reach)| (Pool::MySql(pool), reach))
    }

    #[cfg(not(feature = "mysql"))]
    async fn mysql(&self, _: &str) -> Result<(Pool, Reach)> {
        Err(misuse(
            "MySQL and MariaDB need the `mysql` feature of sestina-data",
        ))
    }

    #[cfg(any(feature = "postgres", feature = "mysql"))]
    async fn server_pool<D: Database>(
        &self,
        url: &str,
        setup: String,
    ) -> Result<(sqlx::Pool<D>, Reach)>
    where
        for<'c> &'c mut D::Connection: sqlx::Executor<'c, Database = D>,
    {
        let options = parse::<<D::Connection as Connection>::Options>(url)?;
        // A pool retries until its timeout and then tells only that, so one connection is tried first.
        let failed = |kind, cause: &str| {
            StoreError::new(kind, format!("can't connect to {}: {cause}", D::NAME))
        };
        match tokio::time::timeout(self.patience, D::Connection::connect_with(&options)).await {
            Ok(Ok(connection)) => connection.close().await.map_err(store_error)?,
            Ok(Err(error)) => {
                return Err(failed(
                    StoreErrorKind::Unavailable,
                    &store_error(error).to_string(),
                ));
            }
            Err(_) => {
                return Err(failed(
                    StoreErrorKind::Unavailable,
                    "it did not answer in time",
                ));
            }
        }
        let pool = self.pool().after_connect(move |connection, _| {
            let setup = sqlx::raw_sql(sqlx::AssertSqlSafe(setup.clone()));
            Box::pin(async move { sqlx::Executor::execute(connection, setup).await.map(drop) })
        });
        // After a statement is dropped halfway, MySQL's driver may wait for ever in the pool's own ping.
        let patience = self.patience;
        let pool = pool.after_release(move |connection: &mut D::Connection, _| {
            Box::pin(async move {
                if D::NAME == "MySQL" {
                    tokio::time::timeout(patience, connection.ping())
                        .await
                        .map_err(io::Error::from)??;
                }
                Ok(true)
            })
        });
        Ok((
            pool.connect_lazy_with(options.clone()),
            Reach::new::<D>(options),
        ))
    }

    fn pool<D: Database>(&self) -> PoolOptions<D> {
        PoolOptions::<D>::new()
            .max_connections(self.max_connections)
            .acquire_timeout(self.patience)
            .test_before_acquire(false)
            .before_acquire(|connection, state| {
                Box::pin(async move {
                    Ok(state.idle_for < TRUSTED_WHILE_IDLE || connection.ping().await.is_ok())
                })
            })
    }
}

fn parse<O: ConnectOptions>(url: &str) -> Result<O> {
    url.parse()
        .map_err(|error| misuse(format!("the database URL is not valid: {error}")))
}

/// Waits for the lock on a file, and holds it until the file is dropped.
pub(super) async fn lock(path: &Path) -> io::Result<File> {
    let file = open_private(path)?;
    tokio::task::spawn_blocking(move || file.lock().map(|()| file)).await?
}

/// Only the owner may read a database that this makes.
fn open_private(path: &Path) -> io::Result<File> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).read(true).append(true).open(path)
}

fn compare_decimals(left: &str, right: &str) -> Ordering {
    let key = |text| str::parse::<Decimal>(text).map_err(|_| text);
    key(left).cmp(&key(right))
}
