//! Another service's response, and the errors that reading it can give.

use std::time::Duration;

use bytes::{Bytes, BytesMut};
use futures_util::{StreamExt, stream};
use poem::http::StatusCode;
use poem::http::header::{CONTENT_ENCODING, CONTENT_TYPE, RETRY_AFTER};
use serde::de::DeserializeOwned;
use serde_json::Value;
use sestina_common::Message;
use tokio::time::{Instant, timeout, timeout_at};

use crate::base::generated::tolerantly;
use crate::base::types::Binary;
use crate::base::{Error, FaultMessage, Result, chain, code_of, text};

const MOST_QUOTED_LETTERS: usize = 200;

/// An answer whose body has yet to be read.
pub struct Response {
    pub(super) inner: reqwest::Response,
    pub(super) deadline: Instant,
    pub(super) timeout: Duration,
    pub(super) most_bytes: usize,
    /// Whether the caller set `Accept-Encoding`, and so undoes a coding themselves.
    pub(super) may_be_coded: bool,
    /// What the request had that may be secret, and that a refusal might repeat.
    pub(super) secrets: Vec<String>,
}

impl Response {
    /// The status.
    pub fn status(&self) -> StatusCode {
        self.inner.status()
    }

    /// A header's first value, if it is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        str::from_utf8(self.inner.headers().get(name)?.as_bytes()).ok()
    }

    /// Turns a 4xx or a 5xx into an error with the same status, code, message and details.
    pub async fn success(mut self) -> Result<Self> {
        let status = self.status();
        if status.as_u16() < 400 {
            return Ok(self);
        }
        let retry_after = self.inner.headers().get(RETRY_AFTER).cloned();
        let mut cause = format!(
            "{} answered {status}",
            self.inner.url().origin().ascii_serialization()
        );
        let secrets = std::mem::take(&mut self.secrets);
        let bytes = self.bytes().await.unwrap_or_default();
        let body = parsed(&bytes).ok();
        if body.is_none() && !bytes.is_empty() {
            cause = format!("{cause}: {}", start_of(&bytes, &secrets));
        }
        let error = remote_error(status, body).with_cause(cause);
        Err(retry_after.into_iter().fold(error, |error, seconds| {
            error.with_header(RETRY_AFTER, seconds)
        }))
    }

    /// Reads the body as JSON. One that is not a `T` is a 502.
    pub async fn json<T: DeserializeOwned>(self) -> Result<T> {
        typed(parsed(&self.bytes().await?)?)
    }

    /// Reads the body as text, in the charset that it names.
    pub async fn text(self) -> Result<String> {
        let media_type = self
            .header(CONTENT_TYPE.as_str())
            .and_then(|text| text.parse::<mime::Mime>().ok());
        let charset = media_type.and_then(|own| {
            encoding_rs::Encoding::for_label(own.get_param(mime::CHARSET)?.as_str().as_bytes())
        });
        let bytes = self.bytes().await?;
        let text = charset
            .unwrap_or(encoding_rs::UTF_8)
            .decode_without_bom_handling_and_without_replacement(&bytes);
        Ok(text
            .ok_or_else(|| Error::bad_gateway("the answer is not text in its charset"))?
            .into_owned())
    }

    /// Reads the body, within the call's time and the connection's body limit.
    pub async fn bytes(mut self) -> Result<Bytes> {
        self.require_no_coding()?;
        let mut bytes = BytesMut::new();
        while let Some(chunk) = timeout_at(self.deadline, self.inner.chunk())
            .await
            .map_err(stalled)?
            .map_err(failed)?
        {
            if bytes.len() + chunk.len() > self.most_bytes {
                return Err(Error::bad_gateway(format!(
                    "the answer is over {} bytes",
                    self.most_bytes
                )));
            }
            bytes.extend_from_slice(&chunk);
        }
        Ok(bytes.freeze())
    }

    /// Streams the body, of any size. The time-out applies to each chunk.
    pub fn binary(self) -> Binary {
        let media_type = self.header(CONTENT_TYPE.as_str()).map(str::to_owned);
        let chunks = stream::try_unfold(self, |mut own| async move {
            own.require_no_coding()?;
            let chunk = timeout(own.timeout, own.inner.chunk())
                .await
                .map_err(stalled)?
                .map_err(failed)?;
            Ok(chunk.map(|chunk| (chunk, own)))
        });
        media_type.into_iter().fold(
            Binary::from_stream(chunks.boxed()),
            Binary::with_content_type,
        )
    }

    pub(super) fn require_no_coding(&self) -> Result<()> {
        let lines = self.inner.headers().get_all(CONTENT_ENCODING).into_iter();
        let mut codings = lines.map(|line| String::from_utf8_lossy(line.as_bytes()));
        let is_coding =
            |name: &str| !["", "identity"].contains(&name.trim().to_lowercase().as_str());
        let has_body = self.inner.content_length() != Some(0);
        match codings.find(|name| is_coding(name)) {
            Some(coding) if has_body && !self.may_be_coded => Err(Error::bad_gateway(format!(
                "the answer has the coding {coding:?}, which was not asked for"
            ))),
            _ => Ok(()),
        }
    }
}

/// For a log: on one line, and with no secret.
fn start_of(body: &[u8], secrets: &[String]) -> String {
    let mut text = String::from_utf8_lossy(body).into_owned();
    for secret in secrets {
        text = text.replace(secret, "***");
    }
    let start: String = text.trim().chars().take(MOST_QUOTED_LETTERS).collect();
    start.replace(char::is_control, " ")
}

/// Reads our own error body, RFC 9457's, and the common `{code, message}`.
fn remote_error(status: StatusCode, body: Option<Value>) -> Error {
    let field = |name: &str| body.as_ref()?.get(name);
    let text = |names: &[&str]| {
        names
            .iter()
            .find_map(|name| field(name)?.as_str())
            .map(str::to_owned)
    };
    let reason = status.canonical_reason().unwrap_or("Remote error");
    let code = text(&["code", "error"]).unwrap_or_else(|| code_of(status));
    let mut error = Error::new(status, code, "");
    // With no key, so that a catalog here does not replace the other service's words.
    error.0.message =
        Message::from(text(&["message", "detail", "title"]).unwrap_or_else(|| reason.to_owned()));
    let details = ["details", "errors"]
        .iter()
        .find_map(|name| field(name)?.as_object())
        .into_iter()
        .flatten();
    let fault = |(name, text): (&String, &Value)| {
        Some(FaultMessage {
            field: name.clone(),
            keyword: "custom",
            message: text.as_str()?.into(),
        })
    };
    error.0.faults.extend(details.filter_map(fault));
    error.0.remote_body = body;
    error
}

pub(super) fn parsed(bytes: &[u8]) -> Result<Value> {
    serde_json::from_slice(bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes))
        .map_err(|error| Error::bad_gateway(format!("the answer is not JSON: {error}")))
}

pub(super) fn typed<T: DeserializeOwned>(value: Value) -> Result<T> {
    tolerantly(|| text::typed(value, None)).map_err(|refusal| {
        let fields = Vec::from_iter(refusal.details().into_keys()).join(", ");
        Error::bad_gateway(format!(
            "the answer is not of the expected type, at `{fields}`"
        ))
    })
}

fn stalled(_: tokio::time::error::Elapsed) -> Error {
    Error::timed_out("the answer's body did not arrive in time")
}

/// Only the origin is kept, since a query may hold a key.
pub(super) fn failed(error: reqwest::Error) -> Error {
    let origin = error
        .url()
        .map(|url| url.origin().ascii_serialization())
        .unwrap_or_default();
    let is_timeout = error.is_timeout();
    let cause = format!("{origin}: {}", chain(&error.without_url()));
    if is_timeout {
        Error::timed_out(cause)
    } else {
        Error::unavailable(cause)
    }
}

impl std::fmt::Debug for Response {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Response")
            .field("status", &self.inner.status())
            .finish_non_exhaustive()
    }
}
