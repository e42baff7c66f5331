//! What runs beside the requests.

use std::fmt::Display;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;
use std::time::Duration;

use futures_util::FutureExt;
use sestina_common::{Gauge, Pending, Worker};
use tokio::task::JoinSet;

pub(crate) trait DynWorker: Send + Sync {
    fn work(&self) -> Pending<'_, ()>;
    fn measure(&self) -> Pending<'_, Vec<Gauge>>;
}

impl<W: Worker> DynWorker for W {
    fn work(&self) -> Pending<'_, ()> {
        Box::pin(self.run())
    }

    fn measure(&self) -> Pending<'_, Vec<Gauge>> {
        let logged = |cause| {
            tracing::warn!(%cause, "a worker's gauges can't be read");
            Vec::new()
        };
        Box::pin(async move { self.gauges().await.unwrap_or_else(logged) })
    }
}

/// They run until the set is dropped. One that panics is started again.
pub(crate) fn start(workers: &[Arc<dyn DynWorker>]) -> JoinSet<()> {
    let supervised = |worker: Arc<dyn DynWorker>| async move {
        while AssertUnwindSafe(async { worker.work().await })
            .catch_unwind()
            .await
            .is_err()
        {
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
    async fn run(&self) {
        loop {
            if let Err(cause) = (self.job)().await {
                tracing::warn!(job = self.name, %cause, "a job failed");
            }
            tokio::time::sleep(self.pause).await;
        }
    }
}
