//! Where a client gets its credentials.

use futures_util::future::BoxFuture;

use crate::base::Result;
use crate::request::RequestHead;

/// Gives the credential for a call. It is asked each time, so it can renew one. A `String` is a
/// fixed one.
pub trait TokenSource: Send + Sync + 'static {
    /// The token or key for the security scheme of this name, if it has one. For plain HTTP the
    /// name is empty.
    fn token(&self, scheme: &str) -> impl Future<Output = Result<Option<String>>> + Send;
}

impl TokenSource for String {
    async fn token(&self, _: &str) -> Result<Option<String>> {
        Ok(Some(self.clone()))
    }
}

/// Passes on the bearer token of the request that is being served. Use it only for your own
/// services.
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
}

impl<S: TokenSource> DynTokenSource for S {
    fn token<'a>(&'a self, scheme: &'a str) -> BoxFuture<'a, Result<Option<String>>> {
        Box::pin(TokenSource::token(self, scheme))
    }
}
