//! Tells a cache that this pool has changed a table.

use std::collections::HashMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::Db;
use crate::schema::Table;
use crate::{Record, locked};

/// Counts the writes that one pool has committed to some tables, from [`Db::watch`]. It sees nothing
/// of another process, and nothing of a trigger or a cascade. Raw SQL counts for every table.
///
/// ```
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let orders = db.watch().table::<OrderRow>();
/// let before = orders.version();
///
/// db.repo::<OrderRow>().insert(NewOrderRow { total: 5 }).await?;
/// assert_ne!(orders.version(), before);
/// # Ok(()) }
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct TableWatch {
    counters: Arc<Counters>,
    watched: Vec<Arc<AtomicU64>>,
}

#[derive(Debug, Default)]
pub(super) struct Counters {
    /// Only those that somebody watches.
    of_tables: Mutex<HashMap<&'static str, Arc<AtomicU64>>>,
    of_raw_sql: AtomicU64,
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

impl Db {
    /// A watch on no table yet.
    pub fn watch(&self) -> TableWatch {
        TableWatch {
            counters: Arc::clone(&self.shared.counters),
            watched: Vec::new(),
        }
    }
}

impl TableWatch {
    /// Watches this table too.
    pub fn table<R: Record>(self) -> Self {
        self.stored_in(R::table())
    }

    #[doc(hidden)]
    pub fn stored_in(mut self, table: &Table) -> Self {
        let mut of_tables = locked(&self.counters.of_tables);
        let counter = Arc::clone(of_tables.entry(table.name).or_default());
        drop(of_tables);
        self.watched.push(counter);
        self
    }

    /// It grows with each commit, before the writer goes on, and may grow with a rollback. Take it
    /// before you read: what you read is current for as long as it stays the same.
    pub fn version(&self) -> u64 {
        let counters = self.watched.iter().map(Arc::as_ref);
        counters
            .chain([&self.counters.of_raw_sql])
            .map(|counter| counter.load(Ordering::SeqCst))
            .sum()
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
