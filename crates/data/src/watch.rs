//! Tells a cache that this pool has changed a table.

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::db::{Counters, Db};
use crate::schema::{Record, Table};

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

impl Db {
    /// A watch on no table yet.
    pub fn watch(&self) -> TableWatch {
        TableWatch {
            counters: self.write_counters(),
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
        self.watched.push(self.counters.of_table(table.name));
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
