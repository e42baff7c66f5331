//! A record as an event, whoever wrote it.

use std::collections::HashMap;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::value::{RawValue, to_raw_value};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use super::record::{Bytes, Fetched, Record};
use super::topics::{KafkaTopic, Tombstones, Topics, TypePlace};
use crate::outbox::Inbox;
use crate::outbox::event::{Wire, check_topic, is_aggregate};
use crate::outbox::rows::NewInboxRow;
use crate::{DateTime, Utc, Uuid};

/// What a record states. Its place in Kafka supplies the rest.
struct Stated {
    type_name: Option<String>,
    id: Option<Uuid>,
    /// Its other attributes as a CloudEvent.
    attributes: HashMap<String, String>,
    data: Box<RawValue>,
}

type Members<'j> = HashMap<String, &'j RawValue>;

/// `None` for a record that is not for this service.
pub(super) fn row_of(fetched: Fetched, topics: &Topics, inbox: &Inbox) -> Option<NewInboxRow> {
    let topic = topics.named(&fetched.record.topic);
    let stated = match (&fetched.record.value, &topic.tombstones) {
        (Some(value), _) if topic.is_bare => bare(&fetched.record, value, topic),
        (Some(value), _) => cloud_event(&fetched.record, value),
        (None, Tombstones::Skipped) => return None,
        (None, Tombstones::Dead) => {
            Err("it is a tombstone: give its topic `tombstones_as` or `skip_tombstones`".to_owned())
        }
        (None, Tombstones::Event { topic, key_field }) => {
            return match tombstone(&fetched.record, key_field) {
                Ok(stated) => Some(pending(fetched, topic, stated, inbox)),
                Err(why) => Some(dead(&fetched, why, inbox)),
            };
        }
    };
    match stated {
        Ok(stated) => {
            let event_topic = event_topic(&stated, topic, topics, inbox)?;
            Some(pending(fetched, &event_topic, stated, inbox))
        }
        Err(why) => Some(dead(&fetched, why, inbox)),
    }
}

fn event_topic(
    stated: &Stated,
    topic: &KafkaTopic,
    topics: &Topics,
    inbox: &Inbox,
) -> Option<String> {
    if let Some(carried) = topic.event_of(stated.type_name.as_deref()) {
        return Some(carried.to_owned());
    }
    // The default topic lists no events, and a newer replica may know a type that this one doesn't.
    // But an event that is known to have another topic, or another name, must come so.
    let name = stated.type_name.clone()?;
    let is_known = inbox.topics.contains(&name.as_str());
    let is_at_home = topics.carrying(&name).name == topic.name && topic.type_of(&name) == name;
    (check_topic(&name).is_ok() && (is_at_home || !is_known)).then_some(name)
}

fn bare(record: &Record, value: &Bytes, topic: &KafkaTopic) -> Result<Stated, String> {
    let data = json(&value.0)?;
    let members: Members<'_> = serde_json::from_str(data.get()).unwrap_or_default();
    let type_name = match &topic.type_place {
        None => None,
        Some(TypePlace::Field(name)) => {
            Some(scalar(&members, name).ok_or_else(|| format!("it has no field {name}"))?)
        }
        Some(TypePlace::Header(name)) => {
            let value = record.header(name).map(str::to_owned);
            Some(value.ok_or_else(|| format!("it has no header {name}"))?)
        }
    };

    // Such a field is often an entity's id, which other topics and types have too.
    let id = topic
        .id_field
        .as_ref()
        .and_then(|name| scalar(&members, name));
    let id = id.map(|id| derived_id(json!([topic.name, type_name, id])));
    Ok(Stated {
        type_name,
        id,
        attributes: HashMap::new(),
        data,
    })
}

fn cloud_event(record: &Record, value: &Bytes) -> Result<Stated, String> {
    let content_type = record.header("content-type").unwrap_or_default();
    let (mut attributes, data) = if content_type
        .to_lowercase()
        .starts_with("application/cloudevents")
    {
        from_envelope(value)?
    } else {
        (from_headers(record), json(&value.0)?)
    };

    let type_name = attributes.remove("type").ok_or(
        "it is no CloudEvent: if its topic has none, declare that with `KafkaTopic::bare_json`",
    )?;
    // Another source's id need be unique only there.
    let id = attributes.remove("id").map(|id| {
        let source = attributes.get("source");
        let own = source.is_some_and(|source| source == Wire::SOURCE);
        let uuid = id.parse().ok().filter(|_| own);
        uuid.unwrap_or_else(|| derived_id(json!([source, id])))
    });
    Ok(Stated {
        type_name: Some(type_name),
        id,
        attributes,
        data,
    })
}

fn from_headers(record: &Record) -> HashMap<String, String> {
    let attribute = |(name, value): &(String, Option<Bytes>)| {
        let text = value.as_ref()?.text()?;
        Some((name.strip_prefix("ce_")?.to_owned(), text.to_owned()))
    };
    record.headers.iter().filter_map(attribute).collect()
}

fn from_envelope(value: &Bytes) -> Result<(HashMap<String, String>, Box<RawValue>), String> {
    let envelope = json(&value.0)?;
    let mut members: Members<'_> =
        serde_json::from_str(envelope.get()).map_err(|_| "it is not one CloudEvent")?;
    let data = match (members.remove("data"), scalar(&members, "data_base64")) {
        (Some(data), _) => data.to_owned(),
        (None, Some(text)) => json(
            &STANDARD
                .decode(text)
                .map_err(|_| "its data is not Base64")?,
        )?,
        (None, None) => RawValue::NULL.to_owned(),
    };
    let attribute = |name: &String| Some((name.clone(), scalar(&members, name)?));
    Ok((members.keys().filter_map(attribute).collect(), data))
}

fn tombstone(record: &Record, key_field: &str) -> Result<Stated, String> {
    let key = record.key.as_ref().and_then(Bytes::text);
    let key = key.ok_or("it is a tombstone whose key is not text")?;
    Ok(Stated {
        type_name: None,
        id: None,
        attributes: HashMap::new(),
        data: to_raw_value(&json!({key_field: key})).map_err(|error| error.to_string())?,
    })
}

fn pending(mut fetched: Fetched, topic: &str, stated: Stated, inbox: &Inbox) -> NewInboxRow {
    let attribute = |name: &str| stated.attributes.get(name).cloned();
    let sequence = attribute("sequence").and_then(|text| text.parse().ok());
    let time = attribute("time").and_then(|text| text.parse().ok());
    let time = time.or(DateTime::from_timestamp_millis(fetched.timestamp));
    let traceparent = fetched.record.header("traceparent").map(str::to_owned);

    let is_data = |value: &mut Bytes| value.0 == stated.data.get().as_bytes();
    fetched.value_is_data = fetched.record.value.take_if(is_data).is_some();
    let wire = Wire {
        specversion: "1.0".to_owned(),
        source: attribute("source").unwrap_or_else(|| fetched.record.topic.clone()),
        id: stated.id.unwrap_or_else(|| id_of_place(&fetched)),
        topic: topic.to_owned(),
        aggregate: aggregate(&fetched),
        time: time.unwrap_or_else(Utc::now),
        sequence: Wire::sequence(sequence.unwrap_or(fetched.offset)),
        traceparent: attribute("traceparent").or(traceparent),
        traceid: attribute("traceid"),
        kafkarecord: to_raw_value(&fetched).ok(),
        data: stated.data,
    };
    inbox.row_of(&serde_json::to_vec(&wire).unwrap_or_default())
}

fn dead(fetched: &Fetched, why: String, inbox: &Inbox) -> NewInboxRow {
    let place = format!(
        "{}-{}@{}",
        fetched.record.topic, fetched.partition, fetched.offset
    );
    let message = json!({"kafkarecord": fetched}).to_string();
    inbox.dead_row(id_of_place(fetched), message, format!("{place}: {why}"))
}

/// Records with no key keep the order of their partition, as they would for Java's consumer.
fn aggregate(fetched: &Fetched) -> String {
    let Some(key) = &fetched.record.key else {
        let partition = format!("{}/{}", fetched.record.topic, fetched.partition);
        return fitting_aggregate(&Bytes(partition.into_bytes()));
    };
    fitting_aggregate(key)
}

fn fitting_aggregate(key: &Bytes) -> String {
    match key.text().filter(|text| is_aggregate(text)) {
        Some(text) => text.to_owned(),
        None => STANDARD.encode(Sha256::digest(&key.0)),
    }
}

/// A topic that is deleted and made again has the same offsets, but at other times.
fn id_of_place(fetched: &Fetched) -> Uuid {
    derived_id(json!([
        fetched.record.topic,
        fetched.partition,
        fetched.offset,
        fetched.timestamp
    ]))
}

/// Inboxes keep these ids, so every release must derive the same.
fn derived_id(parts: Value) -> Uuid {
    let mut bytes = [0; 16];
    bytes.copy_from_slice(&Sha256::digest(parts.to_string())[..16]);
    uuid::Builder::from_custom_bytes(bytes).into_uuid()
}

/// The error has nothing of the value, since it reaches a log.
fn json(bytes: &[u8]) -> Result<Box<RawValue>, String> {
    let text = str::from_utf8(bytes).map_err(|_| "its value is not UTF-8")?;
    serde_json::from_str(text.trim_start_matches('\u{FEFF}'))
        .map_err(|error| format!("its value is not JSON, at column {}", error.column()))
}

/// A member that is text and not empty, or a number as it was written.
fn scalar(members: &Members<'_>, name: &str) -> Option<String> {
    let raw = members.get(name)?.get();
    if raw.starts_with(|first: char| first == '-' || first.is_ascii_digit()) {
        return Some(raw.to_owned());
    }
    let text = serde_json::from_str::<String>(raw).ok();
    text.filter(|text| !text.is_empty())
}
