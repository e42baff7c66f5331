//! An event as a record.

use std::collections::HashMap;

use chrono::SecondsFormat;
use serde::de::IgnoredAny;
use serde_json::json;

use super::record::{Bytes, Record};
use super::topics::{KafkaTopic, Tombstones, TypePlace};
use crate::outbox::Envelope;
use crate::outbox::event::Wire;
use crate::{Result, misuse};

pub(super) fn record_of(event: &Envelope, topic: &KafkaTopic) -> Result<Record> {
    let wire = Wire::read(&event.message).map_err(misuse)?;
    let type_name = topic.type_of(&event.topic);
    let mut record = Record {
        topic: topic.name.clone(),
        key: Some(Bytes::of(event.aggregate.as_bytes())),
        headers: Vec::new(),
        value: None,
    };
    if matches!(topic.tombstones, Tombstones::Event { topic, .. } if topic == event.topic) {
        return Ok(record);
    }

    let mut fields = Vec::new();
    if let Some(name) = &topic.id_field {
        fields.push((name, event.id.to_string()));
    }
    match &topic.type_place {
        Some(TypePlace::Field(name)) => fields.push((name, type_name.to_owned())),
        Some(TypePlace::Header(name)) => record.add_header(name, type_name),
        None => {}
    }
    if !topic.is_bare {
        add_attributes(&mut record, &wire, type_name);
    }

    let value = with_fields(wire.data.get(), &fields).ok_or_else(|| {
        let why = "is no JSON object, so it can't have the topic's fields";
        misuse(format!("Kafka: an event of {} {why}", event.topic))
    })?;
    record.value = Some(Bytes(value.into_bytes()));
    Ok(record)
}

/// As CloudEvents' binary mode has them.
fn add_attributes(record: &mut Record, wire: &Wire, type_name: &str) {
    let time = wire.time.to_rfc3339_opts(SecondsFormat::AutoSi, true);
    record.add_header("content-type", "application/json");
    record.add_header("ce_specversion", &wire.specversion);
    record.add_header("ce_id", wire.id.to_string());
    record.add_header("ce_source", &wire.source);
    record.add_header("ce_type", type_name);
    record.add_header("ce_time", time);
    record.add_header("ce_sequence", &wire.sequence);
    // The specification allows no empty one.
    if !wire.aggregate.is_empty() {
        record.add_header("ce_subject", &wire.aggregate);
    }
    if let Some(id) = &wire.traceid {
        record.add_header("ce_traceid", id);
    }
    if let Some(parent) = &wire.traceparent {
        record.add_header("ce_traceparent", parent);
        // Spring's and OpenTelemetry's own instrumentation read this one.
        record.add_header("traceparent", parent);
    }
}

/// Adds the fields that it lacks. The rest stays the same text, so that no number is rounded.
fn with_fields(json: &str, fields: &[(&String, String)]) -> Option<String> {
    if fields.is_empty() {
        return Some(json.to_owned());
    }
    let present: HashMap<String, IgnoredAny> = serde_json::from_str(json).ok()?;
    let missing = fields.iter().filter(|own| !present.contains_key(own.0));
    let mut members: Vec<_> = missing
        .map(|(name, value)| format!("{}:{}", json!(name), json!(value)))
        .collect();
    if !present.is_empty() {
        let inner = json.trim().strip_prefix('{')?.strip_suffix('}')?;
        members.push(inner.to_owned());
    }
    Some(format!("{{{}}}", members.join(",")))
}
