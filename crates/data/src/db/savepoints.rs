//! The savepoints of one transaction, of which one at a time is open.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use sqlx::AssertSqlSafe;

use super::pool::Lease;
use super::store_error;
use crate::Result;

#[derive(Default)]
pub(super) struct Savepoints {
    latest: u64,
    /// Whether the latest has failed, while it is open.
    has_failed: Option<Arc<AtomicBool>>,
    /// The latest has ended, and the server is told so together with the next one.
    is_release_due: bool,
}

impl Savepoints {
    /// Its owner sets the flag if it fails.
    pub async fn open(&mut self, lease: &mut Lease, has_failed: Arc<AtomicBool>) -> Result<()> {
        let release = match std::mem::take(&mut self.is_release_due) {
            true => self.statement("RELEASE SAVEPOINT"),
            false => String::new(),
        };
        self.latest += 1;
        send(lease, release + &self.statement("SAVEPOINT")).await?;
        self.has_failed = Some(has_failed);
        Ok(())
    }

    /// `may_have_failed` is set if a statement's outcome was not seen. Only the server can then
    /// tell.
    pub async fn release(&mut self, lease: &mut Lease, may_have_failed: bool) -> Result<()> {
        if may_have_failed {
            send(lease, self.statement("RELEASE SAVEPOINT")).await?;
        }
        self.is_release_due = !may_have_failed;
        self.has_failed = None;
        Ok(())
    }

    /// One that is dropped can't wait for its rollback, so the next statement does.
    pub async fn undo_if_failed(&mut self, lease: &mut Lease) -> Result<()> {
        let flag = self.has_failed.as_ref();
        if flag.is_some_and(|flag| flag.load(Ordering::SeqCst)) {
            send(lease, self.statement("ROLLBACK TO SAVEPOINT")).await?;
            self.has_failed = None;
        }
        Ok(())
    }

    fn statement(&self, verb: &str) -> String {
        format!("{verb} sestina_{};", self.latest)
    }
}

async fn send(lease: &mut Lease, script: String) -> Result<()> {
    let sent = lease.run_script(AssertSqlSafe(script)).await;
    sent.map_err(store_error)
}
