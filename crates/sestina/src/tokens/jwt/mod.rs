//! A resource server for any issuer of JSON Web Tokens.

mod claims;
mod keys;
mod remote;
mod settings;
mod verified;

use std::sync::Arc;
use std::time::Duration;

pub use claims::Claims;
use claims::Layout;
use jsonwebtoken::crypto::{CryptoProvider, rust_crypto};
use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{Algorithm, AlgorithmFamily, TokenData, Validation};
use keys::KeyCache;
pub use keys::KeySource;
use remote::Remote;
use serde_json::{Map, Value};
pub(crate) use settings::SETTINGS;
use verified::{Verified, VerifiedTokens};

use crate::base::{Error, Result, StartError};
use crate::request::{Authenticator, Caller, Credential, CredentialKind, RequestHead};

/// Verifies bearer tokens against an issuer's published keys. The `JWT_…` settings make one with no
/// code.
///
/// A token needs a pinned algorithm, the issuer, the audience, a subject and an expiry.
/// Its signature is checked once. Its expiry, and that the issuer still has its key, are checked
/// each time.
///
/// ```
/// use sestina::jwt::JwtAuthenticator;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> Result<(), sestina::StartError> {
/// // Pass it to `App::authenticator`. The keys are fetched when a token first needs them.
/// let tokens = JwtAuthenticator::discover("https://login.example.com/realms/demo", "notes")?
///     .roles_claim(&["resource_access.notes.roles"])
///     .tenant_claim("organization");
///
/// let refusal = tokens.verify("not a token").await.unwrap_err();
/// assert_eq!(refusal.status(), 401);
/// # Ok(()) }
/// ```
#[must_use]
pub struct JwtAuthenticator {
    keys: KeyCache,
    algorithms: Vec<Algorithm>,
    validation: Validation,
    layout: Layout,
    verified: VerifiedTokens,
}

impl JwtAuthenticator {
    /// Finds the keys through the issuer's OpenID Connect discovery document.
    pub fn discover(issuer: &str, audience: &str) -> Result<Self, StartError> {
        Ok(Self::with_keys(
            issuer,
            audience,
            Remote::discovered(issuer)?,
        ))
    }

    /// Fetches the keys from the URL of a JSON Web Key Set.
    pub fn with_jwks_url(issuer: &str, audience: &str, url: &str) -> Result<Self, StartError> {
        Ok(Self::with_keys(issuer, audience, Remote::at(url)?))
    }

    /// Takes the keys from a source of your own.
    pub fn with_keys(issuer: &str, audience: &str, source: impl KeySource) -> Self {
        // jsonwebtoken would panic if another crate turned on its second provider, and the program
        // chose neither.
        if CryptoProvider::try_get_default().is_none() {
            let _ = rust_crypto::DEFAULT_PROVIDER.install_default();
        }
        let mut validation = Validation::new(Algorithm::RS256);
        validation.set_issuer(&[issuer]);
        validation.set_audience(&[audience]);
        // A claim that is not required is checked only in a token that has it.
        validation.set_required_spec_claims(&["iss", "aud", "sub", "exp"]);
        (validation.validate_nbf, validation.leeway) = (true, 5);
        let algorithms = vec![Algorithm::RS256, Algorithm::ES256];
        Self {
            keys: KeyCache::new(source),
            algorithms,
            validation,
            layout: Layout::default(),
            verified: VerifiedTokens::new(),
        }
    }

    /// The algorithms that a token may use: `RS256` and `ES256` unless set.
    ///
    /// # Errors
    /// For an unknown one, and for one with a shared secret, such as `HS256`.
    pub fn algorithms(mut self, names: &[&str]) -> Result<Self, StartError> {
        self.algorithms = names
            .iter()
            .copied()
            .map(algorithm)
            .collect::<Result<_, _>>()?;
        Ok(self)
    }

    /// The claims that hold roles: `roles` and `realm_access.roles` unless set. A dot steps into an
    /// object.
    pub fn roles_claim(mut self, names: &[&str]) -> Self {
        self.layout.roles = claims::owned(names);
        self
    }

    /// The claims that hold scopes and permissions: `scope`, `scp` and `permissions` unless set.
    pub fn scopes_claim(mut self, names: &[&str]) -> Self {
        self.layout.scopes = claims::owned(names);
        self
    }

    /// The claim that holds the tenant. With none, a caller has no tenant.
    pub fn tenant_claim(mut self, name: &str) -> Self {
        self.layout.tenant = Some(name.to_owned());
        self
    }

    /// How far the issuer's clock may be from this one: 5 seconds unless set, and 5 minutes at
    /// most.
    pub fn leeway(mut self, leeway: Duration) -> Self {
        self.validation.leeway = leeway.as_secs().min(300);
        self
    }

    /// How long keys are kept, and how soon after a fetch an unknown key may cause another:
    /// 5 minutes and 10 seconds unless set.
    pub fn key_cache(mut self, max_age: Duration, least_interval: Duration) -> Self {
        (self.keys.max_age, self.keys.least_interval) = (max_age, least_interval);
        self
    }

    /// How long past their age the last keys still serve while newer ones can't be had: an hour
    /// unless set. A key that the issuer has withdrawn may verify for that long too.
    pub fn key_grace(mut self, grace: Duration) -> Self {
        self.keys.grace = grace;
        self
    }

    /// The caller that a token names, with its [`Claims`] as [data](Caller::data).
    ///
    /// # Errors
    /// 401 for a token that does not hold, and 503 if the keys can't be had.
    pub async fn verify(&self, token: &str) -> Result<Caller> {
        if let Some(known) = self.verified.find(token) {
            let is_its_key = |key: &Arc<_>| Arc::ptr_eq(key, &known.key);
            if self.keys.is_current(&known.key)
                || self
                    .keys
                    .candidates(known.key_id.as_deref(), known.algorithm)
                    .await?
                    .iter()
                    .any(is_its_key)
            {
                return Ok(known.caller.clone());
            }
        }
        Box::pin(self.verify_anew(token)).await
    }

    async fn verify_anew(&self, token: &str) -> Result<Caller> {
        // A parser's message may quote the token, so only fixed words are given as a cause.
        let refuse = |why: &'static str| Error::invalid_token().with_cause(why);
        let header =
            jsonwebtoken::decode_header(token).map_err(|_| refuse("it is not a signed JWT"))?;
        if !self.algorithms.contains(&header.alg) {
            return Err(refuse("its algorithm is not allowed"));
        }
        if header.crit.is_some() {
            return Err(refuse("it has a critical extension"));
        }
        let validation = Validation {
            algorithms: vec![header.alg],
            ..self.validation.clone()
        };
        for key in self
            .keys
            .candidates(header.kid.as_deref(), header.alg)
            .await?
        {
            return match jsonwebtoken::decode(token, &key, &validation)
                .map_err(|error| error.into_kind())
            {
                Ok(TokenData::<Map<String, Value>> { claims, .. }) => {
                    let expires = claims
                        .get("exp")
                        .and_then(Value::as_u64)
                        .unwrap_or_default();
                    let caller = self
                        .layout
                        .caller(claims)
                        .ok_or_else(|| refuse("its subject is empty"))?;
                    let token = token.to_owned();
                    let key_id = header.kid;
                    let algorithm = header.alg;
                    self.verified.add(Verified {
                        token,
                        key_id,
                        algorithm,
                        key,
                        expires,
                        caller: caller.clone(),
                    });
                    Ok(caller)
                }
                // A key of the same family may be on another curve.
                Err(
                    ErrorKind::InvalidSignature
                    | ErrorKind::InvalidEcdsaKey
                    | ErrorKind::InvalidEddsaKey,
                ) => continue,
                Err(ErrorKind::ExpiredSignature) => Err(Error::expired_token()),
                Err(ErrorKind::InvalidIssuer) => Err(refuse("it is from another issuer")),
                Err(ErrorKind::InvalidAudience) => Err(refuse("it is for another audience")),
                Err(ErrorKind::ImmatureSignature) => Err(refuse("it is not valid yet")),
                Err(ErrorKind::MissingRequiredClaim(_)) => {
                    Err(refuse("it lacks iss, aud, sub or exp"))
                }
                Err(_) => Err(refuse("it can't be read with the issuer's key")),
            };
        }
        Err(refuse("no key of the issuer signed it"))
    }
}

fn algorithm(name: &str) -> Result<Algorithm, StartError> {
    let known = name
        .parse::<Algorithm>()
        .ok()
        .filter(|algorithm| algorithm.family() != AlgorithmFamily::Hmac);
    known.ok_or_else(|| {
        StartError::new(format!(
            "`{name}` is not a public-key algorithm, such as RS256, ES256 or EdDSA"
        ))
    })
}

impl Authenticator for JwtAuthenticator {
    async fn authenticate(&self, credential: Credential, _: &RequestHead) -> Result<Caller> {
        match (credential.kind(), credential.secret()) {
            (CredentialKind::Bearer, token) => self.verify(token).await,
            // Older contracts describe a JWT as a key in a header, with a word before it or
            // without.
            (CredentialKind::ApiKey, text) => {
                self.verify(text.rsplit(' ').next().unwrap_or(text)).await
            }
            _ => Err(Error::invalid_token()),
        }
    }
}
