use std::collections::HashSet;
use std::time::Duration;

use sestina_common::Pending;
use tokio::time::{Instant, timeout};

use super::{Envelope, Inbox};
use crate::{Result, StoreError, StoreErrorKind};

/// The relay keeps a transaction open meanwhile, so what is not sent by then waits for the next
/// batch.
pub(super) const BATCH_LASTS: Duration = Duration::from_secs(1);
const PUBLISH_TIMEOUT: Duration = Duration::from_secs(20);
const PUBLISH_ALL_TIMEOUT: Duration = Duration::from_secs(25);
/// With so many in one batch, it is likely the whole broker that fails.
const MOST_FAILURES: usize = 16;

/// Carries events between databases. Retries, dead letters and repeats are not its concern.
pub trait Broker: Send + Sync + 'static {
    /// Returns once the broker has stored the event. An aggregate's events are given one at a time,
    /// in order, and may be given again.
    fn publish(&self, event: &Envelope) -> impl Future<Output = Result<()>> + Send;

    /// Stores a batch, and tells what became of each event, in the same order. An event must not be
    /// stored unless those of its aggregate that come before it are.
    ///
    /// After 25 seconds it is dropped, and each event counts as failed. The relay holds a transaction
    /// meanwhile, so give [`Delivery::NotSent`] for what is not begun within about a second.
    ///
    /// Unless a broker has a faster way, this calls [`publish`](Self::publish) for one after
    /// another.
    fn publish_all(&self, events: &[Envelope]) -> impl Future<Output = Vec<Delivery>> + Send {
        async move {
            let started = Instant::now();
            let mut deliveries = Vec::new();
            let mut failed = HashSet::new();
            for event in events {
                if started.elapsed() > BATCH_LASTS || failed.len() == MOST_FAILURES {
                    break;
                }
                if failed.contains(&event.aggregate) {
                    deliveries.push(Delivery::NotSent);
                    continue;
                }
                let outcome = timeout(PUBLISH_TIMEOUT, self.publish(event)).await;
                match outcome.unwrap_or_else(|_| Err(no_answer())) {
                    Ok(()) => deliveries.push(Delivery::Stored),
                    Err(cause) => {
                        failed.insert(&event.aggregate);
                        deliveries.push(Delivery::Failed(cause));
                    }
                }
            }
            deliveries.resize(events.len(), Delivery::NotSent);
            deliveries
        }
    }

    /// Hands each stored message to [`Inbox::accept`] or [`Inbox::accept_all`], and acknowledges it
    /// once that succeeds. Every replica calls this, and no message may be handed over before an
    /// earlier one of its aggregate has been accepted. It is called again whenever it returns.
    fn receive(&self, inbox: &Inbox) -> impl Future<Output = Result<()>> + Send;
}

/// What became of one event of [`Broker::publish_all`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Delivery {
    /// The broker has it.
    Stored,
    /// It is given again after a pause, during which only its own aggregate waits.
    Failed(StoreError),
    /// It is given again with the next batch.
    NotSent,
}

fn no_answer() -> StoreError {
    StoreError::new(StoreErrorKind::Unavailable, "the broker did not answer")
}

pub(super) trait DynBroker: Send + Sync {
    fn send<'a>(&'a self, events: &'a [Envelope]) -> Pending<'a, Vec<Delivery>>;
    fn fill<'a>(&'a self, inbox: &'a Inbox) -> Pending<'a, Result<()>>;
}

impl<B: Broker> DynBroker for B {
    fn send<'a>(&'a self, events: &'a [Envelope]) -> Pending<'a, Vec<Delivery>> {
        Box::pin(async move {
            let deliveries = timeout(PUBLISH_ALL_TIMEOUT, self.publish_all(events)).await;
            deliveries.unwrap_or_else(|_| vec![Delivery::Failed(no_answer()); events.len()])
        })
    }

    fn fill<'a>(&'a self, inbox: &'a Inbox) -> Pending<'a, Result<()>> {
        Box::pin(self.receive(inbox))
    }
}
