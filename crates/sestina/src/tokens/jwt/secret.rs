//! A secret that the issuer and this service share.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::Algorithm;
use serde_json::{Value, json};

use super::keys::KeySource;
use crate::base::{Result, StartError};

/// A secret must be as long as the algorithm's hash (RFC 7518, section 3.2). Anyone who has one
/// token could otherwise find it by trying.
const LEAST_BYTES: [(Algorithm, usize); 3] = [
    (Algorithm::HS256, 32),
    (Algorithm::HS384, 48),
    (Algorithm::HS512, 64),
];

pub(super) struct Secret(Vec<u8>);

impl Secret {
    pub fn new(bytes: &[u8]) -> Result<Self, StartError> {
        let secret = Self(bytes.to_vec());
        if secret.algorithms().is_empty() {
            return Err(StartError::new(
                "a shared secret for tokens must have at least 32 bytes",
            ));
        }
        Ok(secret)
    }

    /// All that it is long enough for, since Java's JJWT chooses by the length.
    pub fn algorithms(&self) -> Vec<Algorithm> {
        let fitting = LEAST_BYTES
            .iter()
            .filter(|(_, least)| self.0.len() >= *least);
        fitting.map(|(algorithm, _)| *algorithm).collect()
    }
}

impl KeySource for Secret {
    async fn jwks(&self) -> Result<Value> {
        Ok(json!({"keys": [{"kty": "oct", "k": URL_SAFE_NO_PAD.encode(&self.0)}]}))
    }
}
