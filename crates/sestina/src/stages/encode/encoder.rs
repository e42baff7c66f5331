//! Writes the JSON of a response, and holds it to the contract.

use std::sync::Arc;

use poem::Response;
use serde::Serialize;
use serde_json::Value;
use sestina_table::{self as table, Direction, Payload, Schemas};
use tokio_util::sync::CancellationToken;

use super::json;
use crate::base::generated::writing_nulls;
use crate::base::messages::{Catalog, ENGLISH, detail};
use crate::base::{Error, Refusal, Result};
use crate::request::RequestHead;

/// More than a person would read in a log.
const MOST_FAULTS: usize = 100;

/// What every response of one request needs.
#[derive(Clone)]
pub(crate) struct ResponseEncoder {
    pub operation: &'static table::Operation,
    pub schemas: &'static Schemas,
    /// Whether responses are checked against the contract, as in tests and debug builds.
    pub checks: bool,
    pub shared: Arc<SharedByResponses>,
}

/// In one `Arc`, since each request counts a reference to it.
pub(crate) struct SharedByResponses {
    pub catalog: Catalog,
    pub shutdown: Arc<CancellationToken>,
}

impl ResponseEncoder {
    pub fn new(request: &RequestHead, checks: bool, shared: &Arc<SharedByResponses>) -> Self {
        Self {
            operation: request.operation,
            schemas: request.schemas,
            checks,
            shared: Arc::clone(shared),
        }
    }

    /// The JSON of a value, without its `writeOnly` properties.
    pub(super) fn json(&self, schema: Option<&str>, value: &impl Serialize) -> Result<Vec<u8>> {
        if let Some(schema) = schema.filter(|_| self.checks) {
            // What is judged has no added nulls, which the schema need not allow.
            self.vetted(schema, to_value(value)?, "body")?;
        }

        // From the value itself, so that its fields keep their order whether or not it was checked.
        let writes_nulls = self.operation.writes_nulls;
        let secret_keys = schema.map_or(&[][..], |schema| self.schemas.write_only_keys(schema));
        let Some(schema) = schema.filter(|_| !secret_keys.is_empty()) else {
            return writing_nulls(writes_nulls, || json::to_bytes(value)).map_err(Error::internal);
        };
        // A handler seldom fills such a property, and then there is nothing to look for in a tree.
        match writing_nulls(writes_nulls, || json::to_bytes_unless(value, secret_keys)) {
            Some(bytes) => Ok(bytes),
            None => self.without_secrets(schema, value),
        }
    }

    fn without_secrets(&self, schema: &str, value: &impl Serialize) -> Result<Vec<u8>> {
        let mut body = to_value(value)?;
        if self.operation.writes_nulls {
            let mut with_nulls = writing_nulls(true, || to_value(value))?;
            self.schemas
                .drop_secrets_like(schema, &body, &mut with_nulls);
            body = with_nulls;
        } else {
            self.schemas
                .drop_properties(schema, Direction::Response, &mut body);
        }
        json::to_bytes(&body).map_err(Error::internal)
    }

    pub(super) fn vetted(&self, schema: &str, mut value: Value, name: &str) -> Result<Value> {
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

    pub(super) fn drift(&self, how: &str) -> Error {
        Error::internal(format!(
            "the response of `{}` breaks the contract: {how}",
            self.operation.id
        ))
    }

    /// An error with a body of its own becomes the response that the contract declares for its
    /// status.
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

pub(super) fn to_value(value: &impl Serialize) -> Result<Value> {
    serde_json::to_value(value).map_err(Error::internal)
}
