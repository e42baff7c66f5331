//! The issuer's keys, kept for a while. No stream of tokens can make it fetch more often than it
//! allows.

use std::sync::{Arc, PoisonError, RwLock};
use std::time::{Duration, Instant};

use futures_util::future::BoxFuture;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, DecodingKey};
use serde::Deserialize;
use serde_json::Value;

use crate::base::{Error, Result};

/// A token that names no key is tried against this many.
pub(super) const MOST_CANDIDATES: usize = 4;

/// Where a [`JwtAuthenticator`](super::JwtAuthenticator) gets its keys.
pub trait KeySource: Send + Sync + 'static {
    /// A JSON Web Key Set: `{"keys": […]}`.
    fn jwks(&self) -> impl Future<Output = Result<Value>> + Send;
}

trait DynKeySource: Send + Sync {
    fn fetch(&self) -> BoxFuture<'_, Result<Value>>;
}

impl<S: KeySource> DynKeySource for S {
    fn fetch(&self) -> BoxFuture<'_, Result<Value>> {
        Box::pin(self.jwks())
    }
}

/// When it ended, and why it failed.
type Fetch = (Instant, Option<String>);

pub(super) struct KeyCache {
    issuer: Arc<Issuer>,
    pub max_age: Duration,
    pub least_interval: Duration,
    /// While no newer keys can be had, the last ones serve this much past their age.
    pub grace: Duration,
    /// Held during a fetch.
    last_fetch: Arc<tokio::sync::Mutex<Option<Fetch>>>,
}

struct Issuer {
    source: Box<dyn DynKeySource>,
    known: RwLock<Option<(Instant, Arc<[IssuerKey]>)>>,
}

#[derive(Clone)]
struct IssuerKey {
    jwk: Value,
    id: Option<String>,
    algorithm: Option<String>,
    key: Arc<DecodingKey>,
}

impl KeyCache {
    pub fn new(source: impl KeySource) -> Self {
        let max_age = Duration::from_secs(300);
        let least_interval = Duration::from_secs(10);
        Self {
            issuer: Arc::new(Issuer {
                source: Box::new(source),
                known: RwLock::default(),
            }),
            max_age,
            least_interval,
            grace: Duration::from_secs(3600),
            last_fetch: Default::default(),
        }
    }

    pub async fn candidates(
        &self,
        id: Option<&str>,
        algorithm: Algorithm,
    ) -> Result<Vec<Arc<DecodingKey>>> {
        let arrived = Instant::now();
        let (found, is_fresh) = self.look_up(id, algorithm);
        let mut last_fetch = match (found.is_empty(), is_fresh) {
            (false, true) => return Ok(found),
            // One request renews the keys, and the others go on with the old ones.
            (false, false) => match Arc::clone(&self.last_fetch).try_lock_owned() {
                Ok(last_fetch) => last_fetch,
                Err(_) => return Ok(found),
            },
            (true, _) => Arc::clone(&self.last_fetch).lock_owned().await,
        };
        if last_fetch
            .as_ref()
            .is_none_or(|(ended, _)| *ended < arrived && ended.elapsed() >= self.least_interval)
        {
            // In a task, so that a client that hangs up neither ends the fetch nor frees the next
            // one.
            let issuer = Arc::clone(&self.issuer);
            let fetch = tokio::spawn(async move {
                let failure = issuer.renew().await.err();
                failure
                    .iter()
                    .for_each(|cause| tracing::warn!(cause, "can't fetch the issuer's keys"));
                *last_fetch = Some((Instant::now(), failure));
                last_fetch
            });
            last_fetch = fetch.await.map_err(Error::internal)?;
        }
        match (
            self.look_up(id, algorithm).0,
            last_fetch.as_ref().and_then(|(_, failure)| failure.clone()),
        ) {
            (found, Some(failure)) if found.is_empty() => Err(Error::unavailable(format!(
                "can't fetch the issuer's keys: {failure}"
            ))),
            (found, _) => Ok(found),
        }
    }

    /// Whether the issuer had this key when it was last asked, and that was recently.
    pub fn is_current(&self, key: &Arc<DecodingKey>) -> bool {
        let known = self
            .issuer
            .known
            .read()
            .unwrap_or_else(PoisonError::into_inner);
        let fresh = known
            .as_ref()
            .filter(|(fetched, _)| fetched.elapsed() < self.max_age);
        fresh.is_some_and(|(_, keys)| keys.iter().any(|own| Arc::ptr_eq(&own.key, key)))
    }

    fn look_up(&self, id: Option<&str>, algorithm: Algorithm) -> (Vec<Arc<DecodingKey>>, bool) {
        let known = self
            .issuer
            .known
            .read()
            .unwrap_or_else(PoisonError::into_inner);
        let usable = known
            .as_ref()
            .filter(|(fetched, _)| fetched.elapsed() < self.max_age.saturating_add(self.grace));
        let Some((fetched, keys)) = usable else {
            return (Vec::new(), false);
        };
        let fits = |key: &&IssuerKey| {
            (id.is_none() || key.id.is_none() || key.id.as_deref() == id)
                && key.key.family() == algorithm.family()
                && key
                    .algorithm
                    .as_ref()
                    .is_none_or(|own| own.parse() == Ok(algorithm))
        };
        let found = keys
            .iter()
            .filter(fits)
            .take(MOST_CANDIDATES)
            .map(|key| Arc::clone(&key.key));
        (found.collect(), fetched.elapsed() < self.max_age)
    }
}

impl Issuer {
    async fn renew(&self) -> Result<(), String> {
        let set = self
            .source
            .fetch()
            .await
            .map_err(|error| error.cause_text().unwrap_or_else(|| error.to_string()))?;
        let listed = set["keys"]
            .as_array()
            .ok_or("the answer is not a key set")?;
        let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
        // A key that stays keeps its identity, and with it the tokens that it has verified.
        let kept = |jwk: &Value| {
            known
                .as_ref()?
                .1
                .iter()
                .find(|key| key.jwk == *jwk)
                .cloned()
        };
        // A set may also hold keys for encryption, and kinds that are not known here.
        let keys = listed
            .iter()
            .filter_map(|jwk| kept(jwk).or_else(|| signing_key(jwk)))
            .collect();
        *known = Some((Instant::now(), keys));
        Ok(())
    }
}

pub(super) fn is_signing_key(jwk: &Value) -> bool {
    signing_key(jwk).is_some()
}

fn signing_key(jwk: &Value) -> Option<IssuerKey> {
    let text = |name: &str| jwk[name].as_str().map(str::to_owned);
    let key = DecodingKey::from_jwk(&Jwk::deserialize(jwk).ok()?).ok()?;
    // jsonwebtoken panics on a shorter one.
    let is_whole =
        jwk["kty"] != "OKP" || key.try_get_as_bytes().is_ok_and(|bytes| bytes.len() == 32);
    (is_whole && text("use").is_none_or(|purpose| purpose == "sig")).then(|| IssuerKey {
        jwk: jwk.clone(),
        id: text("kid"),
        algorithm: text("alg"),
        key: Arc::new(key),
    })
}
