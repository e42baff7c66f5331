//! Permissions that are not in the token, but with another service.

use std::sync::Arc;
use std::time::{Duration, Instant};

use futures_util::FutureExt;
use futures_util::future::BoxFuture;
use quick_cache::sync::Cache;
use serde_json::Value;
use tokio::sync::Mutex;

use super::claims::Claims;
use crate::base::text::plain_text;
use crate::base::{Error, Result};
use crate::request::Caller;

const MOST_CALLERS: usize = 10_000;
/// The requests that waited for a load share its failure, and don't each try in turn.
const FAILURE_LASTS: Duration = Duration::from_secs(1);

type Load = Box<dyn Fn(Caller) -> BoxFuture<'static, Result<Vec<String>>> + Send + Sync>;

/// Loads each caller's permissions, and keeps them while the token's version claim stays the same.
///
/// ```
/// use sestina::Caller;
/// use sestina::jwt::{JwtAuthenticator, RemotePermissions};
/// # async fn ask_iam(_: &str) -> sestina::Result<Vec<String>> { Ok(Vec::new()) }
///
/// # fn main() -> Result<(), sestina::StartError> {
/// let load = |caller: Caller| async move { ask_iam(caller.subject()).await };
/// let tokens = JwtAuthenticator::discover("https://login.example.com", "notes")?
///     .permissions(RemotePermissions::new(load).version_claim("perm_ver"));
/// # Ok(()) }
/// ```
#[must_use]
pub struct RemotePermissions {
    load: Load,
    version_claim: Option<String>,
    max_age: Duration,
    is_optional: bool,
    /// The lock is held during a load.
    callers: Cache<Identity, Arc<Mutex<Option<Loaded>>>>,
}

/// One subject may be different people at two issuers, and hold different things in two tenants.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Identity {
    issuer: String,
    tenant: Option<String>,
    subject: String,
}

struct Loaded {
    /// That of the token which caused the load.
    version: String,
    at: Instant,
    outcome: Result<Vec<String>, String>,
}

impl RemotePermissions {
    /// `load` gets the caller as the token has them. Its result is kept by their issuer, tenant and
    /// subject, so it must depend on nothing else. Any error of it counts as an outage: give an
    /// empty list for a caller whom the other service does not know.
    pub fn new<F>(load: impl Fn(Caller) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Vec<String>>> + Send + 'static,
    {
        Self {
            load: Box::new(move |caller| load(caller).boxed()),
            version_claim: None,
            max_age: Duration::from_secs(600),
            is_optional: false,
            callers: Cache::new(MOST_CALLERS),
        }
    }

    /// The claim that the issuer changes whenever a caller's permissions do. A token with a later
    /// version causes a load, whose result then holds for their older tokens too.
    pub fn version_claim(self, name: &str) -> Self {
        Self {
            version_claim: Some(name.to_owned()),
            ..self
        }
    }

    /// How long permissions are kept, whatever the version: 10 minutes unless set.
    pub fn max_age(self, max_age: Duration) -> Self {
        Self { max_age, ..self }
    }

    /// While they can't be loaded, a caller goes on with what the token holds. Otherwise the
    /// request gets 503.
    pub fn optional(self) -> Self {
        Self {
            is_optional: true,
            ..self
        }
    }

    pub(super) async fn add_to(&self, caller: Caller) -> Result<Caller> {
        let version = claim(&caller, self.version_claim.as_deref());
        let identity = Identity {
            issuer: claim(&caller, Some("iss")),
            tenant: caller.tenant().map(str::to_owned),
            subject: caller.subject().to_owned(),
        };
        let empty = async { Ok::<_, Error>(Arc::default()) };
        let slot = self.callers.get_or_insert_async(&identity, empty);
        let slot = slot.await?;

        let mut slot = slot.lock().await;
        let loaded = match slot.take().filter(|old| self.is_fresh(old, &version)) {
            Some(fresh) => fresh,
            None => self.load_anew(&caller, version).await,
        };
        match &slot.insert(loaded).outcome {
            Ok(permissions) => Ok(caller.with_permissions(permissions)),
            Err(_) if self.is_optional => Ok(caller),
            Err(cause) => Err(Error::unavailable(format!(
                "can't load the caller's permissions: {cause}"
            ))),
        }
    }

    fn is_fresh(&self, loaded: &Loaded, version: &str) -> bool {
        if loaded.outcome.is_err() {
            return loaded.at.elapsed() < FAILURE_LASTS;
        }
        let is_as_new = match (loaded.version.parse::<i128>(), version.parse::<i128>()) {
            (Ok(known), Ok(given)) => known >= given,
            _ => loaded.version == version,
        };
        is_as_new && loaded.at.elapsed() < self.max_age
    }

    async fn load_anew(&self, caller: &Caller, version: String) -> Loaded {
        // Even a 401 is about this service, and not about its caller.
        let outcome = (self.load)(caller.clone()).await.map_err(|error| {
            let cause = error.cause_text().unwrap_or_else(|| error.to_string());
            tracing::warn!(cause, "can't load a caller's permissions");
            cause
        });
        Loaded {
            version,
            at: Instant::now(),
            outcome,
        }
    }
}

fn claim(caller: &Caller, name: Option<&str>) -> String {
    let value = name.and_then(|name| caller.data::<Claims>()?.get(name));
    plain_text(value.unwrap_or(&Value::Null))
}
