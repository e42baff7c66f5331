//! A successful answer to a generated client, read as the route table says.

use futures_util::{StreamExt, TryStreamExt, future};
use poem::http::StatusCode;
use poem::http::header::{CONTENT_TYPE, SET_COOKIE};
use serde::de::DeserializeOwned;
use serde_json::Value;
use sestina_table::{self as table, Content, Operation, Payload, essence};
use sse_stream::SseByteStream;

use super::response::{Response, failed, parsed, typed};
use crate::base::types::{Binary, Event, EventStream};
use crate::base::{Error, Result, text};

pub struct Answer {
    pub(super) operation: &'static Operation,
    /// What was sent.
    pub(super) parameters: Vec<Value>,
    response: Response,
    declared: Option<(usize, &'static table::Response)>,
    content: Option<(usize, &'static Content)>,
}

impl Answer {
    pub(super) fn new(
        operation: &'static Operation,
        response: Response,
        parameters: Vec<Value>,
    ) -> Self {
        let declared = operation
            .responses
            .iter()
            .enumerate()
            .find(|(_, own)| own.status.covers(response.status().as_u16()));
        let given = essence(response.header(CONTENT_TYPE.as_str()).unwrap_or_default());
        let contents = || {
            declared
                .into_iter()
                .flat_map(|(_, own)| own.contents.iter().enumerate())
        };
        let is_in_range = |own: &Content| {
            own.media_type
                .split_once('*')
                .is_some_and(|(start, _)| given.starts_with(start))
        };
        let content = (contents().find(|(_, own)| essence(&own.media_type) == given))
            .or_else(|| contents().find(|(_, own)| is_in_range(own)))
            .or_else(|| contents().next().filter(|_| contents().count() == 1));
        Self {
            operation,
            parameters,
            response,
            declared,
            content,
        }
    }

    /// The indexes of the response and of its media type.
    pub fn outcome(&self) -> (Option<usize>, Option<usize>) {
        (
            self.declared.map(|(index, _)| index),
            self.content.map(|(index, _)| index),
        )
    }

    pub fn undeclared(&self) -> Error {
        let media_type = self
            .response
            .header(CONTENT_TYPE.as_str())
            .unwrap_or("no media type");
        Error::bad_gateway(format!(
            "`{}` does not declare {} with {media_type:?}",
            self.operation.id,
            self.status()
        ))
    }

    pub fn status(&self) -> StatusCode {
        self.response.status()
    }

    pub fn header<T: DeserializeOwned>(&self, index: usize) -> Result<T> {
        let field = &self
            .declared
            .and_then(|(_, own)| own.headers.get(index))
            .ok_or_else(|| self.undeclared())?
            .field;
        let lines = self
            .response
            .inner
            .headers()
            .get_all(&field.name)
            .into_iter();
        let lines: Vec<_> = lines
            .map(|line| String::from_utf8_lossy(line.as_bytes()))
            .collect();
        let value = match lines.is_empty() {
            true => Some(Value::Null),
            // A cookie's own commas are no separators.
            false if SET_COOKIE == *field.name && field.shape.items.is_some() => {
                Some(Value::from_iter(lines))
            }
            false => text::header_value(field, &lines.join(",")),
        };
        let typed = value.and_then(|value| typed(value).ok());
        typed.ok_or_else(|| {
            Error::bad_gateway(format!(
                "the answer's header {} is missing or wrong",
                field.name
            ))
        })
    }

    pub async fn value<T: DeserializeOwned>(self) -> Result<T> {
        let (_, content) = self.content.ok_or_else(|| self.undeclared())?;
        typed(match content.payload {
            Payload::Json => {
                let mut body = parsed(&self.response.bytes().await?)?;
                if content.envelope.is_some() {
                    body.get_mut("data").map(Value::take).unwrap_or_default()
                } else {
                    body
                }
            }
            _ => text::text_value(&content.shape, self.response.text().await?),
        })
    }

    pub fn binary(self) -> Binary {
        self.response.binary()
    }

    /// A stream may be quiet for long, so it has no time-out.
    pub fn events<T: DeserializeOwned + Send + 'static>(self) -> EventStream<T> {
        let is_json = self
            .content
            .is_some_and(|(_, content)| content.schema.is_some());
        let events = SseByteStream::new(self.response.inner.bytes_stream().map_err(failed))
            .map_err(Error::bad_gateway);
        let events = events.try_filter_map(|event| {
            future::ok(event.data.map(|data| (data, event.event, event.id)))
        });
        EventStream::new(events.map(move |event| {
            let (data, name, id) = event?;
            Ok(Event {
                data: typed(if is_json {
                    parsed(data.as_bytes())?
                } else {
                    data.into()
                })?,
                name,
                id,
            })
        }))
    }
}
