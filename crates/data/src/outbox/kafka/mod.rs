//! Apache Kafka, through librdkafka.

mod builder;
mod client;
mod dead_letters;
mod producer;
mod reader;
mod reading;
mod record;
mod topics;
mod writing;

use std::collections::HashMap;

pub use builder::KafkaBuilder;
use futures_util::future::join_all;
pub use topics::KafkaTopic;

use self::client::Clients;
use self::dead_letters::Forwarder;
use self::producer::Producer;
use self::reader::Reader;
use self::topics::Topics;
use super::{Broker, Delivery, Envelope, Inbox, waves};
use crate::Result;

/// A broker on Apache Kafka. An event's aggregate is its record's key, and a consumer's name is
/// its group.
///
/// ```no_run
/// use sestina_data::outbox::{Event, Kafka, KafkaTopic};
///
/// #[derive(serde::Serialize, serde::Deserialize)]
/// struct AccountRegistered {
///     id: String,
/// }
///
/// impl Event for AccountRegistered {
///     const TOPIC: &str = "account.registered";
///
///     fn aggregate(&self) -> String {
///         self.id.clone()
///     }
/// }
///
/// # fn main() -> sestina_data::Result<()> {
/// // Pass it to `Outbox::broker`. Other events are CloudEvents, on the topic `events`.
/// let kafka = Kafka::builder("localhost:9092")
///     .topic(KafkaTopic::bare_json("account-registered").carries::<AccountRegistered>())
///     .dead_letter_topics("-dlt")
///     .build()?;
/// # Ok(()) }
/// ```
pub struct Kafka {
    clients: Clients,
    producer: Producer,
    topics: Topics,
    /// By the consumer's name, for those whose group has another.
    groups: HashMap<String, String>,
    dead_letter_suffix: Option<String>,
}

impl Kafka {
    async fn send(&self, event: &Envelope) -> Result<()> {
        let record = writing::record_of(event, self.topics.carrying(&event.topic))?;
        self.producer.send(&record, None).await
    }
}

impl Broker for Kafka {
    async fn publish(&self, event: &Envelope) -> Result<()> {
        self.send(event).await
    }

    async fn publish_all(&self, events: &[Envelope]) -> Vec<Delivery> {
        let send_wave = |wave: Vec<_>| join_all(wave.into_iter().map(|event| self.send(event)));
        waves::publish(events, send_wave).await
    }

    async fn receive(&self, inbox: &Inbox) -> Result<()> {
        let group = self.groups.get(inbox.consumer());
        let group = group.map_or(inbox.consumer(), String::as_str);
        let Some(reader) = Reader::join(&self.clients, &self.topics, group, inbox)? else {
            return std::future::pending().await;
        };
        let Some(suffix) = &self.dead_letter_suffix else {
            return reader.run().await;
        };

        let forwarder = Forwarder {
            producer: &self.producer,
            inbox,
            group,
            suffix,
        };
        tokio::select! {
            outcome = reader.run() => outcome,
            never = forwarder.run() => match never {},
        }
    }
}
