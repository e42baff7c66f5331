//! Eureka's servers. They replicate, so one is used until it fails.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use percent_encoding::percent_decode_str;
use reqwest::header::ACCEPT;
use reqwest::{Client, Method, RequestBuilder, Response, StatusCode, Url, redirect};

use super::settings::{URL, server_urls};
use crate::base::settings::Settings;
use crate::base::{StartError, chain, outbound};

const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
const TIMEOUT: Duration = Duration::from_secs(8);

pub(super) struct Servers {
    peers: Vec<Peer>,
    /// The one that answered last.
    preferred: AtomicUsize,
}

struct Peer {
    /// Without the login, so that it may be logged.
    url: Url,
    login: Option<(String, String)>,
    client: Client,
}

impl Servers {
    pub fn from_settings(settings: &Settings) -> Result<Option<Self>, StartError> {
        settings.check([&URL].into_iter())?;
        let Some(urls) = settings.get(&URL).and_then(server_urls) else {
            return Ok(None);
        };
        Ok(Some(Self {
            peers: urls.into_iter().map(Peer::new).collect::<Result<_, _>>()?,
            preferred: AtomicUsize::new(0),
        }))
    }

    pub fn urls(&self) -> impl Iterator<Item = &Url> {
        self.peers.iter().map(|peer| &peer.url)
    }

    /// The first answer that is a success, or that says that an instance is not known. `path` is
    /// below the server's URL, and may have a query.
    pub async fn send(
        &self,
        method: Method,
        path: &str,
        finish: impl Fn(RequestBuilder) -> RequestBuilder,
    ) -> Result<Response, String> {
        let is_for_an_instance = [Method::PUT, Method::DELETE].contains(&method);
        let first = self.preferred.load(Ordering::Relaxed);
        let mut failures = Vec::new();
        for turn in 0..self.peers.len() {
            let index = (first + turn) % self.peers.len();
            let peer = &self.peers[index];
            let failure = match finish(peer.request(method.clone(), path)).send().await {
                Ok(response) => {
                    let status = response.status();
                    if status.is_success() || is_for_an_instance && status == StatusCode::NOT_FOUND
                    {
                        self.preferred.store(index, Ordering::Relaxed);
                        return Ok(response);
                    }
                    refusal(status)
                }
                Err(error) => chain(&error.without_url()),
            };
            failures.push(format!("{}: {failure}", peer.url));
        }
        Err(failures.join("; "))
    }
}

impl Peer {
    fn new(mut url: Url) -> Result<Self, StartError> {
        let decoded = |text: &str| percent_decode_str(text).decode_utf8_lossy().into_owned();
        let user = decoded(url.username());
        let password = decoded(url.password().unwrap_or_default());
        // Neither can fail on an http URL.
        let _ = url.set_username("");
        let _ = url.set_password(None);

        let client = outbound::client_for(&url)
            .redirect(redirect::Policy::none())
            .connect_timeout(CONNECT_TIMEOUT)
            .timeout(TIMEOUT);
        Ok(Self {
            login: (!user.is_empty()).then_some((user, password)),
            client: client.build()?,
            url,
        })
    }

    fn request(&self, method: Method, path: &str) -> RequestBuilder {
        let mut url = self.url.clone();
        let base = url.path().trim_end_matches('/').to_owned();
        let (path, query) = path.split_once('?').unwrap_or((path, ""));
        url.set_path(&format!("{base}/{path}"));
        url.set_query(Some(query).filter(|query| !query.is_empty()));

        // Its default is XML.
        let request = self.client.request(method, url);
        let request = request.header(ACCEPT, "application/json");
        match &self.login {
            Some((user, password)) => request.basic_auth(user, Some(password)),
            None => request,
        }
    }
}

fn refusal(status: StatusCode) -> String {
    let hint = match status {
        StatusCode::NOT_FOUND => ": its URL usually ends in /eureka/",
        StatusCode::UNAUTHORIZED => ": put `user:password@` into its URL",
        _ => "",
    };
    format!("it answered {status}{hint}")
}
