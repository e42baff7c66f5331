//! Whether the issuer signed a token, and whether its time has come and not gone.

use std::sync::Arc;

use jsonwebtoken::errors::ErrorKind;
use jsonwebtoken::{Algorithm, AlgorithmFamily, Validation};
use serde_json::Value;

use super::claims::Claims;
use super::keys::{KeyCache, KeySource};
use super::provider::install_provider;
use super::rules::{Rules, refuse};
use super::secret::Secret;
use super::verified::{Verified, VerifiedTokens};
use crate::base::{Error, Result, StartError};
use crate::request::Caller;

pub(super) struct Signatures {
    pub keys: KeyCache,
    algorithms: Vec<Algorithm>,
    /// Empty unless the key is a shared secret. A published key must never be used as one.
    secrets_algorithms: Vec<Algorithm>,
    verified: VerifiedTokens,
}

impl Signatures {
    pub fn by_keys(source: impl KeySource) -> Self {
        install_provider();
        Self {
            keys: KeyCache::new(source),
            algorithms: vec![Algorithm::RS256, Algorithm::ES256],
            secrets_algorithms: Vec::new(),
            verified: VerifiedTokens::new(),
        }
    }

    pub fn by_secret(secret: Secret) -> Self {
        Self {
            algorithms: secret.algorithms(),
            secrets_algorithms: secret.algorithms(),
            ..Self::by_keys(secret)
        }
    }

    pub fn has_secret(&self) -> bool {
        !self.secrets_algorithms.is_empty()
    }

    pub fn allow_only(&mut self, names: &[&str]) -> Result<(), StartError> {
        let allowed = |name: &&str| {
            if !self.has_secret() {
                return public_key_algorithm(name);
            }
            let fitting = |algorithm: &Algorithm| self.secrets_algorithms.contains(algorithm);
            name.parse().ok().filter(fitting).ok_or_else(|| {
                let needs = "HS256 needs 32 bytes, HS384 48 and HS512 64";
                StartError::new(format!("`{name}` does not fit the shared secret: {needs}"))
            })
        };
        self.algorithms = names.iter().map(allowed).collect::<Result<_, _>>()?;
        Ok(())
    }

    /// The caller of a token that was verified before, if the issuer still has its key.
    pub async fn remembered(&self, token: &str) -> Result<Option<Caller>> {
        let Some(known) = self.verified.find(token) else {
            return Ok(None);
        };
        if !self.keys.is_current(&known.key) {
            let key_id = known.key_id.as_deref();
            let keys = self.keys.candidates(key_id, known.algorithm).await?;
            if !keys.iter().any(|key| Arc::ptr_eq(key, &known.key)) {
                return Ok(None);
            }
        }
        Ok(Some(known.caller.clone()))
    }

    /// `admit` judges the claims, once they are known to be the issuer's.
    pub async fn verify(
        &self,
        token: &str,
        rules: &Rules,
        admit: impl FnOnce(Claims) -> Result<Caller>,
    ) -> Result<Caller> {
        let header =
            jsonwebtoken::decode_header(token).map_err(|_| refuse("it is not a signed JWT"))?;
        if !self.algorithms.contains(&header.alg) {
            return Err(refuse("its algorithm is not allowed"));
        }
        if header.crit.is_some() {
            return Err(refuse("it has a critical extension"));
        }
        rules.check_header_type(header.typ.as_deref())?;

        let mut validation = Validation::new(header.alg);
        validation.set_required_spec_claims(&["sub", "exp"]);
        validation.validate_nbf = true;
        validation.validate_aud = false;
        validation.leeway = rules.leeway;

        let key_id = header.kid;
        for key in self.keys.candidates(key_id.as_deref(), header.alg).await? {
            let claims = match jsonwebtoken::decode(token, &key, &validation) {
                Ok(decoded) => Claims::new(decoded.claims),
                Err(error) if is_of_another_key(error.kind()) => continue,
                Err(error) => return Err(refusal(error.kind())),
            };
            let expires = claims.get("exp").and_then(Value::as_u64);
            let caller = admit(claims)?;
            self.verified.add(Verified {
                token: token.to_owned(),
                key_id,
                algorithm: header.alg,
                key,
                expires: expires.unwrap_or_default(),
                caller: caller.clone(),
            });
            return Ok(caller);
        }
        Err(refuse("no key of the issuer signed it"))
    }
}

pub(super) fn public_key_algorithm(name: &str) -> Result<Algorithm, StartError> {
    let is_public = |algorithm: &Algorithm| algorithm.family() != AlgorithmFamily::Hmac;
    name.parse().ok().filter(is_public).ok_or_else(|| {
        StartError::new(format!(
            "`{name}` is not a public-key algorithm, such as RS256, ES256 or EdDSA"
        ))
    })
}

/// A key of the same family may be on another curve.
fn is_of_another_key(error: &ErrorKind) -> bool {
    matches!(
        error,
        ErrorKind::InvalidSignature | ErrorKind::InvalidEcdsaKey | ErrorKind::InvalidEddsaKey
    )
}

fn refusal(error: &ErrorKind) -> Error {
    match error {
        ErrorKind::ExpiredSignature => Error::expired_token(),
        ErrorKind::ImmatureSignature => refuse("it is not valid yet"),
        ErrorKind::MissingRequiredClaim(_) => refuse("it lacks sub or exp"),
        _ => refuse("it can't be read with the issuer's key"),
    }
}
