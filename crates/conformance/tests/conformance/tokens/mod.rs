//! The built-in authenticators. `scripts/check_tokens.py` holds them to PyJWT, over HTTP.

mod algorithms;
mod introspection;
mod issuers;
mod opt_ins;
mod permissions;

use std::sync::{Arc, Mutex};
use std::time::Duration;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::jwk::Jwk;
use jsonwebtoken::{Algorithm, EncodingKey, Header};
use p256::pkcs8::EncodePrivateKey;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use sestina::jwt::{Claims, JwtAuthenticator, KeySource};
use sestina::testing::TestApp;
use sestina::{Caller, Error, Result, Session, Settings, SignedSessions};
use sestina_conformance::api::access;

use crate::access::Handlers;
use crate::runtime::Failing;

/// Which keys it publishes, or `None` while it is down, and how often it was asked.
#[derive(Clone)]
struct Issuer(Arc<Mutex<(Option<Vec<u8>>, usize)>>);

impl KeySource for Issuer {
    async fn jwks(&self) -> Result<Value> {
        tokio::task::yield_now().await;
        let mut state = self.0.lock().unwrap();
        state.1 += 1;
        let public = |id: &u8| {
            with(
                json!(Jwk::from_encoding_key(&key(*id), Algorithm::ES256).unwrap()),
                json!({"kid": id.to_string()}),
            )
        };
        let others = [
            json!({"kty": "new-kind"}),
            json!({"kty": "EC", "kid": "1", "crv": "P-384", "x": "A".repeat(64), "y": "A".repeat(64)}),
            json!({"kty": "OKP", "crv": "Ed25519", "x": "AAAA"}),
            with(public(&9), json!({"use": "enc"})),
            json!({"kty": "oct", "kid": "1", "k": "c2VjcmV0"}),
        ];
        let keys = state
            .0
            .as_ref()
            .ok_or_else(|| Error::unavailable("it is down"))?
            .iter()
            .map(public);
        Ok(json!({"keys": others.into_iter().chain(keys).collect::<Value>()}))
    }
}

fn issuer() -> (Issuer, JwtAuthenticator) {
    let issuer = Issuer(Arc::new(Mutex::new((Some(vec![1]), 0))));
    (
        issuer.clone(),
        JwtAuthenticator::with_keys("https://issuer.example", "desk", issuer),
    )
}

fn key(id: u8) -> EncodingKey {
    sestina::jwt::install_provider();
    EncodingKey::from_ec_der(
        p256::SecretKey::from_slice(&[id; 32])
            .unwrap()
            .to_pkcs8_der()
            .unwrap()
            .as_bytes(),
    )
}

/// A null removes a member.
fn with(mut object: Value, changes: Value) -> Value {
    let members = object.as_object_mut().unwrap();
    members.extend(changes.as_object().unwrap().clone());
    members.retain(|_, value| !value.is_null());
    object
}

fn claims(changes: Value) -> Value {
    let exp = jsonwebtoken::get_current_timestamp() + 600;
    with(
        json!({"iss": "https://issuer.example", "aud": ["other", "desk"], "sub": "ann", "exp": exp}),
        changes,
    )
}

fn signed(named: u8, signer: u8, changes: Value) -> String {
    let header = Header {
        kid: Some(named.to_string()),
        ..Header::new(Algorithm::ES256)
    };
    jsonwebtoken::encode(&header, &claims(changes), &key(signer)).unwrap()
}

async fn verdict(tokens: &JwtAuthenticator, token: &str) -> String {
    tokens.verify(token).await.map_or_else(
        |error| error.code().to_owned(),
        |caller| caller.subject().to_owned(),
    )
}

#[tokio::test]
async fn only_a_token_that_holds_in_every_way_is_accepted() {
    let (_, tokens) = issuer();
    let now = jsonwebtoken::get_current_timestamp();
    assert_eq!(verdict(&tokens, &signed(1, 1, json!({}))).await, "ann");
    assert_eq!(
        verdict(&tokens, &signed(1, 1, json!({"exp": now - 60}))).await,
        "TOKEN_EXPIRED"
    );

    let payload = URL_SAFE_NO_PAD.encode(claims(json!({})).to_string());
    let shared_secret = Header {
        kid: Some("1".into()),
        ..Header::new(Algorithm::HS256)
    };
    let mut wrong = vec![
        format!("{}.{payload}.", URL_SAFE_NO_PAD.encode(r#"{"alg":"none"}"#)),
        format!(
            "{}.{payload}.",
            URL_SAFE_NO_PAD.encode(r#"{"alg":"ES256","kid":"1"}"#)
        ),
        jsonwebtoken::encode(
            &shared_secret,
            &claims(json!({})),
            &EncodingKey::from_secret(b"secret").unwrap(),
        )
        .unwrap(),
        signed(1, 2, json!({})),
        signed(1, 2, json!({"exp": now - 60})),
        signed(9, 9, json!({})),
        "nonsense".to_owned(),
    ];
    for (claim, values) in [
        ("aud", json!(["other", null, [], 7])),
        ("iss", json!(["https://issuer.example/", null])),
        ("sub", json!(["", null])),
        ("exp", json!([null, "never"])),
        ("nbf", json!([now + 60])),
    ] {
        wrong.extend(
            values
                .as_array()
                .unwrap()
                .iter()
                .map(|value| signed(1, 1, json!({claim: value}))),
        );
    }
    for (index, token) in wrong.iter().enumerate() {
        assert_eq!(verdict(&tokens, token).await, "UNAUTHORIZED", "{index}");
    }
    let edwards = format!(
        "{}.{payload}.AAAA",
        URL_SAFE_NO_PAD.encode(r#"{"alg":"EdDSA"}"#)
    );
    assert_eq!(
        verdict(&issuer().1.algorithms(&["EdDSA"]).unwrap(), &edwards).await,
        "UNAUTHORIZED"
    );
    assert_eq!(
        verdict(
            &issuer().1.algorithms(&["RS256"]).unwrap(),
            &signed(1, 1, json!({}))
        )
        .await,
        "UNAUTHORIZED"
    );
}

#[tokio::test]
async fn a_token_that_was_accepted_still_ends_with_its_key_or_its_time_and_vouches_for_no_other() {
    let (issuer, tokens) = issuer();
    let tokens = tokens
        .leeway(Duration::ZERO)
        .key_cache(Duration::ZERO, Duration::ZERO);
    let exp = jsonwebtoken::get_current_timestamp() + 2;
    let brief = signed(1, 1, json!({"exp": exp}));
    let lasting = signed(1, 1, json!({}));
    assert_eq!(
        [
            verdict(&tokens, &brief).await,
            verdict(&tokens, &lasting).await
        ],
        ["ann", "ann"]
    );
    let other = signed(1, 2, json!({"sub": "bob"}));
    let grafted = format!(
        "{}.{}",
        other.rsplit_once('.').unwrap().0,
        lasting.rsplit_once('.').unwrap().1
    );
    assert_eq!(verdict(&tokens, &grafted).await, "UNAUTHORIZED");
    while jsonwebtoken::get_current_timestamp() <= exp {
        tokio::time::sleep(Duration::from_millis(100)).await;
    }
    assert_eq!(
        [
            verdict(&tokens, &brief).await,
            verdict(&tokens, &lasting).await
        ],
        ["TOKEN_EXPIRED", "ann"]
    );
    issuer.0.lock().unwrap().0 = None;
    assert_eq!(verdict(&tokens, &lasting).await, "ann");
    let tokens = tokens.key_grace(Duration::ZERO);
    assert_eq!(verdict(&tokens, &lasting).await, "SERVICE_UNAVAILABLE");
    let tokens = tokens.key_grace(Duration::MAX);
    issuer.0.lock().unwrap().0 = Some(vec![2]);
    assert_eq!(verdict(&tokens, &lasting).await, "UNAUTHORIZED");
}

#[tokio::test]
async fn the_layouts_of_keycloak_and_auth0_are_read() {
    let held = |caller: Caller| {
        json!([
            Vec::from_iter(caller.roles()),
            Vec::from_iter(caller.permissions()),
            caller.tenant(),
            caller.username()
        ])
    };
    let keycloak = json!({
        "preferred_username": "ann", "scope": "openid docs:page:write", "organization": {"north": {}},
        "realm_access": {"roles": ["admin"]}, "resource_access": {"desk.app": {"roles": ["catalog-editor"]}, "other": {"roles": ["x"]}},
    });
    let tokens = issuer()
        .1
        .roles_claim(&["realm_access.roles", "resource_access.desk.app.roles"])
        .tenant_claim("organization");
    let expected = json!([
        ["ADMIN", "CATALOG_EDITOR"],
        ["docs:page:write", "openid"],
        "north",
        "ann"
    ]);
    assert_eq!(
        held(tokens.verify(&signed(1, 1, keycloak)).await.unwrap()),
        expected
    );
    assert_eq!(
        tokens
            .verify(&signed(1, 1, json!({"organization": ["north", "south"]})))
            .await
            .unwrap()
            .tenant(),
        None
    );

    let auth0 = json!({"https://desk.example/roles": ["ROLE_EDITOR"], "permissions": ["a:b"], "org_id": "org_1", "roles": ["ADMIN"]});
    let tokens = issuer()
        .1
        .roles_claim(&["https://desk.example/roles"])
        .tenant_claim("org_id");
    let caller = tokens.verify(&signed(1, 1, auth0)).await.unwrap();
    assert_eq!(
        caller.data::<Claims>().unwrap().get("org_id"),
        Some(&json!("org_1"))
    );
    assert_eq!(held(caller), json!([["EDITOR"], ["a:b"], "org_1", null]));
}

#[tokio::test]
async fn no_stream_of_unknown_keys_makes_it_fetch_again() {
    let (issuer, tokens) = issuer();
    let made_up: Vec<_> = (1..30).map(|id| signed(id, 1, json!({}))).collect();
    let verdicts =
        futures_util::future::join_all(made_up.iter().map(|token| verdict(&tokens, token))).await;
    assert_eq!(verdict(&tokens, &made_up[5]).await, "UNAUTHORIZED");
    assert_eq!(
        (
            verdicts.iter().filter(|verdict| *verdict == "ann").count(),
            issuer.0.lock().unwrap().1
        ),
        (1, 1)
    );
}

#[tokio::test]
async fn keys_are_followed_through_a_rotation_and_an_outage() {
    let (issuer, tokens) = issuer();
    let tokens = tokens.key_cache(Duration::ZERO, Duration::ZERO);
    let old = signed(1, 1, json!({}));
    let new = signed(2, 2, json!({}));
    for (published, expected) in [
        (None, ["SERVICE_UNAVAILABLE", "SERVICE_UNAVAILABLE"]),
        (Some(vec![1]), ["ann", "UNAUTHORIZED"]),
        (None, ["ann", "SERVICE_UNAVAILABLE"]),
        (Some(vec![2, 1]), ["ann", "ann"]),
        (Some(vec![2]), ["UNAUTHORIZED", "ann"]),
    ] {
        issuer.0.lock().unwrap().0 = published;
        assert_eq!(
            [verdict(&tokens, &old).await, verdict(&tokens, &new).await],
            expected
        );
    }
}

#[test]
fn settings_that_would_check_too_little_stop_start_up() {
    let issuer = ("JWT_ISSUER", "http://127.0.0.1");
    let audience = ("JWT_AUDIENCE", "desk");
    for (given, expected) in [
        (&[issuer][..], "JWT_AUDIENCE is not set"),
        (
            &[("JWT_JWKS_URL", "http://127.0.0.1")],
            "JWT_ISSUER is not set",
        ),
        (
            &[("JWT_ISSUER", "me"), audience],
            "the issuer's keys need an http or https URL",
        ),
        (
            &[issuer, audience, ("JWT_ALGORITHMS", "RS256, HS256")],
            "`HS256` is not a public-key",
        ),
        (
            &[issuer, audience, ("JWT_ALGORITHMS", "none")],
            "`none` is not a public-key",
        ),
    ] {
        let settings = Settings::from_values(given);
        let error = JwtAuthenticator::from_settings(&settings)
            .err()
            .unwrap()
            .to_string();
        assert!(error.starts_with(expected), "{error}");
    }
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Visit {
    member: u32,
}

impl Session for Visit {
    fn caller(&self) -> Caller {
        Caller::new(self.member.to_string())
    }
}

#[tokio::test]
async fn a_signed_session_holds_until_it_expires_or_is_changed() {
    let sessions = |key: u8, seconds| {
        SignedSessions::<Visit>::new([key; 32], Duration::from_secs(seconds)).unwrap()
    };
    let issue = |key, seconds, member| sessions(key, seconds).issue(&Visit { member }).unwrap();
    let app = crate::app(access::service().guarded(Handlers).open(Failing::default()))
        .authenticator(sessions(1, 60));
    let client = TestApp::new(app).anonymous();
    let call = |token: &str| {
        client
            .get("/any-scheme")
            .header("cookie", &format!("session={token}"))
    };

    let token = issue(1, 60, 7);
    assert_eq!(
        (
            call(&token).await.text(),
            sessions(1, 60).verify(&token).unwrap()
        ),
        ("7".to_owned(), Visit { member: 7 })
    );
    call(&issue(1, 0, 7))
        .await
        .assert_error(401, "TOKEN_EXPIRED");
    let (payload, signature) = token.split_once('.').unwrap();
    let swapped = format!("{}.{signature}", issue(1, 60, 8).split_once('.').unwrap().0);
    for wrong in [
        &issue(2, 60, 7),
        &swapped,
        &format!("{payload}."),
        payload,
        &token[..token.len() - 3],
    ] {
        call(wrong).await.assert_error(401, "UNAUTHORIZED");
    }
    let short = SignedSessions::<Visit>::new([1; 31], Duration::MAX)
        .err()
        .unwrap();
    assert!(
        short
            .to_string()
            .starts_with("a session key needs at least 32 bytes")
    );
}
