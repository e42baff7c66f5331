//! Keeps one kind of slow read from taking every connection.
//!
//! No read is known to be slow before it runs. But a flood is of one statement, so the last fifth of
//! the pool is only for writes, and for a read whose text is not running already.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Mutex;

use tokio::sync::{Semaphore, SemaphorePermit};

use crate::locked;

pub(in crate::db) struct ReadLanes {
    usual: Semaphore,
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
        Self {
            usual: Semaphore::new(pool_size - pool_size / 5),
            running: Mutex::default(),
        }
    }

    pub async fn enter(&self, sql: &str) -> ReadTurn<'_> {
        let mut hasher = DefaultHasher::new();
        sql.hash(&mut hasher);
        let text = hasher.finish();
        let turn = |permit| ReadTurn {
            lanes: self,
            text,
            _permit: permit,
        };

        let permit = self.usual.try_acquire().ok();
        {
            let mut running = locked(&self.running);
            if permit.is_some() || !running.contains(&text) {
                running.push(text);
                return turn(permit);
            }
        }
        let permit = self.usual.acquire().await.ok();
        locked(&self.running).push(text);
        turn(permit)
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
