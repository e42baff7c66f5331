//! Where a service is.

use std::sync::Arc;

use futures_util::future::BoxFuture;
use reqwest::Url;

use crate::base::{Error, Result, StartError};
use crate::discovery::Registry;

/// Finds a service by its name, as from a registry. It is asked before each attempt, so cache what
/// is slow.
pub trait Resolver: Send + Sync + 'static {
    /// The base URL of each instance, with its context path. Calls take turns among them.
    fn urls(&self, service: &str) -> impl Future<Output = Result<Vec<String>>> + Send;
}

pub(super) trait DynResolver: Send + Sync {
    fn urls<'a>(&'a self, service: &'a str) -> BoxFuture<'a, Result<Vec<String>>>;
}

impl<R: Resolver> DynResolver for R {
    fn urls<'a>(&'a self, service: &'a str) -> BoxFuture<'a, Result<Vec<String>>> {
        Box::pin(Resolver::urls(self, service))
    }
}

#[derive(Clone)]
pub(super) enum Address {
    Fixed(Vec<Url>),
    Resolved(String, Arc<dyn DynResolver>),
    Registered {
        registry: Registry,
        name: String,
        /// With none, each instance says where its API is.
        path: Option<String>,
    },
}

impl Address {
    /// There is at least one.
    pub async fn instances(&self) -> Result<Vec<Url>> {
        match self {
            Self::Fixed(urls) => Ok(urls.clone()),
            Self::Resolved(name, resolver) => {
                let texts = resolver.urls(name).await?;
                let urls: Vec<_> = texts.iter().filter_map(|url| base_url(url).ok()).collect();
                match texts.iter().find_map(|url| base_url(url).err()) {
                    Some(why) if urls.is_empty() => {
                        Err(Error::internal(format!("`{name}`: {why}")))
                    }
                    None if urls.is_empty() => {
                        Err(Error::unavailable(format!("`{name}` has no instance")))
                    }
                    mistake => {
                        if let Some(cause) = mistake {
                            tracing::warn!(name, %cause, "an instance is passed over");
                        }
                        Ok(urls)
                    }
                }
            }
            Self::Registered {
                registry,
                name,
                path,
            } => registry.urls(name, path.as_deref()).await,
        }
    }
}

/// The error leaves the text out, since a mistaken one may hold a password.
pub(super) fn base_url(text: &str) -> Result<Url, StartError> {
    let is_plain = |url: &Url| {
        let has_more =
            url.query().is_some() || url.fragment().is_some() || url.authority().contains('@');
        ["http", "https"].contains(&url.scheme()) && !has_more
    };
    Url::parse(text.trim()).ok().filter(is_plain).ok_or_else(|| {
        StartError::new("a service's URL must start with http:// or https://, and hold no query and no password")
    })
}
