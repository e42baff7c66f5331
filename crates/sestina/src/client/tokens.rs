//! Where a client gets its credentials.

use std::sync::Arc;

use futures_util::future::BoxFuture;

use crate::base::Result;
use crate::request::RequestHead;

/// Gives the credential for a call. It is asked each time, so it can renew one. A `String` is a
/// fixed one.
pub trait TokenSource: Send + Sync + 'static {
    /// The token or key for the security scheme of this name, if it has one. For plain HTTP the
    /// name is empty.
    fn token(&self, scheme: &str) -> impl Future<Output = Result<Option<String>>> + Send;

    /// Told when a service has answered 401 to one of its bearer tokens, so that it can get another.
    fn refused(&self, token: &str) {
        let _ = token;
    }
}

impl<S: TokenSource> TokenSource for Arc<S> {
    fn token(&self, scheme: &str) -> impl Future<Output = Result<Option<String>>> + Send {
        TokenSource::token(&**self, scheme)
    }

    fn refused(&self, token: &str) {
        S::refused(self, token);
    }
}

impl TokenSource for String {
    async fn token(&self, _: &str) -> Result<Option<String>> {
        Ok(Some(self.clone()))
    }
}

/// Passes on the bearer token of the request that is being served. Use it only for your own
/// services. [`forward_credential`](super::Connection::forward_credential) passes on any other kind.
#[derive(Debug, Clone, Copy, Default)]
pub struct CallersToken;

impl TokenSource for CallersToken {
    async fn token(&self, _: &str) -> Result<Option<String>> {
        Ok(RequestHead::current().and_then(|request| {
            let (kind, token) = request.header("authorization")?.split_once(' ')?;
            kind.eq_ignore_ascii_case("bearer")
                .then(|| token.trim().to_owned())
        }))
    }
}

pub(super) trait DynTokenSource: Send + Sync {
    fn token<'a>(&'a self, scheme: &'a str) -> BoxFuture<'a, Result<Option<String>>>;
    fn note_refusal(&self, token: &str);
}

impl<S: TokenSource> DynTokenSource for S {
    fn token<'a>(&'a self, scheme: &'a str) -> BoxFuture<'a, Result<Option<String>>> {
        Box::pin(TokenSource::token(self, scheme))
    }

    fn note_refusal(&self, token: &str) {
        self.refused(token);
    }
}
