//! Opens connections, with the settings that make the databases behave alike.

#[cfg(feature = "mysql")]
mod mysql;
#[cfg(feature = "postgres")]
mod postgres;
#[cfg(not(sestina_no_sqlite))]
mod sqlite;
#[cfg_attr(sestina_no_sqlite, path = "no_sqlite.rs")]
pub(crate) mod sqlite_file;
#[cfg(any(feature = "postgres", feature = "mysql"))]
mod unknown_parameters;
mod url;

use std::path::Path;
use std::time::Duration;

use sestina_common::Pending;

pub(super) use self::url::Login;
pub(crate) use self::url::native_url;
use super::link::Link;
use super::session::ServerSession;
use super::store_error;
use crate::{Dialect, Result, StoreError, StoreErrorKind, misuse};

/// How long the pool waits for one server to take a new connection.
#[cfg(any(feature = "postgres", feature = "mysql"))]
const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);

pub(super) enum Connector {
    #[cfg(not(sestina_no_sqlite))]
    Sqlite(Box<sqlite::Connector>),
    #[cfg(feature = "postgres")]
    Postgres(Box<postgres::Connector>),
    #[cfg(feature = "mysql")]
    MySql(Box<mysql::Connector>),
}

/// What a connection is for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Pool,
    /// The first one, which is waited for with all patience.
    #[cfg_attr(not(any(feature = "postgres", feature = "mysql")), expect(dead_code))]
    Trial,
    /// It logs no statement, since a migration may hold a password, and the driver would log a
    /// slow one as a warning.
    Migration,
}

impl Connector {
    /// Connects once, so that a wrong URL fails here.
    pub async fn open(url: &str, patience: Duration) -> Result<Self> {
        match url.split_once(':').map_or("", |(scheme, _)| scheme) {
            #[cfg(not(sestina_no_sqlite))]
            "sqlite" => Ok(Self::Sqlite(
                sqlite::Connector::open(url, patience).await?.into(),
            )),
            #[cfg(sestina_no_sqlite)]
            "sqlite" => Err(sqlite_file::refusal()),
            #[cfg(feature = "postgres")]
            "postgres" | "postgresql" => {
                let connector = postgres::Connector::new(url, patience)?;
                Self::Postgres(connector.into()).tried().await
            }
            #[cfg(not(feature = "postgres"))]
            "postgres" | "postgresql" => Err(misuse(
                "PostgreSQL needs the `postgres` feature of sestina-data",
            )),
            #[cfg(feature = "mysql")]
            "mysql" | "mariadb" => {
                let connector = mysql::Connector::new(url, patience)?;
                Self::MySql(connector.into()).tried().await
            }
            #[cfg(not(feature = "mysql"))]
            "mysql" | "mariadb" => Err(misuse(
                "MySQL and MariaDB need the `mysql` feature of sestina-data",
            )),
            _ => Err(misuse(
                "a database URL starts with sqlite:, postgres:, mysql: or jdbc:, as sqlite://data/app.db does",
            )),
        }
    }

    #[cfg(any(feature = "postgres", feature = "mysql"))]
    async fn tried(self) -> Result<Self> {
        let link = self.connect_for(Purpose::Trial).await.map_err(|error| {
            let message = format!("can't connect to {}: {}", self.name(), store_error(error));
            StoreError::new(StoreErrorKind::Unavailable, message)
        })?;
        link.close().await;
        Ok(self)
    }

    pub fn dialect(&self) -> Dialect {
        match self {
            #[cfg(not(sestina_no_sqlite))]
            Self::Sqlite(_) => Dialect::Sqlite,
            #[cfg(feature = "postgres")]
            Self::Postgres(_) => Dialect::Postgres,
            #[cfg(feature = "mysql")]
            Self::MySql(_) => Dialect::MySql,
        }
    }

    fn name(&self) -> &'static str {
        match self.dialect() {
            Dialect::Sqlite => "SQLite",
            Dialect::Postgres => "PostgreSQL",
            Dialect::MySql => "MySQL",
        }
    }

    /// The error for a connection that could not be made, after the first one could.
    pub fn out_of_reach(&self, cause: sqlx::Error) -> StoreError {
        let message = format!("can't reach {}: {}", self.name(), store_error(cause));
        StoreError::new(StoreErrorKind::Unavailable, message)
    }

    /// Orders the processes that migrate one SQLite file.
    pub fn lock_path(&self) -> Option<&Path> {
        match self {
            #[cfg(not(sestina_no_sqlite))]
            Self::Sqlite(sqlite) => sqlite.lock_path.as_deref(),
            #[cfg(any(feature = "postgres", feature = "mysql"))]
            _ => None,
        }
    }

    pub fn is_in_memory(&self) -> bool {
        self.dialect() == Dialect::Sqlite && self.lock_path().is_none()
    }

    /// Any statement may come here. The drivers' futures are so deep that the compiler, which can
    /// follow only so many, would have few left for a program's own. So their type is hidden.
    pub fn connect(&self) -> Pending<'_, sqlx::Result<Link>> {
        Box::pin(self.connect_for(Purpose::Pool))
    }

    pub async fn connect_to_migrate(&self) -> sqlx::Result<Link> {
        self.connect_for(Purpose::Migration).await
    }

    /// Connects to the same host as that session did.
    #[cfg_attr(not(feature = "postgres"), expect(unused_variables))]
    pub fn connect_beside(&self, session: &ServerSession) -> Pending<'_, sqlx::Result<Link>> {
        #[cfg(feature = "postgres")]
        if let (Self::Postgres(postgres), ServerSession::Postgres(session)) = (self, session) {
            return Box::pin(postgres.connect_to(session.host, Purpose::Pool));
        }
        self.connect()
    }

    async fn connect_for(&self, purpose: Purpose) -> sqlx::Result<Link> {
        match self {
            #[cfg(not(sestina_no_sqlite))]
            Self::Sqlite(sqlite) => sqlite.connect(purpose).await,
            #[cfg(feature = "postgres")]
            Self::Postgres(postgres) => postgres.connect(purpose).await,
            #[cfg(feature = "mysql")]
            Self::MySql(mysql) => mysql.connect(purpose).await,
        }
    }
}

impl Purpose {
    fn adapt<O: sqlx::ConnectOptions>(self, options: O) -> O {
        match self {
            Self::Migration => options.disable_statement_logging(),
            Self::Pool | Self::Trial => options,
        }
    }

    #[cfg(any(feature = "postgres", feature = "mysql"))]
    fn timeout(self, patience: Duration) -> Duration {
        match self {
            Self::Pool => CONNECT_TIMEOUT,
            Self::Trial | Self::Migration => patience,
        }
    }
}

#[cfg(any(feature = "postgres", feature = "mysql"))]
async fn in_time<T>(
    limit: Duration,
    connect: impl Future<Output = sqlx::Result<T>>,
) -> sqlx::Result<T> {
    let late = |_| std::io::Error::new(std::io::ErrorKind::TimedOut, "it did not answer in time");
    tokio::time::timeout(limit, connect).await.map_err(late)?
}

fn parse<O: sqlx::ConnectOptions>(url: &str) -> Result<O> {
    url.parse()
        .map_err(|error| misuse(format!("the database URL is not valid: {error}")))
}
