//! What runs beside the requests.

use std::error::Error;
use std::fmt::Display;
use std::panic::AssertUnwindSafe;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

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
    name: &'static str,
    pause: Duration,
    job: J,
    /// The start of the first run since the last that succeeded.
    trying_since: Mutex<Option<Instant>>,
}

impl<J> Periodic<J> {
    pub fn new(name: &'static str, pause: Duration, job: J) -> Self {
        Self {
            name,
            pause,
            job,
            trying_since: Mutex::default(),
        }
    }

    fn trying_since(&self) -> MutexGuard<'_, Option<Instant>> {
        self.trying_since
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

impl<J, F, T, E> Worker for Periodic<J>
where
    J: Fn() -> F + Send + Sync + 'static,
    F: Future<Output = Result<T, E>> + Send + 'static,
    E: Display,
{
    async fn run(&self) {
        loop {
            self.trying_since().get_or_insert_with(Instant::now);
            match (self.job)().await {
                Ok(_) => *self.trying_since() = None,
                Err(cause) => tracing::warn!(job = self.name, %cause, "a job failed"),
            }
            tokio::time::sleep(self.pause).await;
        }
    }

    async fn gauges(&self) -> Result<Vec<Gauge>, Box<dyn Error + Send + Sync>> {
        let stalled = self.trying_since().map(|since| since.elapsed());
        Ok(vec![Gauge::new(
            "jobs_stalled_seconds",
            "How long a periodic job has been running or failing in this process",
            stalled.unwrap_or_default().as_secs_f64(),
        )])
    }
}
