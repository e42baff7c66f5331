//! The provider on ring, which signs for the whole process. `scripts/check_tokens.py` holds what it
//! verifies to PyJWT.

use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, DecodingKey, EncodingKey, crypto};
use ring::rand::SystemRandom;
use ring::signature::{self, EcdsaKeyPair};

/// What PKCS #8 has before such a key's 32 bytes.
const ED25519_HEAD: &[u8] = b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20";

#[test]
fn each_algorithm_verifies_what_it_signed_and_nothing_else() {
    sestina::jwt::install_provider();
    let random = SystemRandom::new();
    let on_curve = |curve| {
        EncodingKey::from_ec_der(
            EcdsaKeyPair::generate_pkcs8(curve, &random)
                .unwrap()
                .as_ref(),
        )
    };
    let rsa = EncodingKey::from_rsa_der(include_bytes!("only_for_tests.rsa.der"));
    let secret = EncodingKey::from_secret(&[7; 64]).unwrap();
    let keys = [
        (Algorithm::HS256, secret.clone()),
        (Algorithm::HS384, secret.clone()),
        (Algorithm::HS512, secret),
        (Algorithm::RS256, rsa.clone()),
        (Algorithm::RS384, rsa.clone()),
        (Algorithm::RS512, rsa.clone()),
        (Algorithm::PS256, rsa.clone()),
        (Algorithm::PS384, rsa.clone()),
        (Algorithm::PS512, rsa),
        (
            Algorithm::ES256,
            on_curve(&signature::ECDSA_P256_SHA256_FIXED_SIGNING),
        ),
        (
            Algorithm::ES384,
            on_curve(&signature::ECDSA_P384_SHA384_FIXED_SIGNING),
        ),
        (
            Algorithm::EdDSA,
            EncodingKey::from_ed_der(&[ED25519_HEAD, &[7; 32]].concat()),
        ),
    ];

    for (algorithm, private) in &keys {
        let public =
            DecodingKey::from_jwk(&Jwk::from_encoding_key(private, *algorithm).unwrap()).unwrap();
        let signature = crypto::sign(b"text", private, *algorithm).unwrap();
        let holds = |text: &[u8], algorithm| {
            crypto::verify(&signature, text, &public, algorithm).unwrap_or(false)
        };

        assert!(!holds(b"other text", *algorithm), "{algorithm:?}");
        for (other, _) in &keys {
            assert_eq!(
                holds(b"text", *other),
                other == algorithm,
                "{algorithm:?} as {other:?}"
            );
        }
    }
}
