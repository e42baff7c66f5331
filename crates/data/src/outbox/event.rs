//! An event: how it is published, and how it is written on its way.

use std::ops::Deref;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use sestina_common::Trace;

use super::rows::{NewOutboxRow, OutboxRow};
use crate::{DateTime, Result, StoreError, StoreErrorKind, Transaction, Utc, Uuid, misuse};

/// Half of what NATS takes by default. A larger one would hold up all that follow it.
const MOST_DATA_BYTES: usize = 512 << 10;
const MOST_NAME_BYTES: usize = 200;

/// Something that has happened. It is stored and sent as JSON, so keep secrets out of it.
pub trait Event: Serialize + DeserializeOwned + Send + Sync + 'static {
    /// Its kind, such as `catalog.sku.saved`: words of letters, digits, `-` and `_`, with dots
    /// between.
    const TOPIC: &'static str;

    /// The thing that it is about, such as `sku/42`, in at most 200 bytes. Events of one aggregate
    /// keep their order.
    fn aggregate(&self) -> String;
}

/// An event as a consumer gets it. It derefs to the event.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Received<E> {
    /// The event.
    pub event: E,
    /// The same at each attempt. Use it as the idempotency key of a call to another system.
    pub id: Uuid,
    /// Greater for each later event of the aggregate. It tells a replayed dead letter from a newer
    /// event.
    pub sequence: i64,
    /// When it was published.
    pub time: DateTime<Utc>,
}

impl<E> Received<E> {
    /// An event that arrives now, for a test of a consumer's handler.
    pub fn new(event: E, sequence: i64) -> Self {
        Self {
            event,
            id: Uuid::now_v7(),
            sequence,
            time: Utc::now(),
        }
    }
}

impl<E> Deref for Received<E> {
    type Target = E;

    fn deref(&self) -> &E {
        &self.event
    }
}

/// CloudEvents 1.0 in JSON. Brokers and inboxes keep it, so a later release must still read it.
#[derive(Serialize, Deserialize)]
pub(super) struct Wire {
    pub specversion: String,
    pub source: String,
    pub id: Uuid,
    #[serde(rename = "type")]
    pub topic: String,
    #[serde(rename = "subject")]
    pub aggregate: String,
    pub time: DateTime<Utc>,
    /// Digits with zeros before them, since the extension of this name sorts as text.
    pub sequence: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub traceparent: Option<String>,
    /// In place of that, the id alone of a trace whose sampling nobody has decided. It is for logs.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub traceid: Option<String>,
    /// The record that it was read from, if it came through Kafka.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kafkarecord: Option<Box<RawValue>>,
    pub data: Box<RawValue>,
}

impl Transaction {
    /// Adds an event to the outbox. It is sent only if this transaction commits.
    pub async fn publish<E: Event>(&self, event: &E) -> Result<()> {
        check_topic(E::TOPIC)?;
        let aggregate = event.aggregate();
        let data = serde_json::to_string(event)
            .map_err(|_| misuse(format!("an event of {} is not JSON", E::TOPIC)))?;
        if data.len() > MOST_DATA_BYTES || aggregate.len() > MOST_NAME_BYTES {
            let limits = format!("{MOST_DATA_BYTES} bytes, and its aggregate {MOST_NAME_BYTES}");
            return Err(StoreError::new(
                StoreErrorKind::Invalid,
                format!("an event may have {limits}"),
            ));
        }
        self.take_aggregate_turn(&aggregate).await?;
        let id = Uuid::now_v7();
        let topic = E::TOPIC.to_owned();
        let trace = Trace::current().map(|own| match own.is_decided {
            true => own.to_string(),
            false => format!("{:032x}", own.id),
        });
        let new = NewOutboxRow {
            id,
            topic,
            aggregate,
            data,
            trace,
            published_at: None,
        };
        self.unaudited()
            .repo::<OutboxRow>()
            .insert_all([new])
            .await?;
        self.note_event().await
    }
}

pub(super) fn check_topic(topic: &str) -> Result<()> {
    match topic.len() <= MOST_NAME_BYTES && topic.split('.').all(is_word) {
        true => Ok(()),
        false => Err(misuse(format!(
            "{topic:?} is not a topic: write words with dots between, as in `orders.placed`"
        ))),
    }
}

pub(super) fn is_word(text: &str) -> bool {
    (1..=MOST_NAME_BYTES).contains(&text.len())
        && text
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
}

pub(super) fn is_aggregate(text: &str) -> bool {
    text.len() <= MOST_NAME_BYTES && !text.contains('\0')
}

impl Wire {
    pub const SOURCE: &str = "sestina";

    pub fn sequence(number: i64) -> String {
        format!("{number:019}")
    }

    pub fn write(row: &OutboxRow) -> Result<String> {
        let is_whole = |trace: &String| trace.contains('-');
        let written = RawValue::from_string(row.data.clone()).and_then(|data| {
            serde_json::to_string(&Self {
                specversion: "1.0".to_owned(),
                source: Self::SOURCE.to_owned(),
                id: row.id,
                topic: row.topic.clone(),
                aggregate: row.aggregate.clone(),
                time: row.created_at,
                sequence: Self::sequence(row.seq),
                traceparent: row.trace.clone().filter(is_whole),
                traceid: row.trace.clone().filter(|trace| !is_whole(trace)),
                kafkarecord: None,
                data,
            })
        });
        written.map_err(|_| {
            misuse(format!(
                "the event {} in sestina_outbox is not JSON",
                row.id
            ))
        })
    }

    pub fn read(message: &str) -> Result<Self, String> {
        let wire: Self =
            serde_json::from_str(message).map_err(|error| unreadable("an event", &error))?;
        if is_aggregate(&wire.aggregate) && check_topic(&wire.topic).is_ok() {
            Ok(wire)
        } else {
            Err("its type or subject is not valid".into())
        }
    }

    /// A span in the trace of the request that published it.
    pub fn trace(&self) -> Trace {
        if let Some(parent) = self.traceparent.as_deref().and_then(Trace::parse) {
            return parent.child();
        }
        let new = Trace::undecided();
        let id = self
            .traceid
            .as_ref()
            .and_then(|id| u128::from_str_radix(id, 16).ok());
        Trace {
            id: id.unwrap_or(new.id),
            ..new
        }
    }

    pub fn typed<E: Event>(&self) -> Result<Received<E>, String> {
        let event =
            serde_json::from_str(self.data.get()).map_err(|error| unreadable(E::TOPIC, &error))?;
        let sequence = self
            .sequence
            .parse()
            .map_err(|_| "its sequence is not a number")?;
        Ok(Received {
            event,
            id: self.id,
            sequence,
            time: self.time,
        })
    }
}

/// serde's other messages quote the value, which must not reach a log.
fn unreadable(what: &str, error: &serde_json::Error) -> String {
    match error.to_string() {
        why if why.starts_with("missing field") => format!("it is not {what}: {why}"),
        _ => format!("it is not {what}, at column {}", error.column()),
    }
}
