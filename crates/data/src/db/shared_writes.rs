//! SQLite has one writer, and each commit writes its pages and waits for the disk. So writes that
//! would queue for that writer share a commit.
//!
//! Only what can run again may share one. Some failures undo a whole transaction, such as a deferred
//! foreign key or a trigger's ROLLBACK. Each write of it then runs alone, and so gets its own outcome.

use std::sync::Arc;

use tokio::time::timeout;

use super::scope::Scope;
use super::{Borrower, Db, SharedCommit};
use crate::{Result, StoreErrorKind, locked};

impl Db {
    pub(crate) fn would_queue_to_write(&self) -> bool {
        !self.dialect().features().has_concurrent_writers
            && !self.shared.pool.connector().is_in_memory()
            && self.borrower == Borrower::Program
            && matches!(self.scope(), Ok(Scope::Pool))
            && self.shared.writers.try_lock().is_err()
    }

    /// It returns only once the work is durable. `None` if nothing of it was stored, and it must
    /// run alone.
    pub(crate) async fn in_shared_commit<T, F: Future<Output = Result<T>>>(
        &self,
        work: impl FnOnce(Db) -> F,
    ) -> Result<Option<T>> {
        let mut part = self.shared_writes().part_of(self, None);
        match timeout(self.patience(), part.enter()).await {
            Ok(Ok(())) => {}
            // An earlier part has broken the round.
            Ok(Err(error))
                if !matches!(
                    error.kind(),
                    StoreErrorKind::Busy | StoreErrorKind::Unavailable
                ) =>
            {
                return Ok(None);
            }
            Ok(Err(error)) => return Err(error),
            Err(_) => return Err(self.shared.busy(super::WRITER_IS_TAKEN)),
        }

        // Its failure may be due to a row of the round, which is not durable yet.
        let Ok(value) = work(part.db()?).await else {
            return Ok(None);
        };
        let Ok((receipt, audit)) = part.finish_unrecorded(()).await else {
            return Ok(None);
        };
        drop(part);

        match receipt.committed().await {
            Ok(()) => {
                audit.note_committed();
                Ok(Some(value))
            }
            Err(failed) if failed.may_have_committed => Err(failed.cause),
            Err(_) => Ok(None),
        }
    }

    fn shared_writes(&self) -> Arc<SharedCommit<()>> {
        let mut current = locked(&self.shared.shared_writes);
        current.upgrade().unwrap_or_else(|| {
            let new = SharedCommit::new(self.unaudited(), |_, _| Box::pin(async { Ok(()) }));
            *current = Arc::downgrade(&new);
            new
        })
    }
}
