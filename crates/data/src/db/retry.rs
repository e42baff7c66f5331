//! Tries a transaction again when the database asks for it.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Duration;

use tokio::time::{Instant, sleep};

use super::Db;
use super::scope::Scope;
use crate::jitter::chance;
use crate::{Isolation, StoreError};

const FIRST_PAUSE: Duration = Duration::from_millis(2);
const LONGEST_PAUSE: Duration = Duration::from_millis(250);

impl Db {
    /// Runs `work` in a transaction, and commits it if that succeeds. After a serialization failure
    /// or a deadlock it runs `work` again, for as long as the pool's patience lasts. So `work`
    /// should do nothing outside of the database.
    ///
    /// Inside another transaction it tries only once, since all of that would have to run again.
    /// So it does if the failure is a raw statement's, which it does not see.
    ///
    /// ```
    /// use sestina_data::{Isolation, StoreError};
    ///
    /// # use sestina_manual::tables::*;
    /// # #[tokio::main(flavor = "current_thread")]
    /// # async fn main() -> sestina_data::Result<()> {
    /// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
    /// // However many run at once, there will be at most ten orders.
    /// let was_placed = db.transact(Isolation::Serializable, |transaction| async move {
    ///     let orders = transaction.repo::<OrderRow>();
    ///     let has_room = orders.all().count().await? < 10;
    ///     if has_room {
    ///         orders.insert(NewOrderRow { total: 5 }).await?;
    ///     }
    ///     Ok::<_, StoreError>(has_room)
    /// });
    /// assert!(was_placed.await?);
    /// # Ok(()) }
    /// ```
    pub async fn transact<T, E, F>(
        &self,
        isolation: Isolation,
        mut work: impl FnMut(Db) -> F,
    ) -> Result<T, E>
    where
        F: Future<Output = Result<T, E>>,
        E: From<StoreError>,
    {
        let may_repeat = matches!(self.scope()?, Scope::Pool);
        let started = Instant::now();
        let mut pause = FIRST_PAUSE;
        loop {
            let transaction = self.begin_with(isolation).await?;
            let ongoing = Arc::clone(&transaction.ongoing);
            let attempt = async {
                let value = work(Db::clone(&transaction)).await?;
                transaction.commit().await?;
                Ok(value)
            };
            match attempt.await {
                Err(_)
                    if may_repeat
                        && ongoing.had_conflict.load(Ordering::SeqCst)
                        && started.elapsed() < self.patience() => {}
                outcome => return outcome,
            }

            // It must have rolled back before the pause, and rivals must not return in step.
            drop(ongoing);
            sleep(pause.mul_f64(chance())).await;
            pause = (pause * 2).min(LONGEST_PAUSE);
        }
    }
}
