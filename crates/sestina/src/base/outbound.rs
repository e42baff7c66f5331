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
