//! Idempotency keys in the service's own database, so that a key, its change and its answer commit together.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use sestina_common::{Claim, Enclosure, HeldKey, IdempotencyStore, Pending};

use crate::own_tables::ago;
use crate::{Changes, DateTime, Db, Entity, Result, Transaction, Utc};

const PRUNE_EVERY: Duration = Duration::from_secs(60);

/// The table `sestina_idempotency`. Pass it to `App::idempotency`.
#[derive(Debug, Clone)]
pub struct IdempotencyKeys {
    db: Db,
    retention: Duration,
    pruned: Arc<Mutex<Option<Instant>>>,
}

#[derive(Entity)]
#[entity(table = "sestina_idempotency")]
struct Key {
    #[column(key)]
    key_hash: Vec<u8>,
    answer: String,
    #[column(created)]
    created_at: DateTime<Utc>,
}

struct Held {
    transaction: Transaction,
    key_hash: Vec<u8>,
}

impl IdempotencyKeys {
    /// Makes the table if it is not there, or brings it up to date.
    pub async fn open(db: &Db) -> Result<Self> {
        Ok(Self {
            db: db.with_own_tables().await?,
            retention: Duration::from_secs(86_400),
            pruned: Arc::default(),
        })
    }

    /// How long a key is remembered at least: 24 hours unless set.
    #[must_use]
    pub fn retention(self, retention: Duration) -> Self {
        Self { retention, ..self }
    }

    async fn prune_if_due(&self) -> Result<()> {
        let is_due = {
            let mut pruned = self.pruned.lock().unwrap_or_else(PoisonError::into_inner);
            pruned
                .is_none_or(|at| at.elapsed() > PRUNE_EVERY)
                .then(|| *pruned = Some(Instant::now()))
                .is_some()
        };
        if is_due {
            self.db
                .repo()
                .filter(Key::CREATED_AT.lt(ago(self.retention)))
                .hard_delete()
                .await?;
        }
        Ok(())
    }
}

impl IdempotencyStore for IdempotencyKeys {
    fn claim(&self, key: [u8; 32]) -> Pending<'_, Result<Claim>> {
        Box::pin(async move {
            self.prune_if_due().await?;
            loop {
                let transaction = self.db.begin().await?;
                let (keys, key_hash) = (transaction.repo::<Key>(), key.to_vec());
                // The insert waits for a transaction that has the same key.
                let new = NewKey {
                    key_hash: key_hash.clone(),
                    answer: String::new(),
                };
                if keys.insert_all_skipping_duplicates([new]).await? > 0 {
                    return Ok(Claim::Held(Box::new(Held {
                        transaction,
                        key_hash,
                    })));
                }
                // It is gone only if it has just been pruned.
                if let Some(known) = keys.fetch_by_id(key_hash).await? {
                    return Ok(Claim::Answered(known.answer));
                }
            }
        })
    }
}

impl HeldKey for Held {
    fn enclosure(&self) -> Enclosure {
        self.transaction.enclosure()
    }

    fn finish(self: Box<Self>, answer: Option<String>) -> Pending<'static, Result<()>> {
        Box::pin(async move {
            let own = self.transaction.repo::<Key>().by_id(self.key_hash);
            match answer {
                Some(answer) => own.modify(Changes::new().set(Key::ANSWER, answer)).await?,
                None => own.hard_delete().await?,
            };
            self.transaction.commit().await
        })
    }
}
