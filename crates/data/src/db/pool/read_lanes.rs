//! Keeps one kind of slow read from taking every connection.
//!
//! No read is known to be slow before it runs. But a flood is of one statement, so a part of the
//! pool is only for a read whose text is not running already, and one connection for no lone read.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;

use tokio::sync::{Semaphore, SemaphorePermit};

use crate::locked;

pub(in crate::db) struct ReadLanes {
    usual: Semaphore,
    spare: Semaphore,
    /// A digest of each read that has its turn.
    running: Mutex<Vec<u64>>,
}

pub(in crate::db) struct ReadTurn<'l> {
    lanes: &'l ReadLanes,
    text: u64,
    _permit: Option<SemaphorePermit<'l>>,
}

impl ReadLanes {
    pub fn new(pool_size: usize) -> Self {
        let kept_back = if pool_size < 4 {
            0
        } else {
            (pool_size * 3 / 10).max(2)
        };
        Self {
            usual: Semaphore::new(pool_size - kept_back),
            spare: Semaphore::new(kept_back.saturating_sub(1)),
            running: Mutex::default(),
        }
    }

    pub async fn enter(&self, sql: &str) -> ReadTurn<'_> {
        let mut hasher = DefaultHasher::new();
        sql.hash(&mut hasher);
        let text = hasher.finish();

        let permit = loop {
            tokio::select! {
                biased;
                permit = self.usual.acquire() => break permit.ok(),
                permit = self.spare.acquire(), if !self.is_running(text) => {
                    // Its twin may have started while it waited.
                    if !self.is_running(text) {
                        break permit.ok();
                    }
                }
            }
        };
        locked(&self.running).push(text);
        ReadTurn {
            lanes: self,
            text,
            _permit: permit,
        }
    }

    fn is_running(&self, text: u64) -> bool {
        locked(&self.running).contains(&text)
    }
}

impl Drop for ReadTurn<'_> {
    fn drop(&mut self) {
        let mut running = locked(&self.lanes.running);
        if let Some(index) = running.iter().position(|text| *text == self.text) {
            running.swap_remove(index);
        }
    }
}
