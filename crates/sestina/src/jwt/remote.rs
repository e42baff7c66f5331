//! An issuer's keys, over HTTP.

use std::net::IpAddr;
use std::time::Duration;

use reqwest::{Client, Url};
use serde_json::Value;

use super::KeySource;
use crate::{Error, Result, StartError};

const TIMEOUT: Duration = Duration::from_secs(5);
const MOST_BYTES: usize = 1 << 20;

pub(super) struct Remote {
    client: Client,
    url: Url,
    /// Set when `url` is this issuer's discovery document, and not the keys themselves.
    issuer: Option<String>,
}

impl Remote {
    pub fn at(url: &str) -> Result<Self, StartError> {
        let url = Url::parse(url).ok().filter(|url| ["http", "https"].contains(&url.scheme()));
        let url =
            url.ok_or_else(|| StartError::new("the issuer's keys need an http or https URL: set JWT_JWKS_URL"))?;
        let host = url.host_str().unwrap_or_default().trim_matches(['[', ']']);
        let is_loopback = host == "localhost" || host.parse().is_ok_and(|address: IpAddr| address.is_loopback());
        #[allow(deprecated, reason = "ring has no post-quantum key exchange, and builds far sooner than aws-lc")]
        let provider = rustls::crypto::ring::default_provider();
        // It fails only if the program has chosen a provider already.
        drop(provider.install_default());
        let mut client = Client::builder().timeout(TIMEOUT).https_only(url.scheme() == "https");
        if url.scheme() == "http" {
            // A machine with no root certificates can still do without TLS.
            client = client.tls_certs_only([]);
            if !is_loopback {
                tracing::warn!(host, "the issuer's keys are fetched without TLS");
            }
        }
        Ok(Self { client: if is_loopback { client.no_proxy() } else { client }.build()?, url, issuer: None })
    }

    pub fn discovered(issuer: &str) -> Result<Self, StartError> {
        let document = format!("{}/.well-known/openid-configuration", issuer.trim_end_matches('/'));
        Ok(Self { issuer: Some(issuer.to_owned()), ..Self::at(&document)? })
    }

    async fn get(&self, url: &str) -> Result<Value> {
        let failed = |error: reqwest::Error| Error::unavailable(error.without_url());
        let mut response =
            self.client.get(url).send().await.and_then(reqwest::Response::error_for_status).map_err(failed)?;
        let mut body = Vec::new();
        while let Some(chunk) = response.chunk().await.map_err(failed)? {
            body.extend_from_slice(&chunk);
            if body.len() > MOST_BYTES {
                return Err(Error::unavailable("the answer is too large"));
            }
        }
        serde_json::from_slice(&body).map_err(|_| Error::unavailable("the answer is not JSON"))
    }
}

impl KeySource for Remote {
    async fn jwks(&self) -> Result<Value> {
        let document = self.get(self.url.as_str()).await?;
        match (&self.issuer, document["jwks_uri"].as_str()) {
            (None, _) => Ok(document),
            (Some(issuer), Some(url)) if document["issuer"] == **issuer => self.get(url).await,
            (Some(_), Some(_)) => {
                Err(Error::unavailable(format!("the discovery document is of the issuer {}", document["issuer"])))
            }
            (Some(_), None) => Err(Error::unavailable("the discovery document has no jwks_uri")),
        }
    }
}
