//! The keys that sign access tokens.

use chrono::{TimeDelta, Utc};
use jsonwebtoken::jwk::{AlgorithmParameters, Jwk};
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use ring::rand::SystemRandom;
use ring::signature::{ECDSA_P256_SHA256_FIXED_SIGNING, EcdsaKeyPair};
use serde_json::{Value, json};
use sestina::jwt::KeySource;
use sestina::{Error, Result};

use crate::tables::{NewSigningKeyRow, SigningKeyRow, Tables};

const ALGORITHM: Algorithm = Algorithm::ES256;

/// The ES256 keys of an [`Identity`](crate::Identity), which every instance reads from the database.
/// The newest signs, and an older one verifies until its last token has expired.
#[derive(Clone)]
pub struct SigningKeys {
    pub(crate) tables: Tables,
    pub(crate) token_lifetime: TimeDelta,
}

impl SigningKeys {
    /// The public keys, as a JSON Web Key Set. Serve it, and other services can verify the tokens.
    pub async fn key_set(&self) -> Result<Value> {
        let keys = self
            .in_use()
            .await?
            .iter()
            .map(public)
            .collect::<Result<Vec<_>>>()?;
        Ok(json!({"keys": keys}))
    }

    /// Signs with a new key from now on. The tokens that are out keep working.
    pub async fn rotate(&self) -> Result<()> {
        self.add(self.newest().await?.generation + 1).await?;
        let oldest = self.in_use().await?.pop();
        self.delete_before(oldest.map_or(0, |key| key.generation))
            .await
    }

    /// For a key that has leaked. Every access token that is out stops working within 2 seconds.
    pub async fn revoke(&self) -> Result<()> {
        self.rotate().await?;
        self.delete_before(self.newest().await?.generation).await
    }

    pub(crate) async fn sign(&self, claims: &Value) -> Result<String> {
        let key = self.newest().await?;
        let header = Header {
            kid: Some(key.id.to_string()),
            ..Header::new(ALGORITHM)
        };
        jsonwebtoken::encode(&header, claims, &private(&key)).map_err(Error::internal)
    }

    async fn newest(&self) -> Result<SigningKeyRow> {
        let newest = self.all().await?.into_iter().next();
        newest.ok_or_else(|| Error::internal("there is no signing key"))
    }

    /// The newest first, down to the one that was signing when the oldest live token was made.
    async fn in_use(&self) -> Result<Vec<SigningKeyRow>> {
        let mut keys = self.all().await?;
        let earliest = Utc::now() - self.token_lifetime;
        let recent = keys
            .iter()
            .take_while(|key| key.created_at >= earliest)
            .count();
        keys.truncate(recent + 1);
        Ok(keys)
    }

    /// The newest first. The first key is made when one is first needed.
    async fn all(&self) -> Result<Vec<SigningKeyRow>> {
        let stored = self
            .tables
            .signing_keys()
            .all()
            .order_by(SigningKeyRow::GENERATION.desc());
        let keys = stored.clone().fetch_all().await?;
        if !keys.is_empty() {
            return Ok(keys);
        }
        self.add(1).await?;
        Ok(stored.fetch_all().await?)
    }

    /// Does nothing if another instance has added this generation.
    async fn add(&self, generation: i32) -> Result<()> {
        let document =
            EcdsaKeyPair::generate_pkcs8(&ECDSA_P256_SHA256_FIXED_SIGNING, &SystemRandom::new())
                .map_err(|_| {
                    Error::internal("the system gives no random numbers for a signing key")
                })?;
        let key = NewSigningKeyRow {
            generation,
            private_key: document.as_ref().to_vec(),
        };
        self.tables
            .signing_keys()
            .insert_all_skipping_duplicates([key])
            .await?;
        Ok(())
    }

    async fn delete_before(&self, generation: i32) -> Result<()> {
        let older = SigningKeyRow::GENERATION.lt(generation);
        self.tables
            .signing_keys()
            .filter(older)
            .hard_delete()
            .await?;
        Ok(())
    }
}

impl KeySource for SigningKeys {
    async fn jwks(&self) -> Result<Value> {
        self.key_set().await
    }
}

fn private(key: &SigningKeyRow) -> EncodingKey {
    sestina::jwt::install_provider();
    EncodingKey::from_ec_der(&key.private_key)
}

fn public(key: &SigningKeyRow) -> Result<Value> {
    let jwk = Jwk::from_encoding_key(&private(key), ALGORITHM).map_err(Error::internal)?;
    let AlgorithmParameters::EllipticCurve(point) = jwk.algorithm else {
        return Err(Error::internal("a signing key is not on an elliptic curve"));
    };
    Ok(json!({
        "kid": key.id,
        "kty": "EC",
        "crv": "P-256",
        "alg": "ES256",
        "use": "sig",
        "x": point.x,
        "y": point.y,
    }))
}
