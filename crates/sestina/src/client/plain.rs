//! Requests with no contract.

use bytes::Bytes;
use poem::http::header::{AUTHORIZATION, CONTENT_TYPE};
use poem::http::{HeaderMap, Method};
use serde::Serialize;

use super::bodies::Body;
use super::connection::Connection;
use super::forwarding;
use super::outgoing::OutgoingRequest;
use super::response::Response;
use super::styles::{escaped, set_header};
use crate::base::{Error, Result};
use crate::request::RequestHead;

/// A plain request. A mistake in building it is reported by [`send`](Self::send).
#[must_use]
pub struct Request {
    connection: Connection,
    outgoing: Result<OutgoingRequest>,
}

impl Connection {
    /// Starts a plain request, for an API with no contract. Each segment is escaped, so it may be
    /// any text.
    pub fn request(&self, method: Method, segments: &[&str]) -> Request {
        Request::new(self.clone(), method, segments)
    }
}

impl Request {
    fn new(connection: Connection, method: Method, segments: &[&str]) -> Self {
        let path = segments
            .iter()
            .map(|segment| format!("/{}", escaped(segment)))
            .collect();
        let outgoing = OutgoingRequest {
            method,
            path,
            query: Vec::new(),
            headers: HeaderMap::new(),
            body: Body::None,
        };
        Self {
            connection,
            outgoing: Ok(outgoing),
        }
    }

    /// Adds a pair to the query.
    pub fn query(self, name: &str, value: impl ToString) -> Self {
        self.with(|outgoing| {
            outgoing
                .query
                .push(format!("{}={}", escaped(name), escaped(&value.to_string())));
            Ok(())
        })
    }

    /// Sets a header.
    pub fn header(self, name: &str, value: &str) -> Self {
        self.with(|outgoing| set_header(&mut outgoing.headers, name, value))
    }

    /// Sends this as JSON.
    pub fn json(self, body: &impl Serialize) -> Self {
        match serde_json::to_vec(body) {
            Ok(json) => self.body("application/json", json),
            Err(error) => self.with(|_| Err(Error::internal(error))),
        }
    }

    /// Sends these bytes.
    pub fn body(self, media_type: &str, bytes: impl Into<Bytes>) -> Self {
        self.header(CONTENT_TYPE.as_str(), media_type)
            .with(|outgoing| {
                outgoing.body = Body::Bytes(bytes.into());
                Ok(())
            })
    }

    /// Gives the answer whatever its status.
    ///
    /// # Errors
    /// 503 if the service can't be reached, and 504 if it does not answer in time.
    pub async fn send(self) -> Result<Response> {
        let mut outgoing = self.outgoing?;
        let served = RequestHead::current();
        if self.connection.forwards_credential
            && let Some(served) = &served
        {
            forwarding::add_all(served, &mut outgoing)?;
        } else if !outgoing.headers.contains_key(AUTHORIZATION)
            && let Some(token) = self.connection.credential("").await?
        {
            set_header(
                &mut outgoing.headers,
                AUTHORIZATION.as_str(),
                &format!("Bearer {token}"),
            )?;
        }
        self.connection.send(outgoing, served.as_ref()).await
    }

    fn with(mut self, change: impl FnOnce(&mut OutgoingRequest) -> Result<()>) -> Self {
        self.outgoing = self
            .outgoing
            .and_then(|mut outgoing| change(&mut outgoing).map(|()| outgoing));
        self
    }
}
