//! Sends records, and replaces a producer that has failed.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use rdkafka::error::{KafkaError, RDKafkaErrorCode};
use rdkafka::message::{Header, OwnedHeaders};
use rdkafka::producer::{FutureProducer, FutureRecord, Producer as _};

use super::client::{self, Clients, Context};
use super::record::Record;
use crate::{Result, locked};

pub(super) struct Producer {
    clients: Clients,
    current: Mutex<Option<Arc<Native>>>,
}

/// It is `None` only while it is dropped.
struct Native(Option<FutureProducer<Context>>);

impl Producer {
    pub fn new(clients: &Clients) -> Result<Self> {
        let producer = Self {
            clients: clients.clone(),
            current: Mutex::default(),
        };
        // So that a wrong setting stops the start.
        producer.current()?;
        Ok(producer)
    }

    /// Returns once all replicas have it. It goes to `partition` if the topic has that one, and
    /// otherwise where its key says.
    pub async fn send(&self, record: &Record, partition: Option<i32>) -> Result<()> {
        let producer = self.current()?;
        let mut outcome = producer.send(record, partition).await;
        if code(&outcome) == Some(RDKafkaErrorCode::UnknownPartition) {
            outcome = producer.send(record, None).await;
        }

        // After either, its sequence numbers may disagree with the broker's for good.
        if code(&outcome) == Some(RDKafkaErrorCode::MessageTimedOut) || producer.is_broken() {
            locked(&self.current).take_if(|current| Arc::ptr_eq(current, &producer));
        }
        let topic = &record.topic;
        outcome.map_err(|cause| self.clients.failed(format!("topic {topic}: {cause}")))
    }

    fn current(&self) -> Result<Arc<Native>> {
        let mut current = locked(&self.current);
        if let Some(producer) = &*current {
            return Ok(Arc::clone(producer));
        }
        let new = Arc::new(Native(Some(self.clients.producer()?)));
        Ok(Arc::clone(current.insert(new)))
    }
}

fn code(outcome: &Result<(), KafkaError>) -> Option<RDKafkaErrorCode> {
    outcome.as_ref().err()?.rdkafka_error_code()
}

impl Native {
    async fn send(&self, record: &Record, partition: Option<i32>) -> Result<(), KafkaError> {
        let mut headers = OwnedHeaders::new();
        for (key, value) in &record.headers {
            let value = value.as_ref().map(|value| &value.0);
            headers = headers.insert(Header { key, value });
        }
        let outgoing = FutureRecord {
            topic: &record.topic,
            partition,
            key: record.key.as_ref().map(|key| &key.0),
            payload: record.value.as_ref().map(|value| &value.0),
            timestamp: None,
            headers: Some(headers),
        };
        let producer = self.0.as_ref().ok_or(KafkaError::Canceled)?;
        let delivery = producer.send(outgoing, Duration::ZERO).await;
        delivery.map(drop).map_err(|(error, _)| error)
    }

    fn is_broken(&self) -> bool {
        let fatal_error = |own: &FutureProducer<_>| own.client().fatal_error();
        self.0.as_ref().and_then(fatal_error).is_some()
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        // What it has not delivered is still in the outbox.
        client::close(self.0.take(), Duration::ZERO);
    }
}
