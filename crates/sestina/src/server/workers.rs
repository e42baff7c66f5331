//! What runs beside the requests.

use std::fmt::Display;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use sestina_common::{Pending, Worker};
use tokio::task::JoinSet;

/// They run until the set is dropped. One that panics is started again.
pub(super) fn start(workers: &[Arc<dyn Worker>]) -> JoinSet<()> {
    let supervised = |worker: Arc<dyn Worker>| async move {
        while AssertUnwindSafe(async { worker.run().await }).catch_unwind().await.is_err() {
            tracing::error!("a worker panicked, and starts again");
            tokio::time::sleep(Duration::from_secs(1)).await;
        }
    };
    workers.iter().cloned().map(supervised).collect()
}

pub(crate) struct Periodic<J> {
    pub name: &'static str,
    pub pause: Duration,
    pub job: J,
}

impl<J, F, T, E> Worker for Periodic<J>
where
    J: Fn() -> F + Send + Sync + 'static,
    F: Future<Output = Result<T, E>> + Send + 'static,
    E: Display,
{
    fn run(&self) -> Pending<'_, ()> {
        Box::pin(async {
            loop {
                if let Err(cause) = (self.job)().await {
                    tracing::warn!(job = self.name, %cause, "a job failed");
                }
                tokio::time::sleep(self.pause).await;
            }
        })
    }
}
