use std::time::Duration;

use serde_json::{Value, json};
use sestina::jwt::{Introspection, JwtAuthenticator};

use super::{claims, issuer, signed, verdict, with};
use crate::mock::Mock;

fn active(changes: Value) -> Value {
    with(
        claims(json!({"active": true, "token_type": "Bearer"})),
        changes,
    )
}

fn asking(issuer: &Mock, max_age: Duration) -> JwtAuthenticator {
    let endpoint = Introspection::new(&issuer.origin, "desk app", "p:ss+word").unwrap();
    JwtAuthenticator::with_introspection("https://issuer.example", "desk", endpoint.cache(max_age))
}

#[tokio::test]
async fn an_answer_must_be_of_an_active_access_token_for_this_service() {
    let issuer = Mock::start(json!({})).await;
    let tokens = asking(&issuer, Duration::ZERO);
    for (status, changes, expected) in [
        (200, json!({}), "ann"),
        (200, json!({"iss": null, "exp": null}), "ann"),
        (200, json!({"sub": null, "client_id": "robot"}), "robot"),
        (200, json!({"token_type": null, "scope": "read"}), "ann"),
        (200, json!({"token_type": null}), "UNAUTHORIZED"),
        (200, json!({"token_type": "DPoP"}), "UNAUTHORIZED"),
        (200, json!({"token_use": "refresh_token"}), "UNAUTHORIZED"),
        (200, json!({"active": false}), "UNAUTHORIZED"),
        (200, json!({"active": "false"}), "UNAUTHORIZED"),
        (200, json!({"aud": "other"}), "UNAUTHORIZED"),
        (200, json!({"iss": "other"}), "UNAUTHORIZED"),
        (200, json!({"exp": 1}), "TOKEN_EXPIRED"),
        (200, json!({"active": null}), "SERVICE_UNAVAILABLE"),
        // It is our own login that is refused, and not the caller's.
        (401, json!({}), "SERVICE_UNAVAILABLE"),
    ] {
        issuer.answer(status, active(changes.clone()));
        assert_eq!(verdict(&tokens, "a&b=c").await, expected, "{changes}");
    }

    let asked = &issuer.asked()[0];
    assert_eq!(asked.body, "token=a%26b%3Dc&token_type_hint=access_token");
    // The Base64 of `desk%20app:p%3Ass%2Bword`.
    assert_eq!(
        asked.header("authorization"),
        "Basic ZGVzayUyMGFwcDpwJTNBc3MlMkJ3b3Jk"
    );
}

#[tokio::test]
async fn an_accepted_token_is_remembered_on_request_but_not_past_its_end() {
    let issuer = Mock::start(active(json!({}))).await;
    let tokens = asking(&issuer, Duration::from_secs(600));
    assert_eq!(verdict(&tokens, "lasting").await, "ann");
    issuer.answer(
        200,
        active(json!({"exp": jsonwebtoken::get_current_timestamp()})),
    );
    assert_eq!(verdict(&tokens, "brief").await, "ann");

    issuer.answer(200, json!({"active": false}));
    assert_eq!(verdict(&tokens, "lasting").await, "ann");
    assert_eq!(verdict(&tokens, "brief").await, "UNAUTHORIZED");
    assert_eq!(issuer.asked().len(), 3);
}

#[tokio::test]
async fn beside_keys_only_an_opaque_token_is_asked_about() {
    let endpoint = Mock::start(active(json!({"sub": "bob"}))).await;
    let tokens = issuer().1.or(asking(&endpoint, Duration::ZERO));
    assert_eq!(verdict(&tokens, &signed(1, 1, json!({}))).await, "ann");
    assert_eq!(verdict(&tokens, "opaque").await, "bob");
    assert_eq!(endpoint.asked().len(), 1);
}
