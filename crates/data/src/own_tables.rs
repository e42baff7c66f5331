//! The migrations of the tables that this crate keeps in a service's database.

use std::time::Duration;

use crate::{DateTime, Db, Dialect, Migrations, Result, Utc};

/// Apart from the service's own, so that the two can be numbered independently.
const HISTORY: &str = "_sestina_migrations";

macro_rules! for_each_database {
    ($($version:literal: $file:literal),*) => {
        Migrations::new(&[$(
            (Dialect::Sqlite, $version, $file, include_str!(concat!("../migrations/sqlite/", $file))),
            (Dialect::Postgres, $version, $file, include_str!(concat!("../migrations/postgres/", $file))),
            (Dialect::MySql, $version, $file, include_str!(concat!("../migrations/mysql/", $file))),
        )*])
    };
}

const MIGRATIONS: Migrations = for_each_database!(1: "0001_audit.sql", 2: "0002_events.sql");

impl Db {
    /// A handle for those tables, which are brought up to date once for each pool.
    pub(crate) async fn with_own_tables(&self) -> Result<Self> {
        self.own_tables()
            .get_or_try_init(|| self.migrate_recording_in(HISTORY, &MIGRATIONS))
            .await?;
        Ok(self.unaudited())
    }
}

/// The start of a time of retention, which may be as long as `Duration::MAX`.
pub(crate) fn ago(retention: Duration) -> DateTime<Utc> {
    Utc::now() - retention.min(Duration::from_secs(100 * 365 * 86_400))
}
