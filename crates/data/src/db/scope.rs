//! Where a handle's statements go.
//!
//! A request with an `Idempotency-Key` runs its whole handler in one transaction, so that its
//! answer can commit with its change. The handler knows nothing of that, and finds it through its
//! task. Each of its own transactions and single writes is a savepoint there, and can fail as it
//! would alone.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use sestina_common::AmbientTransaction;
use tokio::sync::Mutex;

use super::transaction::{OpenTransaction, Start, ended};
use super::{Db, Transaction};
use crate::{Isolation, Result, misuse};

pub(super) enum Scope {
    /// Each statement takes a connection, and commits by itself.
    Pool,
    /// The handle is a transaction's.
    Transaction(Arc<OpenTransaction>),
    /// The handle is the pool's, but its task is inside a transaction on that pool.
    Ambient(Arc<Ambient>),
}

pub(super) struct Ambient {
    pool_id: usize,
    pub ongoing: Arc<OpenTransaction>,
    /// Savepoints can't overlap.
    turns: Arc<Mutex<()>>,
}

impl Db {
    pub(super) fn scope(&self) -> Result<Scope> {
        if let Some(transaction) = &self.transaction {
            return transaction
                .upgrade()
                .map(Scope::Transaction)
                .ok_or_else(ended);
        }
        let ambient =
            AmbientTransaction::current::<Ambient>().filter(|own| own.pool_id == self.pool_id());
        Ok(ambient.map_or(Scope::Pool, Scope::Ambient))
    }

    /// Starts a transaction. Inside one, it joins it: both must commit for either to count.
    pub async fn begin(&self) -> Result<Transaction> {
        self.begin_with(Isolation::ReadCommitted).await
    }

    /// Like [`begin`](Self::begin), at a level of isolation. The database may then end the
    /// transaction with a `Busy` error, after which [`transact`](Self::transact) tries again.
    ///
    /// Inside a transaction of a lower level it fails, since a level can't be raised.
    pub async fn begin_with(&self, isolation: Isolation) -> Result<Transaction> {
        match self.scope()? {
            Scope::Pool => {
                let script = self.dialect().grammar().begin(isolation);
                self.begin_on_pool(script, isolation).await
            }
            Scope::Transaction(outer) if outer.isolation >= isolation => Ok(self.join(outer)),
            Scope::Ambient(ambient) if ambient.ongoing.isolation >= isolation => {
                self.begin_savepoint(&ambient).await
            }
            Scope::Transaction(_) => Err(misuse(format!(
                "a transaction can't be {isolation:?} inside one of a lower level"
            ))),
            Scope::Ambient(_) => Err(misuse(format!(
                "a request with an Idempotency-Key is one transaction, so this one can't be \
                 {isolation:?} unless `IdempotencyKeys::isolation` says so too"
            ))),
        }
    }

    /// A transaction whose statements take the index that gives their order, whatever the
    /// database's statistics say. Those of a queue are always out of date.
    pub(crate) async fn begin_by_index(&self) -> Result<Transaction> {
        let script = self.dialect().grammar().begin_by_index();
        self.begin_on_pool(script, Isolation::ReadCommitted).await
    }

    pub(super) async fn begin_savepoint(&self, ambient: &Ambient) -> Result<Transaction> {
        let turn = self
            .shared
            .wait_for(
                &ambient.turns,
                "another transaction of this request went on",
            )
            .await?;
        let outer = &ambient.ongoing;
        let has_failed = Arc::<AtomicBool>::default();
        let mut active = outer.lock(&self.shared).await?;
        let active = active.as_mut().ok_or_else(ended)?;
        active.open_savepoint(Arc::clone(&has_failed)).await?;
        let start = Start::Savepoint {
            slot: Arc::clone(outer.slot().await?),
            _turn: turn,
        };
        Ok(self.outermost(start, outer.isolation, has_failed))
    }
}

impl Transaction {
    /// Work that runs inside it sends every statement of this pool through this transaction.
    pub(crate) fn ambient(&self) -> AmbientTransaction {
        let ambient = Ambient {
            pool_id: self.pool_id(),
            ongoing: Arc::clone(&self.ongoing),
            turns: Arc::default(),
        };
        AmbientTransaction(Some(Arc::new(ambient)))
    }
}
