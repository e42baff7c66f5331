//! Tokens in the shapes of well-known issuers, from `fixtures/tokens.json`.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use jsonwebtoken::Algorithm;
use jsonwebtoken::jwk::Jwk;
use serde_json::{Value, json};
use sestina::jwt::JwtAuthenticator;
use sestina::testing::TestApp;
use sestina::{Caller, Settings};
use sestina_conformance::api::access;

use super::{claims, issuer, key, signed, verdict, with};
use crate::access::Handlers;
use crate::mock::Mock;
use crate::runtime::Failing;

fn sign(header: &Value, claims: &Value) -> String {
    let header = with(header.clone(), json!({"alg": "ES256"}));
    let [header, claims] = [&header, claims].map(|part| URL_SAFE_NO_PAD.encode(part.to_string()));
    let message = format!("{header}.{claims}");
    let signature = jsonwebtoken::crypto::sign(message.as_bytes(), &key(1), Algorithm::ES256);
    format!("{message}.{}", signature.unwrap())
}

fn from_settings(service: &Value, keys: &Mock) -> JwtAuthenticator {
    let mut values = vec![("JWT_JWKS_URL", keys.origin.clone())];
    for (field, setting) in [
        ("issuer", "JWT_ISSUER"),
        ("audience", "JWT_AUDIENCE"),
        ("roles_claims", "JWT_ROLES_CLAIM"),
        ("permissions_claims", "SESTINA_JWT_PERMISSIONS_CLAIM"),
        ("clients", "SESTINA_JWT_CLIENTS"),
        ("required_claims", "SESTINA_JWT_REQUIRED_CLAIMS"),
        ("header_type", "SESTINA_JWT_HEADER_TYPE"),
    ] {
        let listed = service[field].as_array().into_iter().flatten();
        let names = Vec::from_iter(listed.chain([&service[field]]).filter_map(Value::as_str));
        if !names.is_empty() {
            values.push((setting, names.join(",")));
        }
    }
    // The fixtures list scopes and permissions apart.
    if service["permissions_claims"].is_null() {
        values.push(("SESTINA_JWT_PERMISSIONS_CLAIM", "permissions".to_owned()));
    }
    let values = Vec::from_iter(values.iter().map(|(name, value)| (*name, value.as_str())));
    let tokens = JwtAuthenticator::from_settings(&Settings::from_values(&values));
    tokens.unwrap().unwrap()
}

fn held(caller: &Caller) -> Value {
    json!({
        "subject": caller.subject(),
        "roles": Vec::from_iter(caller.roles()),
        "permissions": Vec::from_iter(caller.permissions()),
        "scopes": Vec::from_iter(caller.scopes()),
    })
}

#[tokio::test]
async fn each_issuers_tokens_get_their_verdicts() {
    let fixtures: Value = include_str!("../../../fixtures/tokens.json")
        .parse()
        .unwrap();
    let shift = jsonwebtoken::get_current_timestamp() as i64 - fixtures["now"].as_i64().unwrap();
    let public = Jwk::from_encoding_key(&key(1), Algorithm::ES256).unwrap();
    let keys = Mock::start(json!({"keys": [public]})).await;

    let cases = fixtures["cases"].as_array().unwrap();
    assert_eq!(cases.len(), 29);
    for case in cases {
        let mut claims = case["claims"].clone();
        for name in ["iat", "exp", "nbf"] {
            if let Some(time) = claims[name].as_i64() {
                claims[name] = json!(time + shift);
            }
        }
        let tokens = from_settings(&case["service"], &keys);
        let outcome = tokens.verify(&sign(&case["header"], &claims)).await;
        let expected = match case["verdict"].as_str() {
            Some("accept") => Ok(json!({
                "subject": case["subject"],
                "roles": case["roles"],
                "permissions": case["permissions"],
                "scopes": case["scopes"],
            })),
            _ => Err(401),
        };
        let found = outcome.map(|caller| held(&caller));
        let found = found.map_err(|error| error.status().as_u16());
        assert_eq!(found, expected, "{}", case["name"]);
    }
}

#[tokio::test]
async fn only_a_token_that_says_it_is_of_another_kind_is_refused_for_that() {
    let (_, tokens) = issuer();
    for (header_type, changes, expected) in [
        ("application/Logout+JWT", json!({}), "UNAUTHORIZED"),
        ("JWT", json!({"typ": "Refresh"}), "UNAUTHORIZED"),
        ("JWT", json!({"token_type": "refresh"}), "UNAUTHORIZED"),
        (
            "JWT",
            json!({"events": {"urn:example:gone": {}}}),
            "UNAUTHORIZED",
        ),
        ("JOSE", json!({"typ": "user", "nonce": "n"}), "ann"),
        ("at+jwt", json!({"events": ["concert"]}), "ann"),
        ("JWT", json!({"events": {"concert": "organizer"}}), "ann"),
    ] {
        let token = sign(&json!({"typ": header_type}), &claims(changes.clone()));
        assert_eq!(verdict(&tokens, &token).await, expected, "{changes}");
    }
}

#[tokio::test]
async fn a_permission_is_no_granted_scope_and_on_request_a_scope_is_no_permission() {
    let status = async |tokens: JwtAuthenticator, path: &str, changes: Value| {
        let service = access::service().guarded(Handlers).open(Failing::default());
        let app = TestApp::new(crate::app(service).authenticator(tokens));
        let token = signed(1, 1, with(changes, json!({"roles": ["EDITOR"]})));
        let request = app.with_token(&token).get(path);
        request.header("X-Key", &token).await.status().as_u16()
    };
    let usual = || issuer().1;
    let apart = || issuer().1.permissions_claim(&["permissions"]);
    let needs_scope = "/key-and-token";
    let needs_permission = "/both";
    for (tokens, path, changes, expected) in [
        (usual(), needs_scope, json!({"scope": "read"}), 200),
        (
            usual(),
            needs_scope,
            json!({"scope": "openid", "permissions": ["read"]}),
            403,
        ),
        (usual(), needs_scope, json!({"permissions": ["read"]}), 200),
        (apart(), needs_scope, json!({"permissions": ["read"]}), 403),
        (
            usual().scopes_claim(&["scope", "may"]),
            needs_scope,
            json!({"scope": "", "may": ["read"]}),
            200,
        ),
        (
            usual(),
            needs_permission,
            json!({"scope": "docs:page:write"}),
            200,
        ),
        (
            apart(),
            needs_permission,
            json!({"scope": "docs:page:write"}),
            403,
        ),
        (
            apart(),
            needs_permission,
            json!({"permissions": ["docs:page:write"]}),
            200,
        ),
    ] {
        assert_eq!(
            status(tokens, path, changes.clone()).await,
            expected,
            "{path} {changes}"
        );
    }
}

#[tokio::test]
async fn a_user_is_named_by_the_usual_claims_or_by_the_one_that_is_set() {
    let token = signed(
        1,
        1,
        json!({"username": "dewi", "email": "dewi@example.com"}),
    );
    let caller = issuer().1.verify(&token).await.unwrap();
    assert_eq!(caller.username(), Some("dewi"));
    let caller = issuer()
        .1
        .username_claim("email")
        .verify(&token)
        .await
        .unwrap();
    assert_eq!(caller.username(), Some("dewi@example.com"));
}
