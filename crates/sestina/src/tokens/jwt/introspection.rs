//! Asks the issuer about a token, as RFC 7662 has it.

use std::time::{Duration, Instant};

use jsonwebtoken::get_current_timestamp;
use quick_cache::sync::Cache;
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use super::claims::Claims;
use super::rules::{KIND_CLAIMS, Rules, refuse};
use crate::base::{Error, Result, StartError};
use crate::discovery::{ClientLogin, Registry, RemoteUrl};
use crate::request::Caller;

const MOST_TOKENS: usize = 4096;
const ACCESS_KINDS: [&str; 3] = ["bearer", "access", "access_token"];

/// An issuer's introspection endpoint, for [`with_introspection`](super::JwtAuthenticator::with_introspection).
#[must_use]
pub struct Introspection {
    url: RemoteUrl,
    login: ClientLogin,
    max_age: Duration,
    /// By the token's hash, with the time until which each is believed.
    accepted: Cache<[u8; 32], (Caller, Instant)>,
}

impl Introspection {
    /// This service logs in there as one of the issuer's clients.
    pub fn new(url: &str, client_id: &str, client_secret: &str) -> Result<Self, StartError> {
        Self::at(url, client_id, client_secret, None)
    }

    pub(super) fn at(
        url: &str,
        client_id: &str,
        client_secret: &str,
        registry: Option<&Registry>,
    ) -> Result<Self, StartError> {
        Ok(Self {
            url: RemoteUrl::new("the introspection endpoint", url, registry)?,
            login: ClientLogin {
                id: client_id.to_owned(),
                secret: client_secret.to_owned(),
                is_in_body: false,
            },
            max_age: Duration::ZERO,
            accepted: Cache::new(MOST_TOKENS),
        })
    }

    /// How long an accepted token is not asked about again, up to a day. A revoked one works for
    /// that long too. Unless set, each request asks.
    pub fn cache(self, max_age: Duration) -> Self {
        Self {
            max_age: max_age.min(Duration::from_secs(86_400)),
            ..self
        }
    }

    /// `admit` judges the claims of a token that is active.
    pub(super) async fn verify(
        &self,
        token: &str,
        rules: &Rules,
        admit: impl FnOnce(Claims) -> Result<Caller>,
    ) -> Result<Caller> {
        let hash: [u8; 32] = Sha256::digest(token).into();
        let known = self.accepted.get(&hash);
        if let Some((caller, _)) = known.filter(|(_, until)| Instant::now() < *until) {
            return Ok(caller);
        }

        let asked = Instant::now();
        let mut members = self.ask(token).await?;
        if members["active"] != true {
            return Err(refuse("the issuer says that it is not active"));
        }
        let lasts = time_left(&members, rules.leeway)?;
        if !is_access_token(&members) {
            return Err(refuse("the issuer does not say that it is an access token"));
        }
        // The answer came from the issuer, and a client's own token may name only the client.
        if !rules.issuer.is_empty() {
            members.entry("iss").or_insert(rules.issuer.clone().into());
        }
        if let Some(client) = members.get("client_id").cloned() {
            let user = members.get("username").cloned();
            members.entry("sub").or_insert(user.unwrap_or(client));
        }

        let caller = admit(Claims::new(members))?;
        if !self.max_age.is_zero() {
            let until = asked + self.max_age.min(lasts);
            self.accepted.insert(hash, (caller.clone(), until));
        }
        Ok(caller)
    }

    /// The answer has `active`.
    async fn ask(&self, token: &str) -> Result<Map<String, Value>> {
        let failed = |why| Error::unavailable(format!("can't introspect a token: {why}"));
        let form = [("token", token), ("token_type_hint", "access_token")];
        match self.url.post(&self.login, &form).await {
            Ok(Value::Object(members)) if members.contains_key("active") => Ok(members),
            Ok(_) => Err(failed("the answer lacks `active`".to_owned())),
            Err(error) => Err(failed(error.cause_text().unwrap_or_default())),
        }
    }
}

fn time_left(members: &Map<String, Value>, leeway: u64) -> Result<Duration> {
    let now = get_current_timestamp();
    match members.get("exp").and_then(Value::as_u64) {
        Some(end) if end.saturating_add(leeway) < now => Err(Error::expired_token()),
        Some(end) => Ok(Duration::from_secs(end.saturating_sub(now))),
        None => Ok(Duration::MAX),
    }
}

/// Issuers call refresh tokens and ID tokens active too, and the kind is optional in an answer.
/// Where it is not stated, an ID token lacks a scope, and a refresh token an audience.
fn is_access_token(members: &Map<String, Value>) -> bool {
    let kinds: Vec<_> = KIND_CLAIMS
        .iter()
        .filter_map(|name| members.get(*name)?.as_str())
        .collect();
    if kinds.is_empty() {
        return members.contains_key("scope") && members.contains_key("aud");
    }
    let is_access = |kind: &&str| ACCESS_KINDS.contains(&kind.to_lowercase().as_str());
    kinds.iter().any(is_access)
}
