//! Reads a private key for ring, and signs with it.

use jsonwebtoken::crypto::JwtSigner;
use jsonwebtoken::errors::{ErrorKind, Result};
use jsonwebtoken::signature::{Error, Signer};
use jsonwebtoken::{Algorithm, EncodingKey};
use ring::hmac;
use ring::rand::SystemRandom;
use ring::signature::{self, EcdsaKeyPair, Ed25519KeyPair, RsaEncoding, RsaKeyPair};

use super::{failed, hmac_key};

struct RingSigner {
    algorithm: Algorithm,
    key: PrivateKey,
}

enum PrivateKey {
    Secret(hmac::Key),
    Rsa(RsaKeyPair, &'static dyn RsaEncoding),
    Ec(EcdsaKeyPair),
    Ed(Ed25519KeyPair),
}

pub(super) fn signer(algorithm: &Algorithm, key: &EncodingKey) -> Result<Box<dyn JwtSigner>> {
    if key.family() != algorithm.family() {
        return Err(ErrorKind::InvalidKeyFormat.into());
    }
    let algorithm = *algorithm;
    let bytes = key.as_bytes();
    let key = match algorithm {
        Algorithm::RS256 => PrivateKey::Rsa(rsa_key(bytes)?, &signature::RSA_PKCS1_SHA256),
        Algorithm::RS384 => PrivateKey::Rsa(rsa_key(bytes)?, &signature::RSA_PKCS1_SHA384),
        Algorithm::RS512 => PrivateKey::Rsa(rsa_key(bytes)?, &signature::RSA_PKCS1_SHA512),
        Algorithm::PS256 => PrivateKey::Rsa(rsa_key(bytes)?, &signature::RSA_PSS_SHA256),
        Algorithm::PS384 => PrivateKey::Rsa(rsa_key(bytes)?, &signature::RSA_PSS_SHA384),
        Algorithm::PS512 => PrivateKey::Rsa(rsa_key(bytes)?, &signature::RSA_PSS_SHA512),
        Algorithm::ES256 | Algorithm::ES384 => PrivateKey::Ec(ec_key(bytes, algorithm)?),
        Algorithm::EdDSA => PrivateKey::Ed(ed_key(bytes)?),
        _ => PrivateKey::Secret(hmac_key(algorithm, bytes).ok_or(ErrorKind::UnsupportedAlgorithm)?),
    };
    Ok(Box::new(RingSigner { algorithm, key }))
}

impl JwtSigner for RingSigner {
    fn algorithm(&self) -> Algorithm {
        self.algorithm
    }
}

impl Signer<Vec<u8>> for RingSigner {
    fn try_sign(&self, message: &[u8]) -> std::result::Result<Vec<u8>, Error> {
        let random = SystemRandom::new();
        Ok(match &self.key {
            PrivateKey::Secret(key) => hmac::sign(key, message).as_ref().to_vec(),
            PrivateKey::Ec(key) => key
                .sign(&random, message)
                .map_err(failed)?
                .as_ref()
                .to_vec(),
            PrivateKey::Ed(key) => key.sign(message).as_ref().to_vec(),
            PrivateKey::Rsa(key, padding) => {
                let mut signature = vec![0; key.public().modulus_len()];
                key.sign(*padding, &random, message, &mut signature)
                    .map_err(failed)?;
                signature
            }
        })
    }
}

pub(super) fn rsa_key(pkcs1: &[u8]) -> Result<RsaKeyPair> {
    RsaKeyPair::from_der(pkcs1).map_err(|why| ErrorKind::InvalidRsaKey(why.to_string()).into())
}

pub(super) fn ec_key(pkcs8: &[u8], algorithm: Algorithm) -> Result<EcdsaKeyPair> {
    let curve = match algorithm {
        Algorithm::ES256 => &signature::ECDSA_P256_SHA256_FIXED_SIGNING,
        Algorithm::ES384 => &signature::ECDSA_P384_SHA384_FIXED_SIGNING,
        _ => return Err(ErrorKind::InvalidAlgorithm.into()),
    };
    EcdsaKeyPair::from_pkcs8(curve, pkcs8, &SystemRandom::new())
        .map_err(|_| ErrorKind::InvalidEcdsaKey.into())
}

/// OpenSSL writes such a key without its public half.
pub(super) fn ed_key(pkcs8: &[u8]) -> Result<Ed25519KeyPair> {
    Ed25519KeyPair::from_pkcs8_maybe_unchecked(pkcs8).map_err(|_| ErrorKind::InvalidEddsaKey.into())
}
