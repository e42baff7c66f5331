//! Does a change once, however often its request is sent with one `Idempotency-Key`.

mod fingerprint;
mod memory;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use bytes::Bytes;
use http_body::Body as _;
use http_body_util::combinators::BoxBody;
pub(crate) use memory::MemoryStore;
use poem::Response;
use poem::http::{HeaderName, HeaderValue, StatusCode};
use serde::{Deserialize, Serialize};
use sestina_common::{Claim, IdempotencyStore, Message};
use sestina_table::{Location, Operation, is_change};
use sha2::{Digest, Sha256};

use crate::base::headers::IDEMPOTENCY_KEY;
use crate::base::{Error, Result};
use crate::request::{Input, RequestHead};

const MOST_REMEMBERED_BYTES: u64 = 1 << 20;

pub(crate) struct IdempotencyKey {
    key: [u8; 32],
    fingerprint: String,
}

/// Marks a response for which no handler ran.
#[derive(Clone)]
pub(crate) struct Replayed;

/// Stores keep this as JSON, so a later release must still read it.
#[derive(Serialize, Deserialize)]
struct Remembered {
    fingerprint: String,
    status: u16,
    /// The values and the body are in Base64.
    headers: Vec<(String, String)>,
    /// `None` for a stream, and for one that is too large.
    body: Option<String>,
}

pub(crate) fn takes_key(operation: &Operation) -> bool {
    let mut headers = operation
        .parameters
        .iter()
        .filter(|parameter| parameter.location == Location::Header);
    headers.any(|header| header.field.name.eq_ignore_ascii_case(IDEMPOTENCY_KEY))
        && is_change(&operation.method)
}

/// The request's key, if it has one. `context` is the context path of an operation that takes a
/// key.
pub(crate) async fn key(
    request: &RequestHead,
    context: Option<&str>,
    input: &mut Input,
) -> Result<Option<IdempotencyKey>> {
    match context {
        Some(context) => Box::pin(IdempotencyKey::of(request, context, input)).await,
        None => Ok(None),
    }
}

/// Runs the handler, unless an earlier request with this key has been answered.
pub(crate) async fn once(
    key: Option<IdempotencyKey>,
    store: &dyn IdempotencyStore,
    handler: impl Future<Output = Result<Response>>,
) -> Result<Response> {
    match key {
        Some(key) => Box::pin(key.once(store, handler)).await,
        None => handler.await,
    }
}

impl IdempotencyKey {
    /// A key is its caller's own, for one operation.
    async fn of(request: &RequestHead, context: &str, input: &mut Input) -> Result<Option<Self>> {
        let Some(key) = request
            .context
            .headers
            .get(IDEMPOTENCY_KEY)
            .filter(|key| !key.is_empty())
        else {
            return Ok(None);
        };
        let caller = request
            .caller()
            .map(|caller| (caller.subject(), caller.tenant()));
        let scope = serde_json::to_vec(&(context, request.operation_id(), caller))
            .map_err(Error::internal)?;
        let scoped = Sha256::new().chain_update(scope).chain_update(key);
        // With the key, which is not stored, so that a password in the body can't be guessed from
        // it.
        let fingerprint = STANDARD.encode(fingerprint::of(scoped.clone(), request, input).await?);
        Ok(Some(Self {
            key: scoped.finalize().into(),
            fingerprint,
        }))
    }

    /// Only a success is remembered. A refusal frees the key, and a failure also undoes what the
    /// handler wrote.
    async fn once(
        self,
        store: &dyn IdempotencyStore,
        handler: impl Future<Output = Result<Response>>,
    ) -> Result<Response> {
        let held = match store.claim(self.key).await? {
            Claim::Answered(answer) => {
                return self.replay(serde_json::from_str(&answer).map_err(Error::internal)?);
            }
            Claim::Held(held) => held,
        };
        let mut outcome = held.ambient().around(handler).await;
        let answer = match &mut outcome {
            Ok(response) if response.status().as_u16() < 400 => {
                Some(self.remember(response).await?)
            }
            Ok(response) if response.status().is_client_error() => None,
            Err(error) if error.status().is_client_error() => None,
            _ => return outcome,
        };
        let is_success = answer.is_some();
        match held.finish(answer).await {
            Err(error) if is_success => Err(error.into()),
            // A refusal is true whether or not its transaction commits.
            _ => outcome,
        }
    }

    async fn remember(self, response: &mut Response) -> Result<String> {
        let body: BoxBody<_, _> = response.take_body().into();
        let is_kept = body
            .size_hint()
            .exact()
            .is_some_and(|length| length <= MOST_REMEMBERED_BYTES);
        let mut kept = None;
        response.set_body(body);
        if is_kept {
            let bytes = response
                .take_body()
                .into_bytes()
                .await
                .map_err(Error::internal)?;
            kept = Some(STANDARD.encode(&bytes));
            response.set_body(bytes);
        }
        let headers = response
            .headers()
            .iter()
            .map(|(name, value)| (name.to_string(), STANDARD.encode(value)));
        let remembered = Remembered {
            fingerprint: self.fingerprint,
            status: response.status().as_u16(),
            headers: headers.collect(),
            body: kept,
        };
        serde_json::to_string(&remembered).map_err(Error::internal)
    }

    fn replay(self, first: Remembered) -> Result<Response> {
        if first.fingerprint != self.fingerprint {
            let message = Message::new("key-reused");
            return Err(Error::new(
                StatusCode::UNPROCESSABLE_ENTITY,
                "IDEMPOTENCY_KEY_REUSED",
                message,
            ));
        }
        let body = first
            .body
            .ok_or_else(|| Error::conflict("ALREADY_DONE", Message::new("answer-not-kept")))?;
        let decoded = |text: &str| {
            STANDARD
                .decode(text)
                .map(Bytes::from)
                .map_err(Error::internal)
        };
        let mut response =
            Response::from(StatusCode::from_u16(first.status).map_err(Error::internal)?);
        for (name, value) in first.headers {
            let value =
                HeaderValue::from_maybe_shared(decoded(&value)?).map_err(Error::internal)?;
            response
                .headers_mut()
                .append(HeaderName::try_from(name).map_err(Error::internal)?, value);
        }
        response
            .headers_mut()
            .insert("idempotent-replayed", HeaderValue::from_static("true"));
        response.set_body(decoded(&body)?);
        response.extensions_mut().insert(Replayed);
        Ok(response)
    }
}
