//! An issuer's public keys in a file, which is read again as often as a URL would be fetched.

use std::path::{Path, PathBuf};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use jsonwebtoken::DecodingKey;
use jsonwebtoken::jwk::Jwk;
use rustls::pki_types::CertificateDer;
use rustls::server::ParsedCertificate;
use serde_json::{Value, json};
use spki::{ObjectIdentifier, SubjectPublicKeyInfoRef};

use super::keys::{KeySource, MOST_CANDIDATES, is_signing_key};
use super::provider::install_provider;
use crate::base::{Error, Result, StartError};

const RSA: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.113549.1.1.1");
const ELLIPTIC_CURVE: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.2.1");
const ED25519: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.101.112");

const PRIVATE: &str =
    "it holds a private key: give only the public one, from `openssl pkey -pubout`";
const UNKNOWN: &str = "it holds no RSA, P-256, P-384 or Ed25519 key as PEM, a certificate or a JWK";

pub(super) struct KeyFile(PathBuf);

impl KeyFile {
    /// Fails unless it has a key now.
    pub fn open(path: &Path) -> Result<Self, StartError> {
        install_provider();
        let file = Self(path.to_owned());
        file.keys(std::fs::read(path)).map_err(StartError::new)?;
        Ok(file)
    }

    fn keys(&self, content: std::io::Result<Vec<u8>>) -> Result<Value, String> {
        let content = content.map_err(|error| error.to_string());
        match content.and_then(|bytes| Ok(parse(&bytes)?)) {
            Ok(keys) => Ok(json!({"keys": keys})),
            // A key that was given in place of its file's name must not reach a log.
            Err(why) if self.0.to_string_lossy().contains("-----") => Err(format!(
                "a key was given where the name of its file belongs: {why}"
            )),
            Err(why) => Err(format!("can't use {}: {why}", self.0.display())),
        }
    }
}

impl KeySource for KeyFile {
    async fn jwks(&self) -> Result<Value> {
        let content = tokio::fs::read(&self.0).await;
        self.keys(content).map_err(Error::unavailable)
    }
}

/// As JSON Web Keys.
fn parse(bytes: &[u8]) -> Result<Vec<Value>, &'static str> {
    // It follows a byte order mark, as an editor on Windows may write.
    let (text, _, _) = encoding_rs::UTF_8.decode(bytes);
    let text = text.trim();
    let keys = if text.starts_with('{') {
        from_json(text)?
    } else if text.contains("-----BEGIN ") {
        from_pem(text)?
    } else {
        // Keycloak shows a key as bare Base64, and Java writes one as DER.
        let der = from_base64(text).unwrap_or_else(|| bytes.to_vec());
        Vec::from_iter(from_key_info(&der).or_else(|| from_certificate(&der)))
    };

    let nameless = keys.iter().filter(|key| key["kid"].is_null());
    if nameless.count() > MOST_CANDIDATES {
        return Err("it holds over four keys with no id");
    }
    match keys.iter().any(is_signing_key) {
        true => Ok(keys),
        false => Err(UNKNOWN),
    }
}

fn from_json(text: &str) -> Result<Vec<Value>, &'static str> {
    let document: Value = serde_json::from_str(text).map_err(|_| "it is not valid JSON")?;
    let listed = document["keys"].as_array().cloned();
    let keys = listed.unwrap_or_else(|| vec![document]);
    let is_secret = |key: &Value| key.get("d").or(key.get("k")).is_some();
    match keys.iter().any(is_secret) {
        true => Err(PRIVATE),
        false => Ok(keys),
    }
}

/// A certificate that follows another is taken for its authority, whose key signs no tokens.
fn from_pem(text: &str) -> Result<Vec<Value>, &'static str> {
    let mut keys = Vec::new();
    let mut has_certificate = false;
    for block in text.split("-----BEGIN ").skip(1) {
        let mut parts = block.split("-----");
        let label = parts.next().unwrap_or_default();
        if label.contains("PRIVATE") {
            return Err(PRIVATE);
        }
        let der = parts.next().and_then(from_base64).ok_or(UNKNOWN)?;
        let key = match label {
            "CERTIFICATE" if std::mem::replace(&mut has_certificate, true) => continue,
            "CERTIFICATE" => from_certificate(&der),
            "PUBLIC KEY" => from_key_info(&der),
            "RSA PUBLIC KEY" => as_jwk(&DecodingKey::from_rsa_der(&der)),
            _ => None,
        };
        keys.push(key.ok_or(UNKNOWN)?);
    }
    Ok(keys)
}

fn from_base64(text: &str) -> Option<Vec<u8>> {
    let compact: String = text.split_whitespace().collect();
    STANDARD.decode(compact).ok()
}

fn from_certificate(der: &[u8]) -> Option<Value> {
    let der = CertificateDer::from(der);
    let certificate = ParsedCertificate::try_from(&der).ok()?;
    from_key_info(&certificate.subject_public_key_info())
}

fn from_key_info(der: &[u8]) -> Option<Value> {
    let info = SubjectPublicKeyInfoRef::try_from(der).ok()?;
    let bytes = info.subject_public_key.as_bytes()?;
    as_jwk(&match info.algorithm.oid {
        RSA => DecodingKey::from_rsa_der(bytes),
        ELLIPTIC_CURVE => DecodingKey::from_ec_der(bytes),
        ED25519 => DecodingKey::from_ed_der(bytes),
        _ => return None,
    })
}

fn as_jwk(key: &DecodingKey) -> Option<Value> {
    serde_json::to_value(Jwk::from_decoding_key(key, None).ok()?).ok()
}
