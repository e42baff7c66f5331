//! An issuer's keys, over HTTP.

use serde_json::Value;

use super::keys::KeySource;
use crate::base::{Error, Result, StartError};
use crate::discovery::{Registry, RemoteUrl};

pub(super) struct Remote {
    url: RemoteUrl,
    /// Set when `url` is this issuer's discovery document, and not the keys themselves.
    issuer: Option<String>,
}

pub(super) fn check_url(text: &str) -> Result<(), StartError> {
    RemoteUrl::parse(text).map(drop).ok_or_else(|| {
        StartError::new("the issuer's keys need an http or https URL: set JWT_JWKS_URL")
    })
}

impl Remote {
    pub fn at(url: &str, registry: Option<&Registry>) -> Result<Self, StartError> {
        check_url(url)?;
        Ok(Self {
            url: RemoteUrl::new("the address of the issuer's keys", url, registry)?,
            issuer: None,
        })
    }

    pub fn discovered(issuer: &str, registry: Option<&Registry>) -> Result<Self, StartError> {
        let document = format!(
            "{}/.well-known/openid-configuration",
            issuer.trim_end_matches('/')
        );
        Ok(Self {
            issuer: Some(issuer.to_owned()),
            ..Self::at(&document, registry)?
        })
    }
}

impl KeySource for Remote {
    async fn jwks(&self) -> Result<Value> {
        let document = self.url.get().await?;
        match (&self.issuer, document["jwks_uri"].as_str()) {
            (None, _) => Ok(document),
            (Some(issuer), Some(url)) if document["issuer"] == **issuer => {
                self.url.linked(url)?.get().await
            }
            (Some(_), Some(_)) => Err(Error::unavailable(format!(
                "the discovery document is of the issuer {}",
                document["issuer"]
            ))),
            (Some(_), None) => Err(Error::unavailable("the discovery document has no jwks_uri")),
        }
    }
}
