//! A URL of a token issuer, which may name a service of the registry in place of a host.

use std::sync::OnceLock;
use std::time::Duration;

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use reqwest::header::{ACCEPT, CONTENT_TYPE};
use reqwest::{Client, RequestBuilder, Response, Url, redirect};
use serde_json::Value;

use super::balancer::Balancer;
use super::registry::{Registry, SCHEME, needs_registry};
use crate::base::{Error, Result, StartError, chain, outbound};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const TIMEOUT: Duration = Duration::from_secs(5);
const MOST_BYTES: usize = 1 << 20;
const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'.').remove(b'_');

pub(crate) struct RemoteUrl {
    url: Url,
    registry: Option<Registry>,
    balancer: Balancer,
    /// By whether a URL has TLS, whether it is on this machine, and whether it gets a secret.
    clients: [[[OnceLock<Client>; 2]; 2]; 2],
}

/// How this service logs in to an issuer, as one of its OAuth clients.
pub(crate) struct ClientLogin {
    pub id: String,
    pub secret: String,
    /// As `client_secret_post`, and not as `client_secret_basic`.
    pub is_in_body: bool,
}

impl RemoteUrl {
    /// `what` names the URL in an error, which must not repeat it.
    pub fn new(what: &str, text: &str, registry: Option<&Registry>) -> Result<Self, StartError> {
        let url = Self::parse(text)
            .ok_or_else(|| StartError::new(format!("{what} must be an http or https URL")))?;
        if url.scheme() == SCHEME && registry.is_none() {
            return Err(needs_registry(what));
        }
        if url.scheme() == "http" && !outbound::is_loopback(&url) {
            tracing::warn!(host = url.host_str(), "{what} has no TLS");
        }
        Ok(Self {
            url,
            registry: registry.cloned(),
            balancer: Balancer::default(),
            clients: Default::default(),
        })
    }

    pub fn parse(text: &str) -> Option<Url> {
        let is_known = |url: &Url| ["http", "https", SCHEME].contains(&url.scheme());
        Url::parse(text).ok().filter(is_known).filter(Url::has_host)
    }

    /// A URL that this one's document names. If this one has TLS, so must that.
    pub fn linked(&self, text: &str) -> Result<Self> {
        let is_as_safe = |url: &Url| self.url.scheme() != "https" || url.scheme() == "https";
        let url = outbound::http_url(text).filter(is_as_safe);
        Ok(Self {
            url: url.ok_or_else(|| Error::unavailable("its document names an unsafe URL"))?,
            registry: self.registry.clone(),
            balancer: Balancer::default(),
            clients: Default::default(),
        })
    }

    /// Every failure is a 503, with the cause for the log.
    pub async fn get(&self) -> Result<Value> {
        self.call(|url| Ok(self.client(&url, false)?.get(url)))
            .await
    }

    /// Like [`get`](Self::get), with a form.
    pub async fn post(&self, login: &ClientLogin, form: &[(&str, &str)]) -> Result<Value> {
        let mut form = form.to_vec();
        if login.is_in_body {
            form.push(("client_id", &login.id));
            form.push(("client_secret", &login.secret));
        }
        let pair = |(name, value): (&str, &str)| format!("{}={}", escaped(name), escaped(value));
        let body = Vec::from_iter(form.into_iter().map(pair)).join("&");

        self.call(|url| {
            let mut request = self.client(&url, true)?.post(url);
            if !login.is_in_body {
                // OAuth has both escaped before they are joined (RFC 6749, section 2.3.1).
                request = request.basic_auth(escaped(&login.id), Some(escaped(&login.secret)));
            }
            let request = request.header(CONTENT_TYPE, "application/x-www-form-urlencoded");
            Ok(request.body(body.clone()))
        })
        .await
    }

    /// Tries one instance after another, until one answers.
    async fn call(&self, request: impl Fn(Url) -> Result<RequestBuilder>) -> Result<Value> {
        let mut failure = String::new();
        let instances = self.instances().await?;
        let turn = self.balancer.next_turn();
        for attempt in 0..instances.len() {
            let url = self.balancer.choose(&instances, turn.wrapping_add(attempt));
            let request = request(url.clone())?.header(ACCEPT, "application/json");
            let outcome = match request.send().await {
                Ok(response) => read(response).await,
                Err(error) => {
                    self.balancer.note_unreachable(url, &instances);
                    Err(chain(&error.without_url()))
                }
            };
            match outcome {
                Ok(answer) => return Ok(answer),
                Err(cause) => failure = cause,
            }
        }
        Err(Error::unavailable(failure))
    }

    async fn instances(&self) -> Result<Vec<Url>> {
        let url = &self.url;
        let name = url.host_str().unwrap_or_default();
        let is_service = url.scheme() == SCHEME;
        // Spring's settings name a service as `http://auth-service/…`, which DNS may know instead.
        let may_be_service = url.scheme() == "http"
            && url.port().is_none()
            && !name.contains(['.', ':'])
            && !outbound::is_loopback(url);
        let listed = match &self.registry {
            Some(registry) if is_service => Some(registry.urls(name, Some(url.path())).await?),
            Some(registry) if may_be_service => registry.urls_if_listed(name, url.path()).await,
            _ => None,
        };

        let mut urls = listed.unwrap_or_else(|| vec![url.clone()]);
        urls.iter_mut().for_each(|own| own.set_query(url.query()));
        Ok(urls)
    }

    fn client(&self, url: &Url, gets_secret: bool) -> Result<&Client> {
        let by_scheme = &self.clients[usize::from(url.scheme() == "https")];
        let slot = &by_scheme[usize::from(outbound::is_loopback(url))][usize::from(gets_secret)];
        if let Some(client) = slot.get() {
            return Ok(client);
        }
        let mut client = outbound::client_for(url)
            .connect_timeout(CONNECT_TIMEOUT)
            .timeout(TIMEOUT);
        if gets_secret {
            // A redirect would take the form, with its token or secret, to another host.
            client = client.redirect(redirect::Policy::none());
        }
        let client = client.build().map_err(Error::unavailable)?;
        Ok(slot.get_or_init(|| client))
    }
}

async fn read(response: Response) -> Result<Value, String> {
    let status = response.status();
    let answer = outbound::read_json(response, MOST_BYTES).await;
    if status.is_success() {
        return answer;
    }
    // OAuth's code says what is wrong, as `invalid_client` does. A description may quote a secret.
    let answer = answer.unwrap_or_default();
    let is_code = |text: &&str| {
        let is_word = |word: &str| word.bytes().all(|byte| byte.is_ascii_lowercase());
        text.len() < 40 && text.split('_').all(is_word)
    };
    Err(match answer["error"].as_str().filter(is_code) {
        Some(code) => format!("it answered {status}: {code}"),
        None => format!("it answered {status}"),
    })
}

fn escaped(text: &str) -> String {
    utf8_percent_encode(text, ESCAPED).to_string()
}
