//! An access token is a JWT that any service can verify with the public key. A refresh token is
//! random.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::Utc;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use serde_json::json;
use sha2::{Digest, Sha256};
use uuid::Uuid;

use super::domain::{ACCESS_TOKEN_LIFETIME, Fault, Result, SigningKey};
use crate::user::domain::User;

pub const ALGORITHM: Algorithm = Algorithm::ES256;
pub const ISSUER: &str = "sestina-shop";
pub const AUDIENCE: &str = "sestina-shop";
pub const EPOCH_CLAIM: &str = "epoch";

/// `roles` and `org_id` are for others to read. The shop itself asks what the user holds now.
pub fn new_access_token(user: &User, key: &SigningKey) -> Result<String> {
    let now = Utc::now();
    let claims = json!({
        "iss": ISSUER,
        "aud": AUDIENCE,
        "sub": user.id,
        "jti": Uuid::now_v7(),
        "iat": now.timestamp(),
        "exp": (now + ACCESS_TOKEN_LIFETIME).timestamp(),
        "preferred_username": user.profile.username,
        "roles": user.roles,
        "org_id": user.organization_id,
        EPOCH_CLAIM: user.token_epoch,
    });
    let header = Header {
        kid: Some(key.id.to_string()),
        ..Header::new(ALGORITHM)
    };
    let private_key = EncodingKey::from_ec_der(&key.private_key);
    Ok(jsonwebtoken::encode(&header, &claims, &private_key).map_err(Fault::new)?)
}

/// The prefix lets a secret scanner find one.
pub fn new_refresh_token() -> Result<String> {
    let mut bytes = [0; 32];
    getrandom::fill(&mut bytes).map_err(Fault::new)?;
    Ok(format!("shop_refresh_{}", URL_SAFE_NO_PAD.encode(bytes)))
}

/// With 256 random bits in a token, a fast hash is enough.
pub fn hash(text: &str) -> Vec<u8> {
    Sha256::digest(text).to_vec()
}
