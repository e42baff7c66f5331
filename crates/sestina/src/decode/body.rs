//! Picks the body's media type, reads it, and judges it.

use std::borrow::Cow;

use bytes::Bytes;
use encoding_rs::{Encoding, UTF_8};
use futures_util::StreamExt;
use mime::Mime;
use poem::http::StatusCode;
use poem::http::header::{CONTENT_ENCODING, CONTENT_TYPE};
use serde_json::{Map, Value};
use sestina_table::{Body, Content, Direction, Fault, Payload, Problem, Style};

use super::pairs::{Escaping, Pairs};
use super::stream::Intake;
use super::text::{Reader, Reading, grouped};
use super::{CustomChecks, best_reading, json_size, multipart, request_judge};
use crate::head::Head;
use crate::messages::either;
use crate::types::{Binary, Uploads};
use crate::{Error, Message, Result};

pub(crate) enum Received {
    /// JSON for a type that enforces its whole schema. The judge is asked only if that type refuses it.
    Unjudged(Bytes),
    Valid(Value, Uploads),
    Binary(Binary),
}

/// The body and the index of its media type. `None` when it is absent, or its faults are in `custom`.
pub(super) async fn receive(
    head: &Head,
    declared: &Body,
    body: poem::Body,
    custom: &mut CustomChecks<'_>,
) -> Result<Option<(usize, Received)>> {
    let media_type =
        head.headers
            .get(CONTENT_TYPE)
            .and_then(|value| match value.to_str().ok()? {
                "application/json" => Some(mime::APPLICATION_JSON),
                other => other.parse().ok(),
            });
    let chosen = media_type
        .as_ref()
        .and_then(|media_type| choose(declared, media_type));
    let payload = chosen.map(|index| declared.contents[index].payload);
    let limits = head.limits();
    let limit = if matches!(payload, Some(Payload::Binary | Payload::Multipart) | None) {
        limits.upload_bytes
    } else {
        limits.body_bytes
    };
    let intake = match Intake::open(body, &head.arrival, limit).await? {
        Some(intake) => Some(intake),
        // No bytes are a value in these media types.
        None if declared.required
            && matches!(
                payload,
                Some(Payload::Text | Payload::Form | Payload::Binary)
            ) =>
        {
            None
        }
        None => {
            custom
                .faults
                .extend(declared.required.then(|| Problem::Required.into()));
            return Ok(None);
        }
    };
    let (Some(index), Some(media_type)) = (chosen, media_type) else {
        let accepted: Vec<_> = declared
            .contents
            .iter()
            .map(|content| content.media_type.as_str())
            .collect();
        return Err(unsupported(
            Message::new("wrong-media-type").with("types", either(accepted)),
        ));
    };
    if head
        .headers
        .get(CONTENT_ENCODING)
        .is_some_and(|coding| coding != "identity")
    {
        return Err(unsupported(Message::new("compressed-body")));
    }
    let content = &declared.contents[index];
    let chunks = |intake: Option<Intake>| {
        intake.map_or_else(
            || futures_util::stream::empty().boxed(),
            Intake::into_chunks,
        )
    };
    let (mut value, faults) = match content.payload {
        Payload::Binary | Payload::Events => {
            return Ok(Some((
                index,
                Received::Binary(Binary::arriving(chunks(intake), &media_type, &head.arrival)),
            )));
        }
        Payload::Multipart => {
            let parts = Box::pin(multipart::read(
                chunks(intake),
                &media_type,
                content,
                &head.ticket,
                &mut custom.uploads,
            ))
            .await?;
            let pairs = parts
                .texts
                .iter()
                .map(|(name, text)| (Cow::from(name), text.as_str()))
                .collect();
            let (value, faults) = judge_form(
                head,
                content,
                &Pairs {
                    pairs,
                    escaping: Escaping::None,
                },
            )?;
            (value, [parts.faults, faults].concat())
        }
        Payload::Json | Payload::Form | Payload::Text => {
            let bytes = match intake {
                Some(intake) => as_utf8(intake.into_memory().await?, &media_type)?,
                None => Bytes::new(),
            };
            if content.payload == Payload::Json {
                json_size::check(&bytes, limits)?;
            }
            if content.exact && custom.faults.is_empty() {
                return Ok(Some((index, Received::Unjudged(bytes))));
            }
            judge_text(head, content, &bytes)?
        }
    };
    if let Some(schema) = &content.schema {
        head.schemas
            .drop_properties(schema, Direction::Request, &mut value);
        custom.faults.extend(faults.iter().cloned());
        Box::pin(custom.run(schema, &value, None, &faults)).await?;
    } else {
        custom.faults.extend(faults);
    }
    Ok(Some((
        index,
        Received::Valid(value, std::mem::take(&mut custom.uploads)),
    )))
}

/// The slow path of a body that its type refused.
pub(crate) fn judge_json(head: &Head, content: &Content, bytes: &[u8]) -> Result<Value> {
    let (mut value, faults) = judge_text(head, content, bytes)?;
    if !faults.is_empty() {
        return Err(Error::validation(faults));
    }
    content.schema.iter().for_each(|schema| {
        head.schemas
            .drop_properties(schema, Direction::Request, &mut value)
    });
    Ok(value)
}

/// The most specific declaration: `image/png` before `image/*` before `*/*`.
fn choose(body: &Body, given: &Mime) -> Option<usize> {
    let closeness = |content: &Content| {
        let (essence, parameters) = content
            .media_type
            .split_once(';')
            .unwrap_or((&content.media_type, ""));
        let (kind, subtype) = essence.trim().split_once('/')?;
        let has = |(name, value): (&str, &str)| {
            given
                .get_param(name.trim())
                .is_some_and(|own| own == value.trim())
        };
        match (kind.eq_ignore_ascii_case(given.type_().as_str()), subtype) {
            _ if essence.trim().eq_ignore_ascii_case(given.essence_str()) => Some(
                2 + parameters
                    .split(';')
                    .filter_map(|pair| pair.split_once('='))
                    .filter(|pair| has(*pair))
                    .count(),
            ),
            (true, "*") => Some(1),
            (true, _)
                if subtype
                    .strip_prefix("*+")
                    .is_some_and(|suffix| given.suffix().is_some_and(|own| own == suffix)) =>
            {
                Some(1)
            }
            _ => (kind == "*").then_some(0),
        }
    };
    let ranked = body
        .contents
        .iter()
        .enumerate()
        .filter_map(|(index, content)| Some((index, closeness(content)?)));
    ranked
        .rev()
        .max_by_key(|(_, closeness)| *closeness)
        .map(|(index, _)| index)
}

fn as_utf8(bytes: Bytes, media_type: &Mime) -> Result<Bytes> {
    let encoding = match media_type.get_param(mime::CHARSET) {
        Some(label) => Encoding::for_label(label.as_str().as_bytes())
            .ok_or_else(|| unsupported(Message::new("unknown-charset")))?,
        None => UTF_8,
    };
    if encoding == UTF_8 {
        return Ok(if bytes.starts_with("\u{FEFF}".as_bytes()) {
            bytes.slice(3..)
        } else {
            bytes
        });
    }
    match encoding.decode(&bytes) {
        (text, _, false) => Ok(text.into_owned().into()),
        _ => Err(Error::validation([Problem::Malformed(
            encoding.name().to_owned(),
        )
        .into()])),
    }
}

fn judge_text(head: &Head, content: &Content, bytes: &[u8]) -> Result<(Value, Vec<Fault>)> {
    let refuse = |problem: Problem| Ok((Value::Null, vec![problem.into()]));
    let Ok(text) = str::from_utf8(bytes) else {
        return refuse(Problem::Malformed("UTF-8".to_owned()));
    };
    match content.payload {
        Payload::Form => Pairs::urlencoded(text, head.limits().parameters)
            .map_or_else(refuse, |pairs| judge_form(head, content, &pairs)),
        Payload::Json => match serde_json::from_str(text) {
            Ok(value) => judge_readings(head, content, value, |_| None),
            // A syntax error holds a position and none of the text.
            Err(error) => json_size::measure(bytes, head.limits())
                .and_then(|_| refuse(Problem::NotJson(error.to_string()))),
        },
        _ => {
            let read = |reading| {
                Reader::new(Escaping::None, reading)
                    .scalar(text, &content.shape)
                    .ok()
            };
            judge_readings(
                head,
                content,
                read(Reading::First).unwrap_or_default(),
                read,
            )
        }
    }
}

fn judge_form(head: &Head, content: &Content, pairs: &Pairs<'_>) -> Result<(Value, Vec<Fault>)> {
    json_size::check_fields(pairs, head.limits())?;
    let (first, unreadable) = read_form(content, pairs, Reading::First);
    let (value, faults) = judge_readings(head, content, first, |reading| {
        Some(read_form(content, pairs, reading).0)
    })?;
    Ok((value, [unreadable, faults].concat()))
}

fn judge_readings(
    head: &Head,
    content: &Content,
    first: Value,
    read: impl FnOnce(Reading) -> Option<Value>,
) -> Result<(Value, Vec<Fault>)> {
    match &content.schema {
        Some(schema) => Ok(best_reading(
            request_judge(head.schemas, schema)?,
            head.limits().errors,
            first,
            read,
        )),
        None => Ok((first, Vec::new())),
    }
}

fn read_form(content: &Content, pairs: &Pairs<'_>, reading: Reading) -> (Value, Vec<Fault>) {
    let reader = Reader::new(pairs.escaping, reading);
    let is_declared = |name: &str| {
        content
            .fields
            .iter()
            .any(|field| field.name == name || name.split('[').next() == Some(&field.name))
    };
    let mut members = Map::new();
    let mut faults = Vec::new();
    let mut spread_names = Vec::new();
    for field in &content.fields {
        let is_free = |name: &str| field.shape.properties.contains_key(name) && !is_declared(name);
        match reader.named(field, pairs, &is_free) {
            Ok(value) => members.extend(value.map(|value| (field.name.clone(), value))),
            Err(problem) => faults.push(Fault::from(problem).under(&field.name)),
        }
        if field.style == Style::Form && field.explode {
            spread_names.extend(field.shape.properties.keys().map(String::as_str));
        }
    }
    let others = pairs
        .pairs
        .iter()
        .filter(|(name, _)| !is_declared(name) && !spread_names.contains(&&**name));
    for (name, raws) in grouped(others.map(|(name, raw)| (&**name, *raw))) {
        match reader.repeated(&raws, &content.shape) {
            Ok(value) => drop(members.insert(name.to_owned(), value)),
            Err(problem) => faults.push(Fault::from(problem).under(name)),
        }
    }
    (Value::Object(members), faults)
}

fn unsupported(message: Message) -> Error {
    Error::new(
        StatusCode::UNSUPPORTED_MEDIA_TYPE,
        "UNSUPPORTED_MEDIA_TYPE",
        message,
    )
}
