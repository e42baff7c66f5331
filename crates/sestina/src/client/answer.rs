//! A successful answer to a generated client, read as the route table says.

use poem::http::StatusCode;
use poem::http::header::{CONTENT_TYPE, SET_COOKIE};
use serde::de::DeserializeOwned;
use serde_json::Value;
use sestina_table::{self as table, Content, ErrorFact, Operation, Payload, Status, essence};

use super::events;
use super::response::{Response, parsed, typed};
use crate::base::generated::in_iso;
use crate::base::types::{Binary, EventStream};
use crate::base::{Contract, Error, Result, text};

pub struct Answer {
    contract: &'static Contract,
    pub(super) operation: &'static Operation,
    /// What was sent.
    pub(super) parameters: Vec<Value>,
    pub(super) response: Response,
    declared: Option<(usize, &'static table::Response)>,
    content: Option<(usize, &'static Content)>,
}

impl Answer {
    pub(super) fn new(
        contract: &'static Contract,
        operation: &'static Operation,
        response: Response,
        parameters: Vec<Value>,
    ) -> Result<Self> {
        let status = response.status();
        let all = || operation.responses.iter().enumerate();
        let covering = all().find(|(_, own)| own.status.covers(status.as_u16()));
        // Any 2xx says that the call has succeeded, and with one success declared it is that one.
        let mut successes = all().filter(|(_, own)| matches!(own.status, Status::Code(200..300)));
        let is_undeclared = covering.is_none_or(|(_, own)| own.status == Status::Default);
        let stand_in = successes
            .next()
            .filter(|_| successes.next().is_none() && status.is_success() && is_undeclared);

        let declared = stand_in.or(covering);
        let contents = declared.map_or(&[][..], |(_, own)| &own.contents);
        let content = choose_content(contents, &response, stand_in.is_some());
        if content.is_some() {
            response.require_no_coding()?;
        }
        Ok(Self {
            contract,
            operation,
            parameters,
            response,
            declared,
            content,
        })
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
        let declared = self.declared.and_then(|(_, own)| own.headers.get(index));
        let declared = declared.ok_or_else(|| self.undeclared())?;
        let field = &declared.field;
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
        let typed =
            value.and_then(|value| typed(in_iso(value, declared.date_pattern.as_deref())).ok());
        typed.ok_or_else(|| {
            Error::bad_gateway(format!(
                "the answer's header {} is missing or wrong",
                field.name
            ))
        })
    }

    pub async fn value<T: DeserializeOwned>(self) -> Result<T> {
        typed(self.payload().await?)
    }

    /// The body, without its envelope.
    pub(super) async fn payload(self) -> Result<Value> {
        let (_, content) = self.content.ok_or_else(|| self.undeclared())?;
        if content.payload != Payload::Json {
            return Ok(text::text_value(
                &content.shape,
                self.response.text().await?,
            ));
        }

        let mut body = parsed(&self.response.bytes().await?)?;
        if let Some(error) = error_in_success(self.contract, content, &body) {
            return Err(error);
        }
        if let Some(schema) = &content.schema {
            self.contract
                .schemas()
                .drop_needless_nulls(schema, &mut body);
        }
        Ok(match &content.envelope {
            Some(envelope) => envelope.layout.take_payload(&mut body),
            None => body,
        })
    }

    pub fn binary(self) -> Binary {
        self.response.binary()
    }

    pub fn events<T: DeserializeOwned + Send + 'static>(self) -> EventStream<T> {
        let schema = self
            .content
            .and_then(|(_, content)| content.schema.as_deref());
        events::read(
            self.response,
            schema.map(|key| (self.contract.schemas(), key)),
        )
    }
}

/// An API whose `x-error-body` has `status: 200` tells its errors by their body alone.
fn error_in_success(contract: &Contract, content: &Content, body: &Value) -> Option<Error> {
    let layout = &contract
        .table()
        .error_bodies
        .get(content.error_body?)?
        .layout;
    let fact = |fact| layout.fact_in(body, fact).filter(|value| !value.is_null());
    let code = fact(ErrorFact::Code).or(fact(ErrorFact::NumericCode))?;
    let envelope = content.envelope.as_ref();
    if envelope.and_then(|envelope| envelope.layout.has_fixed_values_of(body)) == Some(true) {
        return None;
    }

    let status = fact(ErrorFact::Status)
        .and_then(|status| StatusCode::from_u16(status.as_u64()?.try_into().ok()?).ok())
        .filter(|status| status.as_u16() >= 400);
    let mut error = Error::new(
        status.unwrap_or(StatusCode::BAD_GATEWAY),
        text::plain_text(code),
        "",
    );
    // With no key, so that a catalog here does not replace the other service's words.
    error.0.message = text::plain_text(fact(ErrorFact::Message).unwrap_or(code)).into();
    error.0.remote_body = Some(body.clone());
    Some(error)
}

/// `must_fit` is for a status that is not the declared one, and so promises no such body.
fn choose_content(
    contents: &'static [Content],
    response: &Response,
    must_fit: bool,
) -> Option<(usize, &'static Content)> {
    if must_fit && response.inner.content_length() == Some(0) {
        return None;
    }
    let given = essence(response.header(CONTENT_TYPE.as_str()).unwrap_or_default());
    let all = || contents.iter().enumerate();
    let is_in_range = |own: &Content| {
        let start = own.media_type.split_once('*');
        start.is_some_and(|(start, _)| given.starts_with(start))
    };
    // Servers often mislabel a body. But anything at all can be read as a stream with no events.
    let may_be_mislabelled = |only: &Content| {
        contents.len() == 1 && !must_fit && (only.payload != Payload::Events || given.is_empty())
    };
    all()
        .find(|(_, own)| essence(&own.media_type) == given)
        .or_else(|| all().find(|(_, own)| is_in_range(own)))
        .or_else(|| all().find(|(_, own)| may_be_mislabelled(own)))
}
