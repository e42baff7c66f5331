//! Calls the user's handler. Generated code takes its arguments from a [`Call`], and builds its
//! response on it.

use poem::Response;
use serde::de::DeserializeOwned;
use sestina_common::PageRequest;

use super::decode::judge_json;
use super::encode::{Reply, ResponseEncoder};
use crate::base::generated::{Exact, in_iso};
use crate::base::hook::NamedHooks;
use crate::base::text::typed;
use crate::base::types::{Accept, Binary};
use crate::base::{Error, Result};
use crate::request::{Caller, Input, RequestBody, RequestHead};

pub(crate) type Handlers = NamedHooks<Call, Response>;

pub(crate) async fn call(
    handlers: &Handlers,
    request: &RequestHead,
    privileges: Vec<bool>,
    input: Input,
    encoder: ResponseEncoder,
) -> Result<Response> {
    let call = Call {
        request: request.clone(),
        privileges,
        input,
        encoder: encoder.clone(),
    };
    handlers
        .call(&request.operation.id, call)
        .await
        .or_else(|error| encoder.declared_error(error))
}

/// One admitted and validated request.
pub struct Call {
    pub(crate) request: RequestHead,
    privileges: Vec<bool>,
    input: Input,
    encoder: ResponseEncoder,
}

impl Call {
    pub fn caller(&self) -> Result<Caller> {
        self.optional_caller()
            .ok_or_else(|| Error::internal("a guarded operation was reached with no caller"))
    }

    pub fn optional_caller(&self) -> Option<Caller> {
        self.request.caller().cloned()
    }

    pub fn parameter<T: DeserializeOwned>(&mut self, index: usize) -> Result<T> {
        let declared = &self.encoder.operation.parameters[index];
        let value = self.input.parameters[index].take().unwrap_or_default();
        typed(
            in_iso(value, declared.date_pattern.as_deref()),
            Some(&declared.field.name),
        )
    }

    pub fn privilege(&self, index: usize) -> bool {
        self.privileges.get(index) == Some(&true)
    }

    pub fn page_request(&mut self) -> Result<PageRequest> {
        self.input
            .page
            .clone()
            .ok_or_else(|| Error::internal("a paged operation was reached with no page request"))
    }

    pub fn accept(&self) -> Accept {
        let successes = self
            .encoder
            .operation
            .responses
            .iter()
            .filter(|response| response.status.usual_code() < 400);
        let offered = successes
            .flat_map(|response| &response.contents)
            .map(|content| content.media_type.as_str());
        Accept::negotiate(&self.request.context.headers, offered)
    }

    /// The index of the body's media type, if there is a body.
    pub fn media(&self) -> Option<usize> {
        self.input.body.as_ref().map(|(index, _)| *index)
    }

    pub fn body<T: DeserializeOwned>(&mut self) -> Result<T> {
        match self.input.body.take() {
            Some((_, RequestBody::Valid(value, uploads))) => {
                uploads.while_decoding(|| typed(value, None))
            }
            Some((index, RequestBody::Unjudged(bytes))) => {
                let content = self
                    .encoder
                    .operation
                    .body
                    .as_ref()
                    .and_then(|body| body.contents.get(index));
                typed(
                    judge_json(&self.request, content.ok_or_else(wrong_kind)?, &bytes)?,
                    None,
                )
            }
            _ => Err(wrong_kind()),
        }
    }

    /// The fast path: a body that decodes exactly and passes `is_valid` is one that the judge would
    /// accept.
    pub fn exact_body<T: Exact + DeserializeOwned>(
        &mut self,
        is_valid: impl FnOnce(&T) -> bool,
    ) -> Result<T> {
        if let Some((_, RequestBody::Unjudged(bytes))) = &self.input.body
            && let Ok(text) = str::from_utf8(bytes)
        {
            let mut json = serde_json::Deserializer::from_str(text);
            if let Some(body) = T::decode(&mut json)
                .ok()
                .filter(|body| json.end().is_ok() && is_valid(body))
            {
                return Ok(body);
            }
        }
        self.body()
    }

    pub fn binary_body(&mut self) -> Result<Binary> {
        match self.input.body.take() {
            Some((_, RequestBody::Binary(binary))) => Ok(binary),
            _ => Err(wrong_kind()),
        }
    }

    /// Starts the operation's response with this index.
    pub fn reply(self, response: usize) -> Reply {
        Reply::new(
            self.encoder,
            self.request.context,
            self.input.page,
            response,
        )
    }
}

fn wrong_kind() -> Error {
    Error::internal("the generated code and its route table disagree about a body")
}
