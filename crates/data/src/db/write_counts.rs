//! How often a pool has committed a write to each table that somebody watches.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::locked;

#[derive(Debug, Default)]
pub(crate) struct Counters {
    of_tables: Mutex<HashMap<&'static str, Arc<AtomicU64>>>,
    pub of_raw_sql: AtomicU64,
}

/// What a connection is writing. It is counted when this is dropped, which is after the commit:
/// a reader who sees the new count then sees the new rows too.
#[derive(Default)]
pub(super) struct PendingWrites {
    /// `None` until there is something to count.
    counters: Option<Arc<Counters>>,
    tables: Vec<&'static str>,
    has_raw_sql: bool,
}

impl Counters {
    /// It counts from now on.
    pub fn of_table(&self, name: &'static str) -> Arc<AtomicU64> {
        Arc::clone(locked(&self.of_tables).entry(name).or_default())
    }
}

impl PendingWrites {
    pub fn add_table(&mut self, counters: &Arc<Counters>, table: &'static str) {
        self.counters.get_or_insert_with(|| Arc::clone(counters));
        if !self.tables.contains(&table) {
            self.tables.push(table);
        }
    }

    pub fn add_raw_sql(&mut self, counters: &Arc<Counters>) {
        self.counters.get_or_insert_with(|| Arc::clone(counters));
        self.has_raw_sql = true;
    }
}

impl Drop for PendingWrites {
    fn drop(&mut self) {
        let Some(counters) = &self.counters else {
            return;
        };
        if self.has_raw_sql {
            counters.of_raw_sql.fetch_add(1, Ordering::SeqCst);
        }
        let of_tables = locked(&counters.of_tables);
        for counter in self.tables.iter().filter_map(|name| of_tables.get(name)) {
            counter.fetch_add(1, Ordering::SeqCst);
        }
    }
}
