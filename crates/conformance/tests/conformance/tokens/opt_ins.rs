//! Shared secrets, key files, several issuers, and tokens that lack a claim.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use p256::pkcs8::EncodePublicKey;
use serde_json::{Value, json};
use sestina::jwt::JwtAuthenticator;
use sestina::{Settings, StartError};

use super::{claims, issuer, key, signed, verdict};
use crate::mock::Mock;

const SECRET: &str = "0123456789abcdef0123456789abcdef";
const ISSUER: (&str, &str) = ("JWT_ISSUER", "https://issuer.example");
const AUDIENCE: (&str, &str) = ("JWT_AUDIENCE", "desk");

fn from_settings(values: &[(&'static str, &str)]) -> Result<JwtAuthenticator, StartError> {
    JwtAuthenticator::from_settings(&Settings::from_values(values)).map(Option::unwrap)
}

fn by_secret(algorithm: Algorithm, secret: &str, changes: Value) -> String {
    sestina::jwt::install_provider();
    let key = EncodingKey::from_secret(secret.as_bytes()).unwrap();
    jsonwebtoken::encode(&Header::new(algorithm), &claims(changes), &key).unwrap()
}

#[tokio::test]
async fn a_shared_secret_verifies_the_algorithms_that_it_is_long_enough_for() {
    let long = SECRET.repeat(2);
    let short = from_settings(&[ISSUER, AUDIENCE, ("SESTINA_JWT_SECRET", SECRET)]).unwrap();
    let encoded = ("SESTINA_JWT_SECRET_BASE64", &*STANDARD.encode(&long));
    let decoding = from_settings(&[ISSUER, AUDIENCE, encoded]).unwrap();
    let pinned = from_settings(&[ISSUER, AUDIENCE, encoded, ("JWT_ALGORITHMS", "HS256")]).unwrap();
    for (tokens, algorithm, secret, expected) in [
        (&short, Algorithm::HS256, SECRET, "ann"),
        (&short, Algorithm::HS256, &long, "UNAUTHORIZED"),
        (&short, Algorithm::HS512, SECRET, "UNAUTHORIZED"),
        (&decoding, Algorithm::HS512, &long, "ann"),
        (&pinned, Algorithm::HS512, &long, "UNAUTHORIZED"),
    ] {
        let token = by_secret(algorithm, secret, json!({}));
        assert_eq!(verdict(tokens, &token).await, expected, "{algorithm:?}");
    }
    assert_eq!(
        verdict(&short, &signed(1, 1, json!({}))).await,
        "UNAUTHORIZED"
    );
}

#[tokio::test]
async fn a_claim_may_be_missing_only_on_request_and_may_never_be_wrong() {
    let secret = ("SESTINA_JWT_SECRET", SECRET);
    let no_audience = ("SESTINA_JWT_NO_AUDIENCE", "true");
    let no_issuer = ("SESTINA_JWT_NO_ISSUER", "true");
    let clients = ("SESTINA_JWT_CLIENTS", "web");
    let neither = [secret, no_audience, no_issuer];
    for (settings, changes, expected) in [
        (
            &[secret, ISSUER, no_audience][..],
            json!({"aud": null}),
            "ann",
        ),
        (
            &[secret, ISSUER, no_audience],
            json!({"aud": "web"}),
            "UNAUTHORIZED",
        ),
        (
            &[secret, ISSUER, no_audience],
            json!({"aud": ""}),
            "UNAUTHORIZED",
        ),
        (
            &[secret, ISSUER, no_audience],
            json!({"aud": null, "iss": null}),
            "UNAUTHORIZED",
        ),
        (&[secret, ISSUER, AUDIENCE, no_audience], json!({}), "ann"),
        (
            &[secret, ISSUER, no_audience, clients],
            json!({"aud": null, "azp": "wiki"}),
            "UNAUTHORIZED",
        ),
        (
            &[secret, ISSUER, clients],
            json!({"aud": null, "azp": "web"}),
            "ann",
        ),
        (&neither, json!({"aud": null, "iss": null}), "ann"),
        (&neither, json!({"aud": null}), "UNAUTHORIZED"),
    ] {
        let token = by_secret(Algorithm::HS256, SECRET, changes.clone());
        let found = verdict(&from_settings(settings).unwrap(), &token).await;
        assert_eq!(found, expected, "{settings:?} {changes}");
    }
}

#[tokio::test]
async fn each_of_several_issuers_vouches_only_for_its_own_tokens() {
    let public = Jwk::from_encoding_key(&key(2), Algorithm::ES256).unwrap();
    let second = Mock::start(json!({"keys": [public]})).await;
    let more = format!("second={}/keys?a=b", second.origin);
    let secret = ("SESTINA_JWT_SECRET", SECRET);
    let tokens = from_settings(&[
        ISSUER,
        AUDIENCE,
        secret,
        ("SESTINA_JWT_MORE_ISSUERS", &more),
    ]);
    let tokens = tokens.unwrap();
    for (token, expected) in [
        (by_secret(Algorithm::HS256, SECRET, json!({})), "ann"),
        (signed(2, 2, json!({"iss": "second"})), "ann"),
        (
            by_secret(Algorithm::HS256, SECRET, json!({"iss": "second"})),
            "UNAUTHORIZED",
        ),
        (signed(2, 2, json!({})), "UNAUTHORIZED"),
        (signed(2, 2, json!({"iss": "third"})), "UNAUTHORIZED"),
    ] {
        assert_eq!(verdict(&tokens, &token).await, expected);
    }
    assert_eq!(second.asked()[0].line, "GET /keys?a=b");

    let own = JwtAuthenticator::with_secret("own", "desk", SECRET).unwrap();
    let tokens = issuer().1.or(own.roles_claim(&["groups"]));
    let token = by_secret(
        Algorithm::HS256,
        SECRET,
        json!({"iss": "own", "groups": ["a"]}),
    );
    assert!(tokens.verify(&token).await.unwrap().has_role("A"));
}

/// `scripts/check_tokens.py` has RSA keys and certificates.
#[tokio::test]
async fn a_key_file_is_read_as_users_save_it() {
    let secret_key = p256::SecretKey::from_slice(&[1; 32]).unwrap();
    let der = secret_key
        .public_key()
        .to_public_key_der()
        .unwrap()
        .into_vec();
    let bare = STANDARD.encode(&der);
    let (first, second) = bare.split_at(64);
    let pem = format!("-----BEGIN PUBLIC KEY-----\n{first}\n{second}\n-----END PUBLIC KEY-----\n");
    let jwk = json!(Jwk::from_encoding_key(&key(1), Algorithm::ES256).unwrap());
    let on_windows = format!("\u{FEFF}{}", pem.replace('\n', "\r\n"));

    let file = tempfile::NamedTempFile::new().unwrap();
    let open = |content: &[u8]| {
        std::fs::write(&file, content).unwrap();
        let setting = ("SESTINA_JWT_KEY_FILE", file.path().to_str().unwrap());
        from_settings(&[ISSUER, AUDIENCE, setting])
    };
    for content in [
        pem.clone().into_bytes(),
        pem.replace('\n', " ").into_bytes(),
        on_windows
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect(),
        on_windows.into_bytes(),
        bare.clone().into_bytes(),
        der,
        jwk.to_string().into_bytes(),
        json!({"keys": [jwk]}).to_string().into_bytes(),
    ] {
        let tokens = open(&content).unwrap();
        assert_eq!(verdict(&tokens, &signed(1, 1, json!({}))).await, "ann");
        assert_eq!(
            verdict(&tokens, &signed(1, 2, json!({}))).await,
            "UNAUTHORIZED"
        );
    }
    for (content, expected) in [
        (pem.replace("PUBLIC", "PRIVATE"), "a private key"),
        (
            json!({"kty": "oct", "k": "c2VjcmV0"}).to_string(),
            "a private key",
        ),
        (pem.replace(second, ""), "no RSA"),
        (String::new(), "no RSA"),
    ] {
        let error = open(content.as_bytes()).err().unwrap().to_string();
        assert!(error.contains(expected), "{error}");
    }
}

#[test]
fn opt_ins_that_are_weak_or_contradict_each_other_stop_start_up() {
    let secret = ("SESTINA_JWT_SECRET", SECRET);
    let introspection = ("SESTINA_INTROSPECTION_URL", "http://127.0.0.1");
    for (given, expected) in [
        (
            &[ISSUER, AUDIENCE, ("SESTINA_JWT_SECRET", "hunter2")][..],
            "at least 32 bytes",
        ),
        (
            &[ISSUER, AUDIENCE, ("SESTINA_JWT_SECRET_BASE64", SECRET)],
            "Base64 of at least 32",
        ),
        (
            &[ISSUER, AUDIENCE, secret, ("JWT_ALGORITHMS", "HS512")],
            "does not fit",
        ),
        (
            &[ISSUER, AUDIENCE, secret, ("JWT_ALGORITHMS", "RS256")],
            "does not fit",
        ),
        (
            &[
                ISSUER,
                AUDIENCE,
                secret,
                ("JWT_JWKS_URL", "http://127.0.0.1"),
            ],
            "set only one of",
        ),
        (&[ISSUER, secret], "JWT_AUDIENCE is not set"),
        (&[AUDIENCE, secret], "JWT_ISSUER is not set"),
        (
            &[ISSUER, AUDIENCE, introspection],
            "SESTINA_INTROSPECTION_CLIENT_ID is not set",
        ),
        (
            &[ISSUER, AUDIENCE, ("SESTINA_JWT_MORE_ISSUERS", "me")],
            "ISSUER=JWKS_URL",
        ),
        (
            &[ISSUER, AUDIENCE, ("JWT_JWKS_URL", "lb://auth/keys")],
            "set SESTINA_EUREKA_URL",
        ),
    ] {
        let error = from_settings(given).err().expect(expected).to_string();
        assert!(error.contains(expected), "{error}");
        assert!(
            !error.contains("hunter2") && !error.contains(SECRET),
            "{error}"
        );
    }
}
