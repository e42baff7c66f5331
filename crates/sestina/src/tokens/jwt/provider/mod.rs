//! jsonwebtoken's cryptography, from ring. TLS has brought that already, and each of jsonwebtoken's
//! own providers would bring a second stack.
//!
//! A provider serves the whole process, so this one has all that a program may ask of it.

mod key_parts;
mod sign;
mod verify;

use jsonwebtoken::crypto::{CryptoProvider, KeyUtils};
use jsonwebtoken::{Algorithm, signature};
use ring::hmac;

static RING: CryptoProvider = CryptoProvider {
    signer_factory: sign::signer,
    verifier_factory: verify::verifier,
    key_utils: KeyUtils {
        rsa_pub_components_from_private_key: key_parts::of_private_rsa_key,
        rsa_pub_components_from_public_key: key_parts::of_public_rsa_key,
        ec_pub_components_from_private_key: key_parts::of_private_ec_key,
        ed_pub_components_from_private_key: key_parts::of_private_ed_key,
        compute_digest: key_parts::digest,
    },
};

/// It leaves a provider that the program has chosen, by a feature or by a call.
#[doc(hidden)]
pub fn install_provider() {
    if CryptoProvider::try_get_default().is_none() {
        let _ = RING.install_default();
    }
}

fn hmac_key(algorithm: Algorithm, secret: &[u8]) -> Option<hmac::Key> {
    let hash = match algorithm {
        Algorithm::HS256 => hmac::HMAC_SHA256,
        Algorithm::HS384 => hmac::HMAC_SHA384,
        Algorithm::HS512 => hmac::HMAC_SHA512,
        _ => return None,
    };
    Some(hmac::Key::new(hash, secret))
}

/// ring tells no reason, on purpose.
fn failed<E>(_: E) -> signature::Error {
    signature::Error::new()
}
