//! A transaction around a whole handler, so that its answer can commit with its change.
//!
//! Each of the handler's own transactions and single writes is a savepoint in it, and can fail as it would alone.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use sestina_common::Enclosure;
use sqlx::AssertSqlSafe;
use tokio::sync::Mutex;

use super::transaction::{Active, Ongoing, ended};
use super::{Db, Transaction, store_error};
use crate::Result;

pub(super) struct Enclosing {
    pool_id: usize,
    pub ongoing: Arc<Ongoing>,
    /// Savepoints can't overlap.
    turns: Arc<Mutex<()>>,
}

#[derive(Default)]
pub(super) struct Savepoints {
    latest: u64,
    /// Whether the latest has failed, while it is open.
    open: Option<Arc<AtomicBool>>,
}

impl Transaction {
    /// Work that runs inside it sends every statement of this pool through this transaction.
    pub(crate) fn enclosure(&self) -> Enclosure {
        let enclosing = Enclosing {
            pool_id: self.pool_id(),
            ongoing: Arc::clone(&self.ongoing),
            turns: Arc::default(),
        };
        Enclosure(Some(Arc::new(enclosing)))
    }
}

impl Db {
    pub(super) fn enclosing(&self) -> Option<Arc<Enclosing>> {
        Enclosure::current::<Enclosing>()
            .filter(|own| self.transaction.is_none() && own.pool_id == self.pool_id())
    }

    pub(super) async fn begin_savepoint(&self, enclosing: &Enclosing) -> Result<Transaction> {
        let turn = self
            .shared
            .wait_for(
                &enclosing.turns,
                "another transaction of this request went on",
            )
            .await?;
        let mut slot = enclosing.ongoing.lock(&self.shared).await?;
        let active = slot.as_mut().ok_or_else(ended)?;
        active.savepoints.latest += 1;
        active.on_savepoint("SAVEPOINT").await?;
        let transaction = self.transaction_on(Arc::clone(&enclosing.ongoing.active), Some(turn));
        active.savepoints.open = Some(Arc::clone(&transaction.ongoing.has_failed));
        Ok(transaction)
    }
}

impl Active {
    pub async fn release_savepoint(&mut self) -> Result<()> {
        self.on_savepoint("RELEASE SAVEPOINT")
            .await
            .map(|()| self.savepoints.open = None)
    }

    /// One that is dropped can't wait for its rollback, so the next statement does.
    pub async fn undo_failed_savepoint(&mut self) -> Result<()> {
        if self
            .savepoints
            .open
            .as_ref()
            .is_some_and(|has_failed| has_failed.load(Ordering::SeqCst))
        {
            self.on_savepoint("ROLLBACK TO SAVEPOINT").await?;
            self.savepoints.open = None;
        }
        Ok(())
    }

    async fn on_savepoint(&mut self, verb: &'static str) -> Result<()> {
        let sql = AssertSqlSafe(format!("{verb} sestina_{}", self.savepoints.latest));
        self.begun.raw().run_script(sql).await.map_err(store_error)
    }
}
