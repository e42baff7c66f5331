//! An access token is a JWT that any service can verify with the public keys.

use std::time::Duration;

use chrono::{TimeDelta, Utc};
use serde_json::{Value, json};
use sestina::jwt::{Claims, JwtAuthenticator, KeySource};
use sestina::{Error, Result};
use uuid::Uuid;

use crate::account::Account;

const EPOCH_CLAIM: &str = "epoch";
/// OpenID Connect's name for it.
const SESSION_CLAIM: &str = "sid";
/// How long a revoked key may still verify.
const KEY_MAX_AGE: Duration = Duration::from_secs(2);

/// Verifies the access tokens of an [`Identity`](crate::Identity), also in another process.
pub struct TokenVerifier(JwtAuthenticator);

/// What a token says. Its account may have changed since.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct VerifiedToken {
    /// Whose it is.
    pub subject: String,
    /// The account's [epoch](Account::with_token_epoch) when it was issued.
    pub epoch: i64,
    /// The login that it follows from, if that has a refresh token. A logout ends it.
    pub session: Option<Uuid>,
}

impl TokenVerifier {
    /// `keys` are [`SigningKeys`](crate::SigningKeys), or what fetches their key set.
    pub fn new(issuer: &str, audience: &str, keys: impl KeySource) -> Self {
        // Another instance may have just begun to sign with a new key. Reading the keys is cheap,
        // so an unknown key is looked for at once.
        let tokens = JwtAuthenticator::with_keys(issuer, audience, keys)
            .key_cache(KEY_MAX_AGE, Duration::ZERO)
            .key_grace(Duration::ZERO)
            .leeway(Duration::ZERO)
            .algorithms(&["ES256"]);
        Self(tokens.expect("ES256 is an algorithm for public keys"))
    }

    /// It looks up no session and no account. After a logout, or for an account that is disabled, a
    /// token passes until it expires.
    ///
    /// # Errors
    /// 401 for a token that these keys did not sign, or that has expired.
    pub async fn verify(&self, token: &str) -> Result<VerifiedToken> {
        let caller = self.0.verify(token).await?;
        let epoch = caller
            .data::<Claims>()
            .and_then(|claims| claims.get(EPOCH_CLAIM)?.as_i64());
        let session = caller
            .data::<Claims>()
            .and_then(|claims| claims.get(SESSION_CLAIM)?.as_str()?.parse().ok());
        Ok(VerifiedToken {
            session,
            subject: caller.subject().to_owned(),
            epoch: epoch.ok_or_else(|| Error::invalid_token().with_cause("it has no epoch"))?,
        })
    }
}

/// The name and the roles are for others to read. The issuer itself asks what the account holds now.
pub(crate) fn claims(
    account: &Account,
    session: Option<Uuid>,
    issuer: &str,
    audience: &str,
    lifetime: TimeDelta,
) -> Value {
    let caller = account.caller();
    let now = Utc::now();
    let roles: Vec<String> = caller.roles().map(|role| format!("ROLE_{role}")).collect();

    let mut claims = json!({"roles": roles});
    if let Some(username) = caller.username() {
        claims["preferred_username"] = username.into();
    }
    for (name, value) in &account.claims {
        claims[name] = value.clone();
    }
    claims["iss"] = issuer.into();
    claims["aud"] = audience.into();
    claims["sub"] = caller.subject().into();
    claims["jti"] = Uuid::now_v7().to_string().into();
    claims["iat"] = now.timestamp().into();
    claims["exp"] = (now + lifetime).timestamp().into();
    claims[EPOCH_CLAIM] = account.token_epoch().into();
    if let Some(session) = session {
        claims[SESSION_CLAIM] = session.to_string().into();
    }
    claims
}
