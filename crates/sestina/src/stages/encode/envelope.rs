//! What an `x-envelope` says beside its data.

use std::sync::PoisonError;

use serde::Serialize;
use serde_json::Value;
use sestina_common::Message;
use sestina_table::{Envelope, EnvelopeFact};

use super::layout::Facts;
use crate::base::messages::Catalog;
use crate::request::RequestContext;

const MESSAGE_KEY: &str = "envelope-message";

/// Sets the `message` of the `x-envelope` in which this request is answered. Call it in a handler.
/// It is translated as an error's is.
///
/// ```
/// # use sestina::Message;
/// sestina::set_envelope_message(Message::new("brand.created").with("name", "Acme"));
/// ```
pub fn set_envelope_message(message: impl Into<Message>) {
    if let Some(request) = RequestContext::current() {
        *request
            .envelope_message
            .lock()
            .unwrap_or_else(PoisonError::into_inner) = Some(Box::new(message.into()));
    }
}

pub(super) struct EnvelopeFacts<'a> {
    request: &'a RequestContext,
    message: String,
    /// That of the message, if the request had a say in it.
    pub language: Option<&'a str>,
}

impl<'a> EnvelopeFacts<'a> {
    pub fn new(
        envelope: &'static Envelope,
        request: &'a RequestContext,
        catalog: &'a Catalog,
    ) -> Self {
        let of_handler = request.take_envelope_message();
        let of_catalog = || {
            let own_key = format!("{MESSAGE_KEY}-{}", request.operation_id()?);
            let key = [own_key, MESSAGE_KEY.to_owned()]
                .into_iter()
                .find(|key| catalog.has(key))?;
            Some(Message::new(key).or(envelope.message.as_str()))
        };
        let translated = of_handler
            .map(|message| *message)
            .or_else(of_catalog)
            .map(|message| catalog.reader(&request.headers).translate(&message));
        match translated {
            Some((message, language)) => Self {
                request,
                message,
                language: Some(language),
            },
            None => Self {
                request,
                message: envelope.message.clone(),
                language: None,
            },
        }
    }
}

impl Facts<EnvelopeFact> for EnvelopeFacts<'_> {
    fn get(&self, fact: EnvelopeFact) -> Option<Value> {
        Some(Value::from(match fact {
            EnvelopeFact::Message => self.message.as_str(),
            EnvelopeFact::Path => self.request.uri.path(),
            EnvelopeFact::RequestId => self.request.id(),
        }))
    }
}

/// Writes no more than the first few bytes to find out.
pub(super) fn is_null(value: &impl Serialize) -> bool {
    let mut start = [0; 4];
    serde_json::to_writer(start.as_mut_slice(), value).is_ok() && start == *b"null"
}
