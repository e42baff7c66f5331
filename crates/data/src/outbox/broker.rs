use sestina_common::Pending;

use super::Inbox;
use super::event::Wire;
use super::rows::OutboxRow;
use crate::{Result, Uuid};

/// Carries events between databases. Retries, dead letters and repeats are not its concern.
///
/// For Kafka, the aggregate is the record's key, and the consumer's name is the group.
pub trait Broker: Send + Sync + 'static {
    /// Returns once the broker has stored the event. Events are given one at a time, in order, and may be given again.
    fn publish(&self, event: &Envelope) -> impl Future<Output = Result<()>> + Send;

    /// Hands each stored message to [`Inbox::accept`], and acknowledges it once that succeeds. Every replica calls
    /// this, and no message may be handed over before an earlier one of its aggregate has been accepted.
    /// It is called again whenever it returns.
    fn receive(&self, inbox: &Inbox) -> impl Future<Output = Result<()>> + Send;
}

pub(super) trait DynBroker: Send + Sync {
    fn send<'a>(&'a self, event: &'a Envelope) -> Pending<'a, Result<()>>;
    fn fill<'a>(&'a self, inbox: &'a Inbox) -> Pending<'a, Result<()>>;
}

impl<B: Broker> DynBroker for B {
    fn send<'a>(&'a self, event: &'a Envelope) -> Pending<'a, Result<()>> {
        Box::pin(self.publish(event))
    }

    fn fill<'a>(&'a self, inbox: &'a Inbox) -> Pending<'a, Result<()>> {
        Box::pin(self.receive(inbox))
    }
}

/// An event on its way to a broker.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Envelope {
    /// The same each time that it is given.
    pub id: Uuid,
    /// Its [topic](super::Event::TOPIC).
    pub topic: String,
    /// Its [aggregate](super::Event::aggregate), which may be any text.
    pub aggregate: String,
    /// What to send: a CloudEvent in JSON, which holds all of the above too.
    pub message: String,
}

impl Envelope {
    pub(super) fn of(row: &OutboxRow) -> Result<Self> {
        Ok(Self {
            id: row.id,
            topic: row.topic.clone(),
            aggregate: row.aggregate.clone(),
            message: Wire::write(row)?,
        })
    }
}
