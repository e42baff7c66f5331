//! Opens the database, and says what its errors mean.

use std::fs::{self, OpenOptions};
use std::path::Path;

use sestina::{Error, StartError};
use sqlx::sqlite::{SqliteConnectOptions, SqliteJournalMode, SqliteRow};
use sqlx::{FromRow, SqlitePool};

use crate::common::{Fault, Page, PageRequest};

pub async fn open(url: &str) -> Result<SqlitePool, StartError> {
    // Another database's URL may hold a password, so it is not repeated.
    if !url.starts_with("sqlite:") {
        return Err(StartError::new("DATABASE_URL must name a SQLite database, as in sqlite://data/shop.db"));
    }
    let options = url.parse::<SqliteConnectOptions>()?.journal_mode(SqliteJournalMode::Wal);
    let path = options.get_filename().to_owned();
    let failed = |error: &dyn std::error::Error| StartError::new(format!("can't open {}: {error}", path.display()));
    if !url.contains(":memory:") && !url.contains("mode=memory") && !path.exists() {
        create_private(&path).map_err(|error| failed(&error))?;
    }
    let pool = SqlitePool::connect_with(options).await.map_err(|error| failed(&error))?;
    sqlx::migrate!("migrations/sqlite").run(&pool).await.map_err(|error| failed(&error))?;
    Ok(pool)
}

/// The file holds the signing key and the password hashes.
fn create_private(path: &Path) -> std::io::Result<()> {
    path.parent().map_or(Ok(()), fs::create_dir_all)?;
    let mut options = OpenOptions::new();
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
    options.create(true).append(true).open(path).map(drop)
}

/// `select` ends in `LIMIT ? OFFSET ?`. One transaction makes the count agree with the items.
pub async fn page<T>(
    pool: &SqlitePool,
    select: &'static str,
    count: &'static str,
    request: PageRequest,
) -> sqlx::Result<Page<T>>
where
    T: for<'r> FromRow<'r, SqliteRow> + Send + Unpin,
{
    let mut transaction = pool.begin().await?;
    let items = sqlx::query_as(select).bind(request.size).bind(request.offset()).fetch_all(&mut *transaction).await?;
    let total_count = sqlx::query_scalar(count).fetch_one(&mut *transaction).await?;
    transaction.commit().await?;
    Ok(Page { items, request, total_count })
}

pub fn is_duplicate(error: &sqlx::Error) -> bool {
    error.as_database_error().is_some_and(|error| error.is_unique_violation())
}

pub fn breaks_reference(error: &sqlx::Error) -> bool {
    error.as_database_error().is_some_and(|error| error.is_foreign_key_violation())
}

impl From<sqlx::Error> for Fault {
    fn from(error: sqlx::Error) -> Self {
        const SQLITE_BUSY: i32 = 5;
        let code = error.as_database_error().and_then(|error| error.code()?.parse::<i32>().ok());
        // The low byte of an extended result code is the primary one.
        if matches!(error, sqlx::Error::PoolTimedOut | sqlx::Error::PoolClosed)
            || code.is_some_and(|code| code & 0xFF == SQLITE_BUSY)
        {
            Self::Unavailable(error.into())
        } else {
            Self::broken(error)
        }
    }
}

impl From<Fault> for Error {
    fn from(fault: Fault) -> Self {
        match fault {
            Fault::Unavailable(cause) => Self::unavailable(cause),
            Fault::Broken(cause) => Self::internal(cause),
        }
    }
}
