//! One admitted and validated request, from which generated code takes a handler's arguments.

use serde::de::DeserializeOwned;
use serde_json::Value;

use super::Exact;
use crate::decode::{self, Input, Received};
use crate::encode::{Outgoing, Reply};
use crate::types::{Accept, Binary, Uploads};
use crate::{Caller, Error, PageRequest, RequestHead, Result};

pub struct Call {
    pub(crate) request: RequestHead,
    pub(crate) privileges: Vec<bool>,
    pub(crate) input: Input,
    pub(crate) outgoing: Outgoing,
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
        let name = &self.outgoing.operation.parameters[index].field.name;
        decode::typed(
            self.input.parameters[index].take().unwrap_or_default(),
            Some(name),
        )
    }

    pub fn privilege(&self, index: usize) -> bool {
        self.privileges.get(index) == Some(&true)
    }

    pub fn page_request(&mut self) -> Result<PageRequest> {
        self.input
            .page
            .take()
            .ok_or_else(|| Error::internal("a paged operation was reached with no page request"))
    }

    pub fn accept(&self) -> Accept {
        let successes = self
            .outgoing
            .operation
            .responses
            .iter()
            .filter(|response| response.status.usual_code() < 400);
        let offered = successes
            .flat_map(|response| &response.contents)
            .map(|content| content.media_type.as_str());
        Accept::negotiate(self.request.header("accept").unwrap_or_default(), offered)
    }

    /// The index of the body's media type, if there is a body.
    pub fn media(&self) -> Option<usize> {
        self.input.body.as_ref().map(|(index, _)| *index)
    }

    pub fn body<T: DeserializeOwned>(&mut self) -> Result<T> {
        match self.input.body.take() {
            Some((_, Received::Valid(value, uploads))) => {
                uploads.while_decoding(|| decode::typed(value, None))
            }
            Some((index, Received::Unjudged(bytes))) => {
                let content = self
                    .outgoing
                    .operation
                    .body
                    .as_ref()
                    .and_then(|body| body.contents.get(index));
                decode::typed(
                    decode::judge_json(&self.request.0, content.ok_or_else(wrong_kind)?, &bytes)?,
                    None,
                )
            }
            _ => Err(wrong_kind()),
        }
    }

    /// The fast path: a body that decodes exactly and passes `is_valid` is one that the judge would accept.
    pub fn exact_body<T: Exact + DeserializeOwned>(
        &mut self,
        is_valid: impl FnOnce(&T) -> bool,
    ) -> Result<T> {
        if let Some((_, Received::Unjudged(bytes))) = &self.input.body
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
            Some((_, Received::Binary(binary))) => Ok(binary),
            _ => Err(wrong_kind()),
        }
    }

    /// Starts the operation's response with this index.
    pub fn reply(self, response: usize) -> Reply {
        Reply::new(self.outgoing, response)
    }
}

fn wrong_kind() -> Error {
    Error::internal("the generated code and its route table disagree about a body")
}

/// A value for an `x-validate` check.
pub struct Candidate {
    pub(crate) value: Value,
    pub(crate) field: String,
    pub(crate) uploads: Uploads,
    pub(crate) request: RequestHead,
}

impl Candidate {
    pub fn into_parts<T: DeserializeOwned>(self) -> Result<(T, RequestHead)> {
        let value = self
            .uploads
            .while_decoding(|| decode::typed(self.value, Some(&self.field)))?;
        Ok((value, self.request))
    }
}
