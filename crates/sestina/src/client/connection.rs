//! Sends a request: the pool, the deadline, retries, and what is passed on.

use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use percent_encoding::percent_decode_str;
use poem::http::header::{ACCEPT_ENCODING, ACCEPT_LANGUAGE, AUTHORIZATION};
use poem::http::{HeaderName, StatusCode};
use reqwest::{Client, Url, redirect};
use sestina_common::Message;
use tokio::time::{Instant, timeout_at};
use uuid::Uuid;

use super::address::{Address, Resolver, base_url};
use super::outgoing::OutgoingRequest;
use super::response::{Response, failed};
use super::tokens::{DynTokenSource, TokenSource};
use crate::base::headers::{IDEMPOTENCY_KEY, REQUEST_ID, TRACE_PARENT, retry_after};
use crate::base::{Error, Result, StartError, outbound};
use crate::discovery::Balancer;
use crate::request::RequestHead;
use sestina_common::Trace;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const FIRST_PAUSE: Duration = Duration::from_millis(50);
const LONGEST_TIMEOUT: Duration = Duration::from_secs(365 * 86_400);

/// The way to one service. Clones share its pool of connections.
#[derive(Clone)]
#[must_use]
pub struct Connection {
    address: Address,
    pool: Arc<Pool>,
    timeout: Duration,
    retries: u32,
    most_bytes: usize,
    tokens: Option<Arc<dyn DynTokenSource>>,
    pub(super) forwards_credential: bool,
    /// The headers of the request being served that go on. With none, nor does its trace.
    pub(super) passed_on: Vec<HeaderName>,
}

#[derive(Default)]
struct Pool {
    /// By whether a URL has TLS, and whether it is on this machine.
    clients: [[OnceLock<Client>; 2]; 2],
    balancer: Balancer,
}

impl Connection {
    /// To the service at this base URL, which includes its context path.
    pub fn direct(url: &str) -> Result<Self, StartError> {
        Ok(Self::to(Address::Fixed(vec![base_url(url)?])))
    }

    /// To `{gateway}/{context}`.
    pub fn gateway(gateway: &str, context: &str) -> Result<Self, StartError> {
        Self::direct(&format!(
            "{}/{}",
            gateway.trim_end_matches('/'),
            context.trim_start_matches('/')
        ))
    }

    /// To wherever the resolver finds the service of this name.
    pub fn resolved(service: &str, resolver: impl Resolver) -> Self {
        Self::to(Address::Resolved(service.to_owned(), Arc::new(resolver)))
    }

    pub(super) fn to(address: Address) -> Self {
        Self {
            address,
            pool: Arc::default(),
            timeout: Duration::from_secs(10),
            retries: 2,
            most_bytes: 16 << 20,
            tokens: None,
            forwards_credential: false,
            passed_on: vec![REQUEST_ID, ACCEPT_LANGUAGE],
        }
    }

    /// How long a call may take with all of its retries, after which it fails with 504. It is 10
    /// seconds by default.
    pub fn timeout(self, timeout: Duration) -> Self {
        Self {
            timeout: timeout.min(LONGEST_TIMEOUT),
            ..self
        }
    }

    /// How often a call is sent again after a broken connection, 502, 503 or 504, if its method is
    /// idempotent or it has an `Idempotency-Key`. It is 2 by default. Unless it is 0, any call also
    /// goes on to the next instance if one takes no connection.
    pub fn retries(self, retries: u32) -> Self {
        Self { retries, ..self }
    }

    /// The most bytes of an answer that is read into memory. It is 16 MiB by default.
    pub fn body_limit(self, bytes: u64) -> Self {
        Self {
            most_bytes: usize::try_from(bytes).unwrap_or(usize::MAX),
            ..self
        }
    }

    /// Where credentials come from. A generated client sends them only to operations that take one.
    pub fn token(self, source: impl TokenSource) -> Self {
        Self {
            tokens: Some(Arc::new(source)),
            ..self
        }
    }

    /// Passes on the credential of the request that is being served, in the scheme that it came
    /// in: a bearer token, Basic, or a key in a header, a cookie or the query. Use it only for your
    /// own services. A [`token`](Self::token) never takes the place of a credential that the
    /// caller could have sent. It serves the other schemes, and calls outside of a request.
    pub fn forward_credential(self) -> Self {
        Self {
            forwards_credential: true,
            ..self
        }
    }

    pub(super) async fn credential(&self, scheme: &str) -> Result<Option<String>> {
        let Some(source) = &self.tokens else {
            return Ok(None);
        };
        tokio::time::timeout(self.timeout, source.token(scheme))
            .await
            .map_err(|_| Error::timed_out("no token came"))?
    }

    pub(super) async fn send(
        &self,
        mut outgoing: OutgoingRequest,
        served: Option<&RequestHead>,
    ) -> Result<Response> {
        // A URL parser would resolve these, and so call another operation.
        if outgoing
            .path
            .split('/')
            .any(|segment| [".", ".."].contains(&&*percent_decode_str(segment).decode_utf8_lossy()))
        {
            return Err(Error::invalid_field(
                "path",
                Message::new("unsendable").with("name", "path"),
            ));
        }
        for (name, served) in self
            .passed_on
            .iter()
            .filter_map(|name| Some((name, served?)))
        {
            if outgoing.headers.contains_key(name) {
                continue;
            }
            if name == REQUEST_ID {
                outgoing.headers.insert(name, served.context.id.clone());
                continue;
            }
            for line in served.context.headers.get_all(name) {
                outgoing.headers.append(name, line.clone());
            }
        }
        let trace = served
            .map(|served| served.context.trace)
            .or_else(Trace::current)
            // The header can't leave sampling open, and a "no" of ours would hold for everyone.
            .filter(|trace| trace.is_decided);
        if let Some(trace) = trace
            .filter(|_| !self.passed_on.is_empty() && !outgoing.headers.contains_key(TRACE_PARENT))
        {
            outgoing.headers.insert(
                TRACE_PARENT,
                trace.to_string().try_into().map_err(Error::internal)?,
            );
            // It belongs to the caller's trace, so it goes on only if that does.
            let continued = served.filter(|served| served.context.parent.is_some());
            for state in continued
                .into_iter()
                .flat_map(|served| served.context.headers.get_all("tracestate"))
            {
                outgoing.headers.append("tracestate", state.clone());
            }
        }
        let may_be_coded = outgoing.headers.contains_key(ACCEPT_ENCODING);
        outgoing.add_framing();

        let deadline = Instant::now() + self.timeout;
        let outcome = timeout_at(deadline, self.attempts(&mut outgoing, deadline)).await;
        let inner = outcome.map_err(|_| {
            Error::timed_out(format!("{self:?} did not answer in {:?}", self.timeout))
        })??;
        if inner.status() == StatusCode::UNAUTHORIZED
            && let (Some(source), Some(sent)) = (&self.tokens, outgoing.headers.get(AUTHORIZATION))
            && let Some(token) = sent.to_str().ok().and_then(|it| it.strip_prefix("Bearer "))
        {
            source.note_refusal(token);
        }
        let is_refusal = inner.status().as_u16() >= 400;
        Ok(Response {
            secrets: if is_refusal {
                outgoing.secrets()
            } else {
                Vec::new()
            },
            may_be_coded,
            inner,
            deadline,
            timeout: self.timeout,
            most_bytes: self.most_bytes,
        })
    }

    async fn attempts(
        &self,
        outgoing: &mut OutgoingRequest,
        deadline: Instant,
    ) -> Result<reqwest::Response> {
        let is_idempotent =
            outgoing.method.is_idempotent() || outgoing.headers.contains_key(IDEMPOTENCY_KEY);
        let retries = if is_idempotent && outgoing.body.can_repeat() {
            self.retries
        } else {
            0
        };
        let balancer = &self.pool.balancer;
        let first_turn = balancer.next_turn();
        let mut attempt = 0;
        loop {
            let instances = self.address.instances().await?;
            let instance = balancer.choose(&instances, first_turn.wrapping_add(attempt as usize));
            let mut url = instance.clone();
            url.set_path(&format!(
                "{}{}",
                url.path().trim_end_matches('/'),
                outgoing.path
            ));
            url.set_query(
                Some(outgoing.query.join("&").as_str()).filter(|query| !query.is_empty()),
            );
            let request = self
                .client(&url)?
                .request(outgoing.method.clone(), url)
                .headers(outgoing.headers.clone());
            let outcome = outgoing.body.attach_to(request).await?.send().await;
            // Nothing was sent, so another instance may have it whatever its method.
            if outcome.as_ref().is_err_and(reqwest::Error::is_connect)
                && balancer.note_unreachable(instance, &instances)
                && outgoing.body.can_repeat()
                && self.retries > 0
            {
                continue;
            }
            match pause_after(&outcome, attempt).filter(|_| attempt < retries) {
                Some(pause) if pause < deadline.saturating_duration_since(Instant::now()) => {
                    tokio::time::sleep(pause).await
                }
                _ => return outcome.map_err(failed),
            }
            attempt += 1;
        }
    }

    fn client(&self, url: &Url) -> Result<&Client> {
        let slot = &self.pool.clients[usize::from(url.scheme() == "https")]
            [usize::from(outbound::is_loopback(url))];
        if let Some(client) = slot.get() {
            return Ok(client);
        }
        // A redirect is an answer that a contract may declare, and following it could take a
        // credential elsewhere.
        let client = outbound::client_for(url)
            .redirect(redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT);
        let client = client.build().map_err(Error::internal)?;
        Ok(slot.get_or_init(|| client))
    }
}

/// How long to wait before another attempt, if one could help.
fn pause_after(outcome: &reqwest::Result<reqwest::Response>, attempt: u32) -> Option<Duration> {
    let passing = [
        StatusCode::BAD_GATEWAY,
        StatusCode::SERVICE_UNAVAILABLE,
        StatusCode::GATEWAY_TIMEOUT,
    ];
    let asked = match outcome {
        Ok(response) if !passing.contains(&response.status()) => return None,
        Ok(response) => retry_after(response.headers()),
        Err(_) => None,
    };
    // Callers that failed together must not come back together.
    let jitter = 1.0 + f64::from(Uuid::now_v7().as_bytes()[15]) / 256.0;
    Some(asked.unwrap_or(FIRST_PAUSE.mul_f64(jitter) * (1 << attempt.min(6))))
}

impl fmt::Debug for Connection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.address {
            Address::Fixed(urls) => {
                f.write_str(&Vec::from_iter(urls.iter().map(Url::as_str)).join(" or "))
            }
            Address::Resolved(name, _) | Address::Registered { name, .. } => f.write_str(name),
        }
    }
}
