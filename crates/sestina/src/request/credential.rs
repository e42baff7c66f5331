//! Finds a security scheme's credential in a request, for an authenticator to verify.

use std::fmt;
use std::sync::Arc;

use futures_util::future::BoxFuture;
use poem::http::header::AUTHORIZATION;
use sestina_table::{Location, Scheme, formats};

use super::caller::Caller;
use super::head::RequestHead;
use crate::base::Result;
use crate::base::text::Pairs;

/// Turns a credential into a caller. It decides who they are, and the contract decides what they
/// may do.
///
/// ```
/// use sestina::{Authenticator, Caller, Credential, CredentialKind, Error, RequestHead, Result};
/// # fn owner_of(_: &str) -> Option<String> { None }
///
/// struct ApiKeys;
///
/// impl Authenticator for ApiKeys {
///     async fn authenticate(&self, credential: Credential, _: &RequestHead) -> Result<Caller> {
///         let owner = owner_of(credential.secret()).filter(|_| credential.kind() == CredentialKind::ApiKey);
///         let owner = owner.ok_or_else(|| Error::unauthorized("UNAUTHORIZED", "Unknown API key"))?;
///         Ok(Caller::new(owner).with_roles(["PARTNER"]))
///     }
/// }
/// ```
pub trait Authenticator: Send + Sync + 'static {
    /// Returns [`Error::unauthorized`](crate::Error::unauthorized) for a credential that doesn't
    /// hold.
    fn authenticate(
        &self,
        credential: Credential,
        request: &RequestHead,
    ) -> impl Future<Output = Result<Caller>> + Send;
}

impl<A: Authenticator> Authenticator for Arc<A> {
    fn authenticate(
        &self,
        credential: Credential,
        request: &RequestHead,
    ) -> impl Future<Output = Result<Caller>> + Send {
        A::authenticate(self, credential, request)
    }
}

pub(crate) trait DynAuthenticator: Send + Sync {
    fn identify<'a>(
        &'a self,
        credential: Credential,
        request: &'a RequestHead,
    ) -> BoxFuture<'a, Result<Caller>>;
}

impl<A: Authenticator> DynAuthenticator for A {
    fn identify<'a>(
        &'a self,
        credential: Credential,
        request: &'a RequestHead,
    ) -> BoxFuture<'a, Result<Caller>> {
        Box::pin(self.authenticate(credential, request))
    }
}

/// What a request presented for one of the contract's security schemes. `Debug` hides the secret.
#[derive(Clone)]
pub struct Credential {
    scheme: &'static str,
    kind: CredentialKind,
    username: Option<String>,
    secret: String,
    /// It came as `Authorization: Token …` or `JWT …`, which are other words for `Bearer`.
    is_bearer_by_another_name: bool,
}

/// The kinds of security scheme.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum CredentialKind {
    /// `Authorization: Bearer`, which OAuth 2 and OpenID Connect use too.
    Bearer,
    /// `Authorization: Basic`.
    Basic,
    /// Another scheme of the `Authorization` header, such as `Digest`.
    OtherHttp,
    /// A key in a header, the query or a cookie.
    ApiKey,
    /// A client certificate. TLS ends at a proxy, so the secret is empty: read what your proxy
    /// forwards.
    MutualTls,
}

impl Credential {
    /// The scheme's name in the contract.
    pub fn scheme(&self) -> &str {
        self.scheme
    }

    /// What kind of scheme it is.
    pub fn kind(&self) -> CredentialKind {
        self.kind
    }

    /// The token, key or password.
    pub fn secret(&self) -> &str {
        &self.secret
    }

    /// The token, without a word before it. Contracts describe `Authorization: Token abc` as an API
    /// key or as an HTTP scheme, and either gives `abc`. `None` for a password or a certificate.
    pub fn token(&self) -> Option<&str> {
        match self.kind {
            CredentialKind::Bearer => Some(&self.secret),
            CredentialKind::ApiKey => self.secret.rsplit(' ').next(),
            CredentialKind::OtherHttp if self.is_bearer_by_another_name => Some(&self.secret),
            _ => None,
        }
    }

    /// The user's name, for [`CredentialKind::Basic`].
    pub fn username(&self) -> Option<&str> {
        self.username.as_deref()
    }

    pub(crate) fn find(name: &'static str, scheme: &Scheme, head: &RequestHead) -> Option<Self> {
        let credential = |kind, secret: &str| Self {
            scheme: name,
            kind,
            username: None,
            secret: secret.to_owned(),
            is_bearer_by_another_name: matches!(scheme, Scheme::Http(word) if word == "token" || word == "jwt"),
        };
        match scheme {
            Scheme::MutualTls => Some(credential(CredentialKind::MutualTls, "")),
            Scheme::ApiKey { location, name } => {
                let key = match location {
                    Location::Query => Pairs::urlencoded(head.context.uri.query()?, usize::MAX)
                        .ok()?
                        .first(name)?
                        .into_owned(),
                    Location::Cookie => Pairs::cookies(&head.context.headers)
                        .first(name)?
                        .into_owned(),
                    Location::Header | Location::Path => {
                        head.context.headers.get(name)?.to_str().ok()?.to_owned()
                    }
                };
                (!key.is_empty()).then(|| credential(CredentialKind::ApiKey, &key))
            }
            Scheme::Http(wanted) => {
                let (given, secret) = head
                    .context
                    .headers
                    .get(AUTHORIZATION)?
                    .to_str()
                    .ok()?
                    .split_once(' ')?;
                let secret = Some(secret.trim())
                    .filter(|secret| given.eq_ignore_ascii_case(wanted) && !secret.is_empty())?;
                match wanted.as_str() {
                    "bearer" => Some(credential(CredentialKind::Bearer, secret)),
                    "basic" => {
                        let decoded = String::from_utf8(formats::decode_base64(secret)?).ok()?;
                        let (username, password) = decoded.split_once(':')?;
                        Some(Self {
                            username: Some(username.to_owned()),
                            ..credential(CredentialKind::Basic, password)
                        })
                    }
                    _ => Some(credential(CredentialKind::OtherHttp, secret)),
                }
            }
        }
    }
}

impl fmt::Debug for Credential {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Credential")
            .field("scheme", &self.scheme)
            .field("kind", &self.kind)
            .finish_non_exhaustive()
    }
}
