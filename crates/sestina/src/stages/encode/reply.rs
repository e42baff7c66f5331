//! Builds one of an operation's declared responses.

use std::borrow::Cow;
use std::sync::Arc;

use poem::http::header::{CONTENT_LANGUAGE, CONTENT_TYPE, SET_COOKIE, VARY};
use poem::http::{HeaderMap, HeaderName, HeaderValue, StatusCode};
use poem::{Body, Response};
use serde::Serialize;
use serde_json::Value;
use sestina_common::{Page, PageRequest};
use sestina_table::{self as table, Payload, Style};

use super::encoder::{ResponseEncoder, to_value};
use super::envelope::{EnvelopeFacts, is_null};
use super::events;
use super::layout::{Facts, Filled};
use super::page::PageFacts;
use crate::base::generated::in_pattern;
use crate::base::text::{encoded_header, plain_text, sent_media_type};
use crate::base::types::{Binary, EventStream};
use crate::base::{Error, Result};
use crate::request::RequestContext;

/// Marks a response whose body is not a stream.
#[derive(Clone)]
pub(crate) struct InMemory;

#[doc(hidden)]
pub struct Reply {
    encoder: ResponseEncoder,
    request: Arc<RequestContext>,
    page_request: Option<PageRequest>,
    declared: &'static table::Response,
    status: StatusCode,
    headers: HeaderMap,
}

#[doc(hidden)]
impl Reply {
    pub(crate) fn new(
        encoder: ResponseEncoder,
        request: Arc<RequestContext>,
        page_request: Option<PageRequest>,
        response: usize,
    ) -> Self {
        let declared = &encoder.operation.responses[response];
        let status = StatusCode::from_u16(declared.status.usual_code()).unwrap_or_default();
        Self {
            encoder,
            request,
            page_request,
            declared,
            status,
            headers: HeaderMap::new(),
        }
    }

    /// For a response that is declared as a range.
    pub fn status(self, status: StatusCode) -> Result<Self> {
        let governing = self
            .encoder
            .operation
            .responses
            .iter()
            .find(|response| response.status.covers(status.as_u16()));
        if self.encoder.checks
            && governing.is_none_or(|response| response.status != self.declared.status)
        {
            return Err(self.encoder.drift(&format!(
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
        let value = match in_pattern(to_value(value)?, declared.date_pattern.as_deref()) {
            Value::Null => return Ok(self),
            value => self.encoder.vetted(&declared.schema, value, name)?,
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
            let line = encoded_header(&header, &line).ok_or_else(|| {
                self.encoder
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
    pub fn value(mut self, content: usize, value: &impl Serialize) -> Result<Response> {
        let content = &self.declared.contents[content];
        let schema = content.schema.as_deref();
        let bytes = match (&content.envelope, content.payload) {
            (Some(envelope), _) => self.enveloped(envelope, schema, value)?,
            (None, Payload::Json) => self.encoder.json(schema, value)?,
            (None, _) => {
                let value = to_value(value)?;
                plain_text(&schema.map_or(Ok(value.clone()), |schema| {
                    self.encoder.vetted(schema, value, "body")
                })?)
                .into_bytes()
            }
        };
        let is_creation = self
            .encoder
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

    fn enveloped(
        &mut self,
        envelope: &'static table::Envelope,
        schema: Option<&str>,
        data: &impl Serialize,
    ) -> Result<Vec<u8>> {
        let catalog = &self.encoder.shared.catalog;
        let facts = EnvelopeFacts::new(envelope, &self.request, catalog);
        if let Some(language) = facts
            .language
            .and_then(|tag| HeaderValue::from_str(tag).ok())
        {
            self.headers.entry(CONTENT_LANGUAGE).or_insert(language);
            self.headers.append(VARY, catalog.header.clone().into());
        }
        let body = Filled {
            layout: &envelope.layout,
            facts: &facts,
            payload: Some(data).filter(|data| !is_null(data)),
        };
        self.encoder.json(schema, &body)
    }

    pub fn page<T: Serialize>(mut self, content: usize, page: &Page<T>) -> Result<Response> {
        let paging = self.encoder.operation.paging.as_ref();
        let paging =
            paging.ok_or_else(|| Error::internal("an operation that is not paged gave a page"))?;
        let request = Arc::clone(&self.request);
        let asked = self.page_request.take();
        let facts = PageFacts::new(
            page,
            paging,
            &request,
            asked.as_ref().map_or(&[], PageRequest::sort),
        );
        self.add_page_headers(paging, &facts)?;
        let body = Filled {
            layout: &paging.body,
            facts: &facts,
            payload: Some(page.items()),
        };
        self.value(content, &body)
    }

    fn add_page_headers(&mut self, paging: &table::Paging, facts: &PageFacts<'_>) -> Result<()> {
        for (name, fact) in &paging.headers {
            if let Some(value) = facts.get(*fact) {
                let name = HeaderName::try_from(name).map_err(Error::internal)?;
                let value = HeaderValue::try_from(plain_text(&value)).map_err(Error::internal)?;
                self.headers.insert(name, value);
            }
        }
        Ok(())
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
            self.encoder.clone(),
            self.declared.contents[content].schema.as_deref(),
        );
        self.headers
            .insert("cache-control", HeaderValue::from_static("no-cache"));
        // Tells nginx to pass each event on at once.
        self.headers
            .insert("x-accel-buffering", HeaderValue::from_static("no"));
        let mut response = self.with_body("text/event-stream".into(), body)?;
        response.extensions_mut().insert(events::COMMENT);
        Ok(response)
    }

    fn with_body(mut self, media_type: Cow<'static, str>, body: Body) -> Result<Response> {
        let media_type = match &*media_type {
            "application/json" => HeaderValue::from_static("application/json"),
            other => HeaderValue::from_str(other).map_err(Error::internal)?,
        };
        self.headers.insert(CONTENT_TYPE, media_type);
        let mut response = Response::builder().status(self.status).body(body);
        *response.headers_mut() = self.headers;
        Ok(response)
    }
}

pub(crate) fn json_response(status: StatusCode, body: &impl Serialize) -> Response {
    Response::builder()
        .status(status)
        .content_type("application/json")
        .body(serde_json::to_vec(body).unwrap_or_default())
}
