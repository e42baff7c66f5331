//! What a pool knows of Sestina's own tables. The code that makes and uses them is further up, and
//! leaves it here.

use std::sync::OnceLock;

use sestina_common::{AuditEntry, Pending};
use sestina_schema::own_tables::Feature;
use tokio::sync::OnceCell;

use super::Db;
use crate::{Result, misuse};

/// Whether a service changes its database's schema.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MigrateMode {
    /// It applies what is pending.
    Apply,
    /// It changes nothing, and fails if anything is pending. This is for a team whose pipeline
    /// migrates.
    Verify,
}

type StoreEntry = fn(Db, AuditEntry) -> Pending<'static, Result<()>>;

#[derive(Default)]
pub(crate) struct OwnTables {
    /// That of the service's own migrations.
    pub mode: OnceLock<MigrateMode>,
    pub are_there: [OnceCell<()>; Feature::ALL.len()],
    /// Set once an audit log is opened on this pool.
    pub audit_log: OnceLock<StoreEntry>,
}

impl OwnTables {
    pub fn follow(&self, mode: MigrateMode) {
        self.mode.get_or_init(|| mode);
    }

    pub(super) async fn store_entry(&self, db: Db, entry: AuditEntry) -> Result<()> {
        let store = self
            .audit_log
            .get()
            .ok_or_else(|| misuse("no audit log is open on this database"))?;
        store(db, entry).await
    }
}
