//! Builds one of an operation's declared responses, and holds it to the contract.

use std::borrow::Cow;
use std::sync::Arc;

use poem::http::header::{CONTENT_TYPE, SET_COOKIE};
use poem::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use poem::{Body, Response};
use serde::Serialize;
use serde_json::Value;
use sestina_table::{self as table, Content, Direction, Payload, Schemas, Style};
use tokio_util::sync::CancellationToken;

use super::page::PageBody;
use super::{Refusal, events};
use crate::audit::InMemory;
use crate::messages::{ENGLISH, detail};
use crate::types::{Binary, EventStream};
use crate::{Error, Page, Result};

/// More than a person would read in a log.
const MOST_FAULTS: usize = 100;
/// Most bodies then need no second allocation.
const USUAL_BODY_BYTES: usize = 1024;

/// What every response of one request needs.
#[derive(Clone)]
pub(crate) struct Outgoing {
    pub operation: &'static table::Operation,
    pub schemas: &'static Schemas,
    /// Whether responses are checked against the contract, as in tests and debug builds.
    pub checks: bool,
    pub shutdown: Arc<CancellationToken>,
}

impl Outgoing {
    /// The JSON of a value, without its `writeOnly` properties.
    pub(super) fn json(&self, schema: Option<&str>, value: &impl Serialize) -> Result<Vec<u8>> {
        let drops =
            schema.is_some_and(|schema| self.schemas.drops_properties(schema, Direction::Response));
        if let Some(schema) = schema.filter(|_| drops || self.checks) {
            let vetted = self.vetted(schema, to_value(value)?, "body")?;
            if drops {
                return serde_json::to_vec(&vetted).map_err(Error::internal);
            }
        }
        // From the value itself, so that its fields keep their order whether or not it was checked.
        let mut json = Vec::with_capacity(USUAL_BODY_BYTES);
        serde_json::to_writer(&mut json, value).map_err(Error::internal)?;
        Ok(json)
    }

    fn vetted(&self, schema: &str, mut value: Value, name: &str) -> Result<Value> {
        self.schemas
            .drop_properties(schema, Direction::Response, &mut value);
        if self.checks {
            let faults = self
                .schemas
                .judge(schema, Direction::Response)
                .map_err(Error::internal)?
                .faults(&value, MOST_FAULTS);
            let described = |fault: &table::Fault| {
                let sentence = ENGLISH.in_default_language(&detail(fault, name));
                if fault.path.0.is_empty() {
                    sentence
                } else {
                    format!("`{}`: {sentence}", fault.path)
                }
            };
            if !faults.is_empty() {
                return Err(
                    self.drift(&faults.iter().map(described).collect::<Vec<_>>().join("; "))
                );
            }
        }
        Ok(value)
    }

    fn drift(&self, how: &str) -> Error {
        Error::internal(format!(
            "the response of `{}` breaks the contract: {how}",
            self.operation.id
        ))
    }

    /// An error with a body of its own becomes the response that the contract declares for its status.
    pub fn declared_error(&self, mut error: Error) -> Result<Response> {
        let Some(body) = error.0.own_body.take() else {
            return Err(error);
        };
        let status = error.status();
        let declared = self
            .operation
            .responses
            .iter()
            .find(|response| response.status.covers(status.as_u16()));
        let content = declared.and_then(|response| {
            response
                .contents
                .iter()
                .find(|content| content.payload == Payload::Json)
        });
        if content.is_none() && self.checks {
            return Err(self.drift(&format!("it declares no JSON body for {status}")));
        }
        let json = self.json(content.and_then(|content| content.schema.as_deref()), &body)?;
        let mut response = Response::builder()
            .status(status)
            .content_type(content.map_or("application/json", |content| &content.media_type))
            .body(json);
        Refusal::attach(&error, &mut response);
        response.headers_mut().extend(error.0.headers);
        Ok(response)
    }
}

#[doc(hidden)]
pub struct Reply {
    outgoing: Outgoing,
    declared: &'static table::Response,
    status: StatusCode,
    headers: HeaderMap,
}

#[doc(hidden)]
impl Reply {
    pub(crate) fn new(outgoing: Outgoing, response: usize) -> Self {
        let declared = &outgoing.operation.responses[response];
        let status = StatusCode::from_u16(declared.status.usual_code()).unwrap_or_default();
        Self {
            outgoing,
            declared,
            status,
            headers: HeaderMap::new(),
        }
    }

    /// For a response that is declared as a range.
    pub fn status(self, status: StatusCode) -> Result<Self> {
        let governing = self
            .outgoing
            .operation
            .responses
            .iter()
            .find(|response| response.status.covers(status.as_u16()));
        if self.outgoing.checks
            && governing.is_none_or(|response| response.status != self.declared.status)
        {
            return Err(self.outgoing.drift(&format!(
                "{status} is not its `{}` response",
                self.declared.status
            )));
        }
        Ok(Self { status, ..self })
    }

    /// Null leaves the header out.
    pub fn header(mut self, index: usize, value: &impl Serialize) -> Result<Self> {
        let declared = &self.declared.headers[index];
        let name = &declared.field.name;
        let value = match to_value(value)? {
            Value::Null => return Ok(self),
            value => self.outgoing.vetted(&declared.schema, value, name)?,
        };
        let header = HeaderName::try_from(name).map_err(Error::internal)?;
        let pair_separator = if declared.field.explode { "=" } else { "," };
        let lines = match &value {
            _ if declared.field.style == Style::Json => vec![value.to_string()],
            Value::Array(items) if header == SET_COOKIE => items.iter().map(plain_text).collect(),
            Value::Array(items) => vec![items.iter().map(plain_text).collect::<Vec<_>>().join(",")],
            Value::Object(members) => {
                let pairs = members
                    .iter()
                    .map(|(name, member)| format!("{name}{pair_separator}{}", plain_text(member)));
                vec![pairs.collect::<Vec<_>>().join(",")]
            }
            scalar => vec![plain_text(scalar)],
        };
        for line in lines {
            let line = HeaderValue::try_from(line).map_err(|_| {
                self.outgoing
                    .drift(&format!("{name} holds a control character"))
            })?;
            self.headers.append(&header, line);
        }
        Ok(self)
    }

    pub fn empty(self) -> Result<Response> {
        let mut response = Response::from(self.status);
        *response.headers_mut() = self.headers;
        Ok(response)
    }

    /// A JSON or text body. `content` is the index of its media type.
    pub fn value(self, content: usize, value: &impl Serialize) -> Result<Response> {
        let content = &self.declared.contents[content];
        let schema = content.schema.as_deref();
        let bytes = match (&content.envelope, content.payload) {
            (Some(fixed), _) => self
                .outgoing
                .json(schema, &enveloped(fixed, to_value(value)?))?,
            (None, Payload::Json) => self.outgoing.json(schema, value)?,
            (None, _) => {
                let value = to_value(value)?;
                plain_text(&schema.map_or(Ok(value.clone()), |schema| {
                    self.outgoing.vetted(schema, value, "body")
                })?)
                .into_bytes()
            }
        };
        let is_creation = self
            .outgoing
            .operation
            .audit
            .as_ref()
            .is_some_and(|audited| audited.creates);
        let mut response = self.with_body(sent_media_type(content), bytes.into())?;
        if is_creation {
            response.extensions_mut().insert(InMemory);
        }
        Ok(response)
    }

    pub fn page<T: Serialize>(self, content: usize, page: &Page<T>) -> Result<Response> {
        let fields = self
            .outgoing
            .operation
            .paging
            .as_ref()
            .map_or(&[][..], |paging| &paging.fields);
        self.value(content, &PageBody { page, fields })
    }

    pub fn binary(mut self, content: usize, binary: Binary) -> Result<Response> {
        let content = &self.declared.contents[content];
        let (own_type, headers, body) = binary.into_parts();
        self.headers.extend(headers);
        // A boundary, or the exact type under a wildcard, is the handler's to give.
        let defers =
            content.media_type.contains('*') || content.media_type.starts_with("multipart/");
        self.with_body(
            own_type
                .filter(|_| defers)
                .map_or_else(|| sent_media_type(content), Cow::Owned),
            body,
        )
    }

    /// `schema` in the table describes each event's data. Without one, the data is text.
    pub fn events<T: Serialize + Send + 'static>(
        mut self,
        content: usize,
        stream: EventStream<T>,
    ) -> Result<Response> {
        let body = events::body(
            stream,
            self.outgoing.clone(),
            self.declared.contents[content].schema.as_deref(),
        );
        self.headers
            .insert("cache-control", HeaderValue::from_static("no-cache"));
        // Tells nginx to pass each event on at once.
        self.headers
            .insert("x-accel-buffering", HeaderValue::from_static("no"));
        self.with_body("text/event-stream".into(), body)
    }

    fn with_body(mut self, media_type: Cow<'static, str>, body: Body) -> Result<Response> {
        let media_type = match &*media_type {
            "application/json" => HeaderValue::from_static("application/json"),
            other => HeaderValue::from_str(other).map_err(Error::internal)?,
        };
        self.headers.insert(CONTENT_TYPE, media_type);
        self.empty().map(|mut response| {
            response.set_body(body);
            response
        })
    }
}

pub(crate) fn json_response(status: StatusCode, body: &impl Serialize) -> Response {
    Response::builder()
        .status(status)
        .content_type("application/json")
        .body(serde_json::to_vec(body).unwrap_or_default())
}

fn enveloped(fixed: &serde_json::Map<String, Value>, data: Value) -> Value {
    let mut envelope = fixed.clone();
    // The table holds `data: null` where the contract requires `data`.
    if !data.is_null() {
        envelope.insert("data".to_owned(), data);
    }
    Value::Object(envelope)
}

pub(crate) fn sent_media_type(content: &Content) -> Cow<'_, str> {
    match content.payload {
        Payload::Text if content.media_type.contains('*') => "text/plain; charset=utf-8".into(),
        _ if content.media_type.contains('*') => "application/octet-stream".into(),
        Payload::Text if !content.media_type.contains("charset") => {
            format!("{}; charset=utf-8", content.media_type).into()
        }
        _ => content.media_type.as_str().into(),
    }
}

pub(super) fn to_value(value: &impl Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(Error::internal)
}

pub(crate) fn plain_text(value: &Value) -> String {
    value
        .as_str()
        .map_or_else(|| value.to_string(), str::to_owned)
}
