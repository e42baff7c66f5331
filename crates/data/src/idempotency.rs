//! Idempotency keys in the service's own database, so that a key, its change and its answer commit
//! together.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use sestina_common::{AmbientTransaction, Claim, HeldKey, IdempotencyStore, Pending};
use sestina_schema::own_tables::Feature;
use tokio::sync::OwnedMutexGuard;
use tokio::time::{sleep, timeout};

use crate::db::backend::Statement;
use crate::dialect::KeyTest;
use crate::retention::ago;
use crate::{
    Changes, DateTime, Db, Entity, Isolation, Projection, Result, StoreError, StoreErrorKind,
    Transaction, Utc, locked,
};

const PRUNE_EVERY: Duration = Duration::from_secs(60);
const PRUNED_AT_ONCE: u32 = 1000;
/// How soon a repeat learns that the first request has ended on another replica.
const FIRST_PAUSE: Duration = Duration::from_millis(10);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

type Key = [u8; 32];
type Queue = tokio::sync::Mutex<()>;

/// The table `sestina_idempotency`. Pass it to `App::idempotency`.
///
/// ```
/// use std::time::Duration;
///
/// use sestina_data::IdempotencyKeys;
///
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let a_week = Duration::from_secs(7 * 24 * 3600);
/// let keys = IdempotencyKeys::open(&db).await?.retention(a_week);
/// # Ok(()) }
/// ```
#[derive(Debug, Clone)]
pub struct IdempotencyKeys {
    db: Db,
    retention: Duration,
    isolation: Isolation,
    pruned: Arc<Mutex<Option<Instant>>>,
    /// This process's requests with one key wait here, where they hold no connection.
    queues: Arc<Mutex<HashMap<Key, Weak<Queue>>>>,
}

#[derive(Entity)]
#[entity(table = "sestina_idempotency")]
struct KeyRow {
    #[column(key)]
    key_hash: Vec<u8>,
    answer: String,
    #[column(created)]
    created_at: DateTime<Utc>,
}

#[derive(Projection)]
#[projection(from = KeyRow)]
struct OnlyKey {
    key_hash: Vec<u8>,
}

struct ClaimedKey {
    transaction: Transaction,
    key_hash: Vec<u8>,
    _turn: OwnedMutexGuard<()>,
}

enum Attempt {
    Inserted(Transaction),
    Answered(String),
    /// Another replica has the key.
    InUse,
}

impl IdempotencyKeys {
    /// Makes the table if it is not there.
    pub async fn open(db: &Db) -> Result<Self> {
        Ok(Self {
            db: db.with_own_tables(Feature::Idempotency).await?,
            retention: Duration::from_secs(86_400),
            isolation: Isolation::ReadCommitted,
            pruned: Arc::default(),
            queues: Arc::default(),
        })
    }

    /// How long a key is remembered at least: 24 hours unless set.
    #[must_use]
    pub fn retention(self, retention: Duration) -> Self {
        Self { retention, ..self }
    }

    /// The level of the one transaction that a request with a key runs in. Set it to the highest
    /// that such a handler asks for. If the database then ends it, the answer is a 503, and the key
    /// is free for the client's next try.
    #[must_use]
    pub fn isolation(self, isolation: Isolation) -> Self {
        Self { isolation, ..self }
    }

    fn queue_of(&self, key: Key) -> Arc<Queue> {
        let mut queues = locked(&self.queues);
        if let Some(queue) = queues.get(&key).and_then(Weak::upgrade) {
            return queue;
        }
        if queues.len() == queues.capacity() {
            queues.retain(|_, queue| queue.strong_count() > 0);
        }
        let queue = Arc::default();
        queues.insert(key, Arc::downgrade(&queue));
        queue
    }

    async fn wait_for(&self, key: Key) -> Result<Claim> {
        let turn = self.queue_of(key).lock_owned().await;
        let mut pause = FIRST_PAUSE;
        loop {
            match self.attempt(key).await {
                Ok(Attempt::Inserted(transaction)) => {
                    return Ok(Claim::Held(Box::new(ClaimedKey {
                        transaction,
                        key_hash: key.to_vec(),
                        _turn: turn,
                    })));
                }
                Ok(Attempt::Answered(answer)) => return Ok(Claim::Answered(answer)),
                Ok(Attempt::InUse) => {}
                Err(error) if error.kind() == StoreErrorKind::Busy => {}
                Err(error) => return Err(error),
            }
            sleep(pause).await;
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }

    async fn attempt(&self, key: Key) -> Result<Attempt> {
        // The insert would wait for a transaction with the same key, and hold a connection.
        let test = self.db.dialect().grammar().test_idempotency_key(&key);
        if is_taken(
            &self.db,
            test.as_ref().filter(|test| !test.is_in_transaction),
        )
        .await?
        {
            return Ok(Attempt::InUse);
        }
        let transaction = self.db.begin_with(self.isolation).await?;
        if is_taken(
            &transaction,
            test.as_ref().filter(|test| test.is_in_transaction),
        )
        .await?
        {
            return Ok(Attempt::InUse);
        }

        let keys = transaction.repo::<KeyRow>();
        let new = NewKeyRow {
            key_hash: key.to_vec(),
            answer: String::new(),
        };
        if keys.insert_all_skipping_duplicates([new]).await? > 0 {
            return Ok(Attempt::Inserted(transaction));
        }
        // It is gone only if it has just been pruned.
        let known = keys.fetch_by_id(key.to_vec()).await?;
        Ok(known.map_or(Attempt::InUse, |known| Attempt::Answered(known.answer)))
    }

    async fn prune_if_due(&self) -> Result<()> {
        let is_due = {
            let mut pruned = locked(&self.pruned);
            pruned
                .is_none_or(|at| at.elapsed() > PRUNE_EVERY)
                .then(|| *pruned = Some(Instant::now()))
                .is_some()
        };
        // On MySQL, a DELETE by time would wait for the next row too, which may be a running
        // request's.
        let mut has_more = is_due;
        while has_more {
            let old = self
                .db
                .repo()
                .filter(KeyRow::CREATED_AT.lt(ago(self.retention)));
            let old = old
                .limit(PRUNED_AT_ONCE)
                .select::<OnlyKey>()
                .fetch_all()
                .await?;
            has_more = old.len() == PRUNED_AT_ONCE as usize;
            if !old.is_empty() {
                let hashes = old.into_iter().map(|old| old.key_hash);
                self.db
                    .repo()
                    .filter(KeyRow::KEY_HASH.is_in(hashes))
                    .hard_delete()
                    .await?;
            }
        }
        Ok(())
    }
}

async fn is_taken(db: &Db, test: Option<&KeyTest>) -> Result<bool> {
    let Some(KeyTest { sql, value, .. }) = test else {
        return Ok(false);
    };
    let statement = Statement::with_values((*sql).to_owned(), vec![value.clone()]);
    let rows = db.fetch(statement.reading()).await?;
    Ok(rows
        .iter()
        .any(|row| row.texts().is_ok_and(|texts| texts == ["0"])))
}

impl IdempotencyStore for IdempotencyKeys {
    fn claim(&self, key: [u8; 32]) -> Pending<'_, Result<Claim>> {
        Box::pin(async move {
            self.prune_if_due().await?;
            let still_at_work = |_| {
                let why = "an earlier request with this Idempotency-Key is still at work";
                StoreError::new(StoreErrorKind::Busy, why)
            };
            let claim = timeout(self.db.patience(), self.wait_for(key)).await;
            claim.map_err(still_at_work)?
        })
    }
}

impl HeldKey for ClaimedKey {
    fn ambient(&self) -> AmbientTransaction {
        self.transaction.ambient()
    }

    fn finish(self: Box<Self>, answer: Option<String>) -> Pending<'static, Result<()>> {
        Box::pin(async move {
            let own = self.transaction.repo::<KeyRow>().by_id(self.key_hash);
            match answer {
                Some(answer) => {
                    own.modify(Changes::new().set(KeyRow::ANSWER, answer))
                        .await?
                }
                None => own.hard_delete().await?,
            };
            self.transaction.commit().await
        })
    }
}
