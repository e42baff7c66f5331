//! Picks the body's media type, reads it, and judges it.

use std::borrow::Cow;
use std::sync::Arc;

use bytes::Bytes;
use futures_util::StreamExt;
use poem::http::header::{ACCEPT_ENCODING, CONTENT_ENCODING, CONTENT_TYPE, TRANSFER_ENCODING};
use poem::http::{HeaderMap, HeaderValue, StatusCode};
use serde_json::{Map, Value};
use sestina_common::Message;
use sestina_table::{
    Body, Content, Direction, Fault, FieldPath, Payload, Problem, Source, Step, Style,
};

use super::checks::CustomChecks;
use super::content_type::{Undecodable, as_utf8, choose};
use super::{json_size, multipart};
use crate::base::messages::either;
use crate::base::text::{Escaping, Pairs, Reader, Reading, best_reading, grouped, is_read_by};
use crate::base::types::Binary;
use crate::base::{Error, Result, headers};
use crate::request::{BodyReader, RequestBody, RequestHead, request_judge};

/// The body and the index of its media type. `None` when it is absent, or its faults are in
/// `custom`.
pub(super) async fn receive(
    head: &RequestHead,
    declared: &Body,
    body: poem::Body,
    custom: &mut CustomChecks<'_>,
) -> Result<Option<(usize, RequestBody)>> {
    let media_type = head
        .context
        .headers
        .get(CONTENT_TYPE)
        .and_then(|value| headers::media_type(value.to_str().ok()?));
    let chosen = media_type
        .as_ref()
        .and_then(|media_type| choose(declared, media_type));
    let payload = chosen.map(|(_, content)| content.payload);
    let limits = head.context.limits();
    let limit = if matches!(payload, Some(Payload::Binary | Payload::Multipart) | None) {
        limits.upload_bytes
    } else {
        limits.body_bytes
    };
    let reader = match BodyReader::open(body, &head.context, limit).await? {
        Some(reader) => Some(reader),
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
    let (Some((index, content)), Some(media_type)) = (chosen, media_type) else {
        let accepted: Vec<_> = declared
            .contents
            .iter()
            .map(|content| content.media_type.as_str())
            .collect();
        return Err(unsupported(
            Message::new("wrong-media-type").with("types", either(accepted)),
        ));
    };
    refuse_compressed(&head.context.headers)?;
    let chunks = |reader: Option<BodyReader>| {
        reader.map_or_else(
            || futures_util::stream::empty().boxed(),
            BodyReader::into_chunks,
        )
    };
    let (mut value, faults) = match content.payload {
        Payload::Binary | Payload::Events => {
            let context = Arc::clone(&head.context);
            let buffer = Box::new(move |bytes| context.load.buffer(bytes));
            return Ok(Some((
                index,
                RequestBody::Binary(Binary::arriving(chunks(reader), &media_type, buffer)),
            )));
        }
        Payload::Multipart => {
            let parts = Box::pin(multipart::read(
                chunks(reader),
                &media_type,
                content,
                &head.context.load,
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
            let bytes = match reader {
                Some(reader) => as_utf8(reader.into_memory().await?, &media_type, content.payload)
                    .map_err(undecodable)?,
                None => Bytes::new(),
            };
            if content.payload == Payload::Json {
                let values = json_size::check(&bytes, limits)?;
                head.context.load.hold_values(values)?;
            }
            let refuses_unknown = head.operation.rules.refuses_unknown_but.is_some();
            if content.exact && custom.faults.is_empty() && !refuses_unknown {
                return Ok(Some((index, RequestBody::Unjudged(bytes))));
            }
            judge_text(head, content, &bytes)?
        }
    };
    if let Some(schema) = &content.schema {
        custom
            .faults
            .extend(unknown_fields(head, schema, &value, &faults));
        head.schemas
            .drop_properties(schema, Direction::Request, &mut value);
        custom.faults.extend(faults.iter().cloned());
        Box::pin(custom.run(schema, &value, None, &faults)).await?;
    } else {
        custom.faults.extend(faults);
    }
    Ok(Some((
        index,
        RequestBody::Valid(value, std::mem::take(&mut custom.uploads)),
    )))
}

/// `x-refuse-unknown`. Where the judge has found a fault, it is not known which schema was meant.
fn unknown_fields(head: &RequestHead, schema: &str, value: &Value, faults: &[Fault]) -> Vec<Fault> {
    let Some(sent_back) = &head.operation.rules.refuses_unknown_but else {
        return Vec::new();
    };
    let is_refused = |path: &FieldPath| {
        let is_sent_back = matches!(&path.0[..], [Step::Field(name)] if sent_back.contains(name));
        !is_sent_back && !faults.iter().any(|fault| path.starts_with(&fault.path))
    };
    let unknown = head.schemas.unknown_fields(schema, value);
    let refused = unknown.into_iter().filter(is_refused);
    refused
        .take(head.context.limits().errors)
        .map(|path| Fault::new(path, Problem::NotAllowed))
        .collect()
}

/// `Accept-Encoding` tells a client that it is not the media type which is wrong.
fn refuse_compressed(request: &HeaderMap) -> Result<()> {
    let has_other_than = |header, plain: &str| {
        headers::list(request, header).any(|coding| !coding.eq_ignore_ascii_case(plain))
    };
    if has_other_than(CONTENT_ENCODING, "identity") || has_other_than(TRANSFER_ENCODING, "chunked")
    {
        let error = unsupported(Message::new("compressed-body"));
        return Err(error.with_header(ACCEPT_ENCODING, HeaderValue::from_static("identity")));
    }
    Ok(())
}

/// The slow path of a body that its type refused.
pub(crate) fn judge_json(head: &RequestHead, content: &Content, bytes: &[u8]) -> Result<Value> {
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

fn undecodable(why: Undecodable) -> Error {
    match why {
        Undecodable::UnknownCharset => unsupported(Message::new("unknown-charset")),
        Undecodable::Malformed(encoding) => {
            Error::validation([Problem::Malformed(encoding.to_owned()).into()])
        }
    }
}

fn judge_text(head: &RequestHead, content: &Content, bytes: &[u8]) -> Result<(Value, Vec<Fault>)> {
    let refuse = |problem: Problem| Ok((Value::Null, vec![problem.into()]));
    let Ok(text) = str::from_utf8(bytes) else {
        return refuse(Problem::Malformed("UTF-8".to_owned()));
    };
    match content.payload {
        Payload::Form => Pairs::urlencoded(text, head.context.limits().parameters)
            .map_or_else(refuse, |pairs| judge_form(head, content, &pairs)),
        Payload::Json => match serde_json::from_str(text) {
            Ok(value) => judge_readings(head, content, value, |_| None),
            // A syntax error holds a position and none of the text.
            Err(error) => json_size::measure(bytes, head.context.limits())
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

fn judge_form(
    head: &RequestHead,
    content: &Content,
    pairs: &Pairs<'_>,
) -> Result<(Value, Vec<Fault>)> {
    let values = json_size::check_fields(pairs, head.context.limits())?;
    head.context.load.hold_values(values)?;
    let (first, unreadable) = read_form(content, pairs, Reading::First);
    let (value, faults) = judge_readings(head, content, first, |reading| {
        Some(read_form(content, pairs, reading).0)
    })?;
    Ok((value, [unreadable, faults].concat()))
}

fn judge_readings(
    head: &RequestHead,
    content: &Content,
    first: Value,
    read: impl FnOnce(Reading) -> Option<Value>,
) -> Result<(Value, Vec<Fault>)> {
    let Some(schema) = &content.schema else {
        return Ok((first, Vec::new()));
    };
    let judge = request_judge(head.schemas, schema)?;
    let source = match content.payload {
        Payload::Json if content.media_type.contains("merge-patch") => Source::MergePatch,
        Payload::Json => Source::Json,
        _ => Source::Text,
    };
    let prepared = |mut value: Value| {
        // JSON that is valid means what it says. Text may not, as in `tags=a,b`.
        if head.operation.lenient && (source == Source::Text || !judge.accepts(&value)) {
            let as_json = content
                .fields
                .iter()
                .filter(|field| field.style == Style::Json);
            let as_json: Vec<&str> = as_json.map(|field| field.name.as_str()).collect();
            head.schemas
                .relax_form(schema, source, &as_json, &mut value);
        }
        value
    };
    let most_faults = head.context.limits().errors;
    Ok(best_reading(
        judge,
        most_faults,
        prepared(first),
        |reading| read(reading).map(prepared),
    ))
}

fn read_form(content: &Content, pairs: &Pairs<'_>, reading: Reading) -> (Value, Vec<Fault>) {
    let reader = Reader::new(pairs.escaping, reading);
    let is_declared = |name: &str| content.fields.iter().any(|field| is_read_by(field, name));
    let mut members = Map::new();
    let mut faults = Vec::new();
    let mut spread_names = Vec::new();
    for field in &content.fields {
        let is_free = |name: &str| field.shape.properties.contains_key(name) && !is_declared(name);
        let own = pairs.without_names_of_others(field, content.fields.iter());
        match reader.named(field, own.as_ref().unwrap_or(pairs), &is_free) {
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
