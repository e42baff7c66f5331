//! Jobs on a cron schedule, which run once for each of their times, however many replicas there are.

mod run;
mod schedule;

use std::error::Error;
use std::fmt::Display;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use futures_util::future::join_all;
pub use schedule::Schedule;
use sestina_common::{Gauge, Pending, Worker};
use sestina_schema::own_tables::Feature;

use crate::{DateTime, Db, Result, Utc, locked};

const FIRST_RETRY: Duration = Duration::from_secs(1);
/// Also the longest sleep, so that a clock that is set, or a machine that was suspended, is noticed.
const LONGEST_PAUSE: Duration = Duration::from_secs(60);

/// A service's scheduled jobs. Pass them to `App::worker`.
///
/// After a time was missed, as when no replica was up, a job runs once. One that fails is tried
/// again, after up to a minute.
///
/// ```
/// use sestina_data::jobs::{Jobs, Schedule};
///
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let nightly = Schedule::cron("0 3 * * *", "Asia/Jakarta")?;
/// let jobs = Jobs::open(&db).await?.job("drop empty orders", nightly, |db, _time| async move {
///     db.repo().filter(OrderRow::TOTAL.eq(0)).hard_delete().await
/// });
/// # Ok(()) }
/// ```
#[derive(Clone)]
#[must_use]
pub struct Jobs {
    db: Db,
    jobs: Vec<Arc<Job>>,
}

struct Job {
    name: &'static str,
    schedule: Schedule,
    work: Work,
    /// The start of the first try since the last that succeeded.
    trying_since: Mutex<Option<Instant>>,
}

type Done = Pending<'static, Result<(), String>>;

enum Work {
    InTransaction(Box<dyn Fn(Db, DateTime<Utc>) -> Done + Send + Sync>),
    Long(Box<dyn Fn(DateTime<Utc>) -> Done + Send + Sync>),
}

impl Jobs {
    /// Makes the table `sestina_jobs` if it is not there.
    pub async fn open(db: &Db) -> Result<Self> {
        Ok(Self {
            db: db.with_own_tables(Feature::Jobs).await?,
            jobs: Vec::new(),
        })
    }

    /// Adds a job that gets a transaction, and the time that it runs for. Its writes and events
    /// commit with the record that it has run, so they happen exactly once. Keep it short: on SQLite
    /// nothing else can write meanwhile.
    ///
    /// # Panics
    /// If another job has this name, by which the replicas know it.
    pub fn job<F, T, E>(
        self,
        name: &'static str,
        schedule: Schedule,
        job: impl Fn(Db, DateTime<Utc>) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<T, E>> + Send + 'static,
        E: Display,
    {
        let work = Work::InTransaction(Box::new(move |db, time| boxed(job(db, time))));
        self.add(name, schedule, work)
    }

    /// Adds a job that runs in no transaction, for as long as it needs. If its replica dies, another
    /// starts it over within 20 seconds, so it must be safe to repeat.
    ///
    /// # Panics
    /// As [`job`](Self::job).
    pub fn long_job<F, T, E>(
        self,
        name: &'static str,
        schedule: Schedule,
        job: impl Fn(DateTime<Utc>) -> F + Send + Sync + 'static,
    ) -> Self
    where
        F: Future<Output = Result<T, E>> + Send + 'static,
        E: Display,
    {
        self.add(
            name,
            schedule,
            Work::Long(Box::new(move |time| boxed(job(time)))),
        )
    }

    fn add(mut self, name: &'static str, schedule: Schedule, work: Work) -> Self {
        assert!(
            self.jobs.iter().all(|job| job.name != name),
            "two jobs are called {name:?}"
        );
        self.jobs.push(Arc::new(Job {
            name,
            schedule,
            work,
            trying_since: Mutex::default(),
        }));
        self
    }

    async fn keep(&self, job: &Job) {
        let mut retry = FIRST_RETRY;
        loop {
            locked(&job.trying_since).get_or_insert_with(Instant::now);
            let pause = match run::if_due(&self.db, job).await {
                Ok(pause) => {
                    *locked(&job.trying_since) = None;
                    retry = FIRST_RETRY;
                    pause
                }
                Err(cause) => {
                    tracing::warn!(job = job.name, cause, "a job failed");
                    let pause = retry;
                    retry = LONGEST_PAUSE.min(2 * retry);
                    pause
                }
            };
            tokio::time::sleep(pause.min(LONGEST_PAUSE)).await;
        }
    }
}

impl Worker for Jobs {
    async fn run(&self) {
        join_all(self.jobs.iter().map(|job| self.keep(job))).await;
    }

    async fn gauges(&self) -> Result<Vec<Gauge>, Box<dyn Error + Send + Sync>> {
        let since = self
            .jobs
            .iter()
            .filter_map(|job| *locked(&job.trying_since));
        let stalled = since.min().map(|since| since.elapsed());
        Ok(vec![Gauge::new(
            "jobs_stalled_seconds",
            "How long a periodic job has been running or failing in this process",
            stalled.unwrap_or_default().as_secs_f64(),
        )])
    }
}

fn boxed<T, E: Display>(work: impl Future<Output = Result<T, E>> + Send + 'static) -> Done {
    Box::pin(async { work.await.map(drop).map_err(|error| error.to_string()) })
}
