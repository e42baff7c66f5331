//! What every HTTP client of the runtime starts from.

use std::net::IpAddr;

use reqwest::{Client, ClientBuilder, Url};

/// A client for this URL's scheme. It uses no proxy for this machine.
pub(crate) fn client_for(url: &Url) -> ClientBuilder {
    #[allow(
        deprecated,
        reason = "ring has no post-quantum key exchange, and builds far sooner than aws-lc"
    )]
    let provider = rustls::crypto::ring::default_provider();
    // It fails only if the program has chosen a provider already.
    drop(provider.install_default());
    let client = if is_loopback(url) {
        Client::builder().no_proxy()
    } else {
        Client::builder()
    };
    // Firewalls refuse a request with none.
    let client = client.user_agent(concat!("sestina/", env!("CARGO_PKG_VERSION")));
    // A machine with no root certificates can still do without TLS.
    if url.scheme() == "https" {
        client.https_only(true)
    } else {
        client.tls_certs_only([])
    }
}

pub(crate) fn is_loopback(url: &Url) -> bool {
    let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
    host == "localhost"
        || host
            .parse()
            .is_ok_and(|address: IpAddr| address.is_loopback())
}

#[cfg(feature = "discovery")]
pub(crate) fn http_url(text: &str) -> Option<Url> {
    let is_http = |url: &Url| ["http", "https"].contains(&url.scheme());
    Url::parse(text).ok().filter(is_http)
}

/// The error is for a log, and holds nothing of the URL or the body.
#[cfg(feature = "discovery")]
pub(crate) async fn read_json(
    mut response: reqwest::Response,
    most_bytes: usize,
) -> Result<serde_json::Value, String> {
    let failed = |error: reqwest::Error| super::chain(&error.without_url());
    let mut body = Vec::new();
    while let Some(chunk) = response.chunk().await.map_err(failed)? {
        body.extend_from_slice(&chunk);
        if body.len() > most_bytes {
            return Err("the answer is too large".to_owned());
        }
    }
    serde_json::from_slice(&body).map_err(|_| "the answer is not JSON".to_owned())
}
