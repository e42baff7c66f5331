use super::event::Wire;
use super::rows::OutboxRow;
use crate::{Result, Uuid};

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
