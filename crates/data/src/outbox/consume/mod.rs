//! Applies what is in an inbox: once each, in order for each aggregate, and aggregates side by
//! side.
//!
//! The `agenda` lists aggregates that may have events. A `claim` takes a *run* of the first events
//! of several. Each run is then a task, in which `apply` calls the handlers.

mod agenda;
mod apply;
mod claim;
mod marks;

use std::collections::HashMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use futures_util::FutureExt;
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep, sleep_until, timeout_at};

use self::agenda::Agenda;
use self::apply::{Applier, RUN_LASTS};
use self::claim::{Claimant, Run};
use super::running::POLL;
use super::{Consumer, Outbox};
use crate::{Result, locked};

/// How long runs are until a handler has been timed.
const FIRST_RUNS: usize = 4;
const RUNS_ON_A_SERVER: usize = 16;
/// There they share their commits, and so the more the cheaper.
const RUNS_ON_SQLITE: usize = 64;
/// One claim serves many runs, so it waits this long for more of them to end.
const GATHERING: Duration = Duration::from_millis(20);

/// Keeps one consumer's runs going in this process.
struct Dispatcher<'d> {
    claimant: Claimant<'d>,
    applier: Applier,
    agenda: Agenda,
    most_runs: usize,
    /// Each gives its aggregate, and whether all of its events were applied.
    tasks: JoinSet<(String, Result<bool>)>,
    running: &'d Mutex<HashMap<String, RunningRun>>,
    last_claim: Instant,
}

struct RunningRun {
    numbers: Vec<i64>,
    since: Instant,
    has_more: bool,
}

impl Outbox {
    /// Never returns.
    pub(super) async fn consume(&self, consumer: &Arc<Consumer>) {
        let usual_runs = match self.db.dialect().features().has_concurrent_writers {
            true => RUNS_ON_A_SERVER,
            false => RUNS_ON_SQLITE,
        };
        let running = Mutex::default();
        let dispatcher = Dispatcher {
            claimant: Claimant {
                outbox: self,
                consumer,
                longest_run: consumer.batch.min(FIRST_RUNS),
            },
            applier: Applier::new(&self.db, consumer),
            agenda: Agenda::new(consumer.name),
            most_runs: consumer.concurrency.unwrap_or(usual_runs),
            tasks: JoinSet::new(),
            running: &running,
            last_claim: Instant::now(),
        };
        tokio::join!(dispatcher.run(), self.renew_claims(&running));
    }

    /// Applies what is due one event at a time, so that a test sees the same order on each run.
    /// Returns whether there was any.
    pub(super) async fn consume_in_turn(&self, consumer: &Arc<Consumer>) -> Result<bool> {
        let claimant = Claimant {
            outbox: self,
            consumer,
            longest_run: 1,
        };
        let applier = Applier::new(&self.db, consumer);
        let mut agenda = Agenda::new(consumer.name);
        let mut has_worked = false;
        loop {
            if agenda.count_ready() == 0 {
                let found = agenda.look(&self.db).await?;
                found
                    .into_iter()
                    .for_each(|event| agenda.add(event.aggregate));
            }
            let next = agenda.take(1);
            if next.is_empty() && !agenda.has_unread() {
                return Ok(has_worked);
            }
            for run in claimant.claim(next, &mut agenda).await? {
                applier.apply(&run.events).await?;
                agenda.add(run.aggregate);
                has_worked = true;
            }
        }
    }

    async fn renew_claims(&self, running: &Mutex<HashMap<String, RunningRun>>) {
        loop {
            sleep(marks::RENEW_EVERY).await;
            let numbers: Vec<i64> = locked(running)
                .values()
                .filter(|run| run.since.elapsed() > marks::RENEW_EVERY / 2)
                .flat_map(|run| run.numbers.clone())
                .collect();
            if !numbers.is_empty()
                && let Err(cause) = marks::renew(&self.db, numbers).await
            {
                tracing::debug!(%cause, "the claims on events can't be renewed");
            }
        }
    }
}

impl Dispatcher<'_> {
    async fn run(mut self) {
        let outbox = self.claimant.outbox;
        let stall = outbox.stalls.add("consuming");
        let mut arrivals = outbox.arrivals.subscribe();
        loop {
            stall.note_attempt();
            arrivals.mark_unchanged();
            let outcome = async {
                self.start_runs().await?;
                stall.note_success();
                if self.room() > 0 && self.agenda.count_ready() == 0 && !self.agenda.has_unread() {
                    self.wait_for_news(arrivals.changed()).await?;
                }
                self.wait_for_room().await
            };
            if let Err(cause) = outcome.await {
                stall.note_failure(&cause);
                sleep(POLL).await;
            }
        }
    }

    async fn start_runs(&mut self) -> Result<()> {
        let db = &self.claimant.outbox.db;
        self.collect_ended_runs()?;
        if self.agenda.count_ready() < self.most_runs {
            for event in self.agenda.look(db).await? {
                match locked(self.running).get_mut(&event.aggregate) {
                    Some(run) => run.has_more |= !run.numbers.contains(&event.seq),
                    None => self.agenda.add(event.aggregate),
                }
            }
        }

        let aggregates = self.agenda.take(self.room());
        for run in self.claimant.claim(aggregates, &mut self.agenda).await? {
            self.last_claim = Instant::now();
            self.spawn(run);
        }
        Ok(())
    }

    fn spawn(&mut self, run: Run) {
        let running = RunningRun {
            numbers: run.events.iter().map(|event| event.seq).collect(),
            since: Instant::now(),
            has_more: run.has_more,
        };
        locked(self.running).insert(run.aggregate.clone(), running);
        let applier = self.applier.clone();
        self.tasks.spawn(async move {
            let outcome = applier.apply(&run.events).await;
            drop(run.suspects_turn);
            (run.aggregate, outcome)
        });
    }

    /// What another process receives is found only by looking, and is likelier after recent work.
    async fn wait_for_news(&mut self, arrival: impl Future) -> Result<()> {
        let next_look = Instant::now() + self.last_claim.elapsed().clamp(GATHERING, POLL);
        let next_look = next_look.min(self.agenda.next_due());
        tokio::select! {
            _ = arrival => Ok(()),
            () = sleep_until(next_look) => Ok(()),
            outcome = self.end_run(), if !self.tasks.is_empty() => outcome,
        }
    }

    async fn wait_for_room(&mut self) -> Result<()> {
        if self.room() == 0 {
            self.end_run().await?;
        }
        let until = Instant::now() + GATHERING;
        while self.room() < self.most_runs.div_ceil(2) {
            match timeout_at(until, self.end_run()).await {
                Ok(outcome) => outcome?,
                Err(_) => break,
            }
        }
        Ok(())
    }

    /// Returns the last of their errors.
    fn collect_ended_runs(&mut self) -> Result<()> {
        let mut outcome = Ok(());
        while let Some(own) = self.end_run().now_or_never() {
            outcome = own.and(outcome);
        }
        outcome
    }

    /// Waits for a run to end, and for good if there is none.
    async fn end_run(&mut self) -> Result<()> {
        let (aggregate, outcome) = match self.tasks.join_next().await {
            Some(Ok(ended)) => ended,
            Some(Err(error)) if error.is_panic() => std::panic::resume_unwind(error.into_panic()),
            // The runtime is shutting down.
            Some(Err(_)) | None => std::future::pending().await,
        };
        let run = locked(self.running).remove(&aggregate);
        if let (Some(run), Ok(true)) = (&run, &outcome) {
            self.fit_runs_to(run);
        }
        if run.is_some_and(|run| run.has_more) || !matches!(outcome, Ok(true)) {
            self.agenda.add(aggregate);
        }
        outcome.map(drop)
    }

    /// Slow handlers get short runs, since all that a replica has claimed is suspect if it stops.
    fn fit_runs_to(&mut self, ended: &RunningRun) {
        let each = ended.since.elapsed().div_f64(ended.numbers.len() as f64);
        let fitting = RUN_LASTS.div_duration_f64(each) as usize / 2;
        self.claimant.longest_run = fitting.clamp(1, self.claimant.consumer.batch);
    }

    fn room(&self) -> usize {
        self.most_runs - self.tasks.len()
    }
}
