//! What an operator's commands ask about a SQLite file, with no pool.

use std::path::{Path, PathBuf};
use std::time::Duration;

use sqlx::sqlite::{SqliteConnectOptions, SqliteLockingMode};
use sqlx::{ConnectOptions, Connection as _};

use super::sqlite::is_in_memory;
use super::url::native_url;
use crate::Result;
use crate::db::errors::store_error;

/// `None` unless the URL is that of a SQLite file.
pub(crate) fn path_in(url: &str) -> Result<Option<PathBuf>> {
    let url = native_url(url)?;
    let is_file = url.starts_with("sqlite:") && !is_in_memory(&url);
    let options: Option<SqliteConnectOptions> = url.parse().ok().filter(|_| is_file);
    Ok(options.map(|options| options.get_filename().to_owned()))
}

pub(crate) fn url_of(file: &Path) -> Result<String> {
    Ok(SqliteConnectOptions::new()
        .filename(file)
        .to_url_lossy()
        .into())
}

/// Locks the file and lets it go. It is `Busy` if any process has it open.
pub(crate) async fn take_alone(file: &Path) -> Result<()> {
    let options = SqliteConnectOptions::new()
        .filename(file)
        .locking_mode(SqliteLockingMode::Exclusive)
        .busy_timeout(Duration::from_secs(1));
    let mut connection = options.connect().await.map_err(store_error)?;
    let taken = sqlx::raw_sql("BEGIN EXCLUSIVE; COMMIT")
        .execute(&mut connection)
        .await;
    taken.and(connection.close().await).map_err(store_error)
}
