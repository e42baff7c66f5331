//! An issuer's keys, over HTTP.

use std::time::Duration;

use reqwest::{Client, Url};
use serde_json::Value;

use super::keys::KeySource;
use crate::base::{Error, Result, StartError, outbound};

const TIMEOUT: Duration = Duration::from_secs(5);
const MOST_BYTES: usize = 1 << 20;

pub(super) struct Remote {
    client: Client,
    url: Url,
    /// Set when `url` is this issuer's discovery document, and not the keys themselves.
    issuer: Option<String>,
}

pub(super) fn key_url(text: &str) -> Result<Url, StartError> {
    let url = Url::parse(text)
        .ok()
        .filter(|url| ["http", "https"].contains(&url.scheme()));
    url.ok_or_else(|| {
        StartError::new("the issuer's keys need an http or https URL: set JWT_JWKS_URL")
    })
}

impl Remote {
    pub fn at(url: &str) -> Result<Self, StartError> {
        let url = key_url(url)?;
        if url.scheme() == "http" && !outbound::is_loopback(&url) {
            tracing::warn!(
                host = url.host_str(),
                "the issuer's keys are fetched without TLS"
            );
        }
        Ok(Self {
            client: outbound::client_for(&url).timeout(TIMEOUT).build()?,
            url,
            issuer: None,
        })
    }

    pub fn discovered(issuer: &str) -> Result<Self, StartError> {
        let document = format!(
            "{}/.well-known/openid-configuration",
            issuer.trim_end_matches('/')
        );
        Ok(Self {
            issuer: Some(issuer.to_owned()),
            ..Self::at(&document)?
        })
    }

    async fn get(&self, url: &str) -> Result<Value> {
        let failed = |error: reqwest::Error| Error::unavailable(error.without_url());
        let mut response = self
            .client
            .get(url)
            .send()
            .await
            .and_then(reqwest::Response::error_for_status)
            .map_err(failed)?;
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
            (Some(_), Some(_)) => Err(Error::unavailable(format!(
                "the discovery document is of the issuer {}",
                document["issuer"]
            ))),
            (Some(_), None) => Err(Error::unavailable("the discovery document has no jwks_uri")),
        }
    }
}
