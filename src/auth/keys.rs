//! The keys that sign access tokens. The newest signs, and an older one verifies until its last
//! token has expired.

use chrono::Utc;
use jsonwebtoken::EncodingKey;
use jsonwebtoken::jwk::{AlgorithmParameters, Jwk};
use p256::elliptic_curve::Generate;
use p256::pkcs8::EncodePrivateKey;

use super::domain::{ACCESS_TOKEN_LIFETIME, AuthStore, Fault, Result, SigningKey};
use super::tokens::ALGORITHM;

/// A point on P-256, in Base64url.
pub struct PublicKey {
    pub id: String,
    pub x: String,
    pub y: String,
}

pub async fn ensure(store: &impl AuthStore) -> Result<()> {
    if store.keys().await?.is_empty() {
        store.add_key(1, new_private_key()?).await
    } else {
        Ok(())
    }
}

/// Adds a key, and deletes those that verify nothing any more.
pub async fn rotate(store: &impl AuthStore) -> Result<()> {
    store
        .add_key(current(store).await?.generation + 1, new_private_key()?)
        .await?;
    store
        .delete_keys_before(
            in_use(store)
                .await?
                .last()
                .map_or(0, |oldest| oldest.generation),
        )
        .await
}

/// For a key that has leaked: every access token that it signed stops working.
pub async fn revoke(store: &impl AuthStore) -> Result<()> {
    rotate(store).await?;
    store
        .delete_keys_before(current(store).await?.generation)
        .await
}

pub async fn current(store: &impl AuthStore) -> Result<SigningKey> {
    let newest = store.keys().await?.into_iter().next();
    Ok(newest.ok_or_else(|| Fault::new("there is no signing key"))?)
}

pub async fn published(store: &impl AuthStore) -> Result<Vec<PublicKey>> {
    let public = |key: &SigningKey| match Jwk::from_encoding_key(
        &EncodingKey::from_ec_der(&key.private_key),
        ALGORITHM,
    )
    .map_err(Fault::new)?
    .algorithm
    {
        AlgorithmParameters::EllipticCurve(point) => Ok(PublicKey {
            id: key.id.to_string(),
            x: point.x,
            y: point.y,
        }),
        _ => Err(Fault::new("a signing key is not on an elliptic curve").into()),
    };
    in_use(store).await?.iter().map(public).collect()
}

/// The newest first, down to the one that was signing when the oldest live token was made.
async fn in_use(store: &impl AuthStore) -> Result<Vec<SigningKey>> {
    let mut keys = store.keys().await?;
    let earliest = Utc::now() - ACCESS_TOKEN_LIFETIME;
    keys.truncate(
        1 + keys
            .iter()
            .take_while(|key| key.created_at >= earliest)
            .count(),
    );
    Ok(keys)
}

fn new_private_key() -> Result<Vec<u8>> {
    let secret = p256::SecretKey::try_generate().map_err(Fault::new)?;
    let document = secret.to_pkcs8_der().map_err(Fault::new)?;
    Ok(document.as_bytes().to_vec())
}
