//! The store of an app that names none. It holds for one process, until it stops.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use sestina_common::{AmbientTransaction, Claim, HeldKey, IdempotencyStore, Pending, StoreError};
use tokio_util::sync::CancellationToken;

/// Past this, the oldest answers are forgotten.
const MOST_BYTES: usize = 16 << 20;

type KeyHash = [u8; 32];

#[derive(Clone, Default)]
pub(crate) struct MemoryStore(Arc<Mutex<Keys>>);

#[derive(Default)]
struct Keys {
    /// Each token is cancelled when its key is let go.
    held: HashMap<KeyHash, CancellationToken>,
    answers: HashMap<KeyHash, String>,
    by_age: VecDeque<KeyHash>,
    bytes: usize,
}

struct ClaimedKey(MemoryStore, KeyHash);

impl MemoryStore {
    fn keys(&self) -> MutexGuard<'_, Keys> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn try_claim(&self, key: KeyHash) -> Result<Claim, CancellationToken> {
        let mut keys = self.keys();
        match (keys.answers.get(&key), keys.held.get(&key)) {
            (Some(answer), _) => Ok(Claim::Answered(answer.clone())),
            (None, Some(let_go)) => Err(let_go.clone()),
            (None, None) => {
                keys.held.insert(key, CancellationToken::new());
                Ok(Claim::Held(Box::new(ClaimedKey(self.clone(), key))))
            }
        }
    }
}

impl IdempotencyStore for MemoryStore {
    fn claim(&self, key: KeyHash) -> Pending<'_, Result<Claim, StoreError>> {
        Box::pin(async move {
            loop {
                match self.try_claim(key) {
                    Ok(claim) => return Ok(claim),
                    Err(let_go) => let_go.cancelled().await,
                }
            }
        })
    }
}

impl HeldKey for ClaimedKey {
    fn ambient(&self) -> AmbientTransaction {
        AmbientTransaction::default()
    }

    fn finish(self: Box<Self>, answer: Option<String>) -> Pending<'static, Result<(), StoreError>> {
        if let Some(answer) = answer {
            let mut keys = self.0.keys();
            keys.bytes += answer.len();
            keys.answers.insert(self.1, answer);
            keys.by_age.push_back(self.1);
            while keys.bytes > MOST_BYTES
                && let Some(oldest) = keys.by_age.pop_front()
            {
                keys.bytes -= keys
                    .answers
                    .remove(&oldest)
                    .map_or(0, |answer| answer.len());
            }
        }
        Box::pin(async { Ok(()) })
    }
}

impl Drop for ClaimedKey {
    fn drop(&mut self) {
        self.0
            .keys()
            .held
            .remove(&self.1)
            .inspect(CancellationToken::cancel);
    }
}
