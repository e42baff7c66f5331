use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use futures_util::future::join_all;
use serde_json::json;
use sestina::jwt::{JwtAuthenticator, RemotePermissions};
use sestina::{Caller, Error};

use super::{issuer, signed, verdict};

/// Each load gives one permission, which names the caller and the load.
fn counting() -> RemotePermissions {
    let loads = Arc::new(AtomicUsize::new(1));
    let load = move |caller: Caller| {
        let number = loads.fetch_add(1, Ordering::Relaxed);
        async move {
            tokio::task::yield_now().await;
            Ok(vec![format!("{}:{number}", caller.subject())])
        }
    };
    RemotePermissions::new(load).version_claim("perm_ver")
}

async fn held(tokens: &JwtAuthenticator, subject: &str, version: i32) -> String {
    let token = signed(1, 1, json!({"sub": subject, "perm_ver": version}));
    tokens.verify(&token).await.unwrap().permissions().collect()
}

#[tokio::test]
async fn they_are_loaded_once_for_each_caller_and_version() {
    let tokens = issuer().1.permissions(counting());
    let at_once = join_all((0..5).map(|_| held(&tokens, "ann", 9))).await;
    assert_eq!(at_once, ["ann:1"; 5]);
    assert_eq!(held(&tokens, "bob", 9).await, "bob:2");
    assert_eq!(held(&tokens, "ann", 10).await, "ann:3");
    // What was revoked is gone for the older token too.
    assert_eq!(held(&tokens, "ann", 9).await, "ann:3");

    let tokens = issuer().1.permissions(counting().max_age(Duration::ZERO));
    assert_eq!(held(&tokens, "ann", 1).await, "ann:1");
    assert_eq!(held(&tokens, "ann", 1).await, "ann:2");
}

#[tokio::test]
async fn an_outage_is_a_503_unless_they_are_optional() {
    let failing = || RemotePermissions::new(|_| async { Err(Error::invalid_token()) });
    let token = signed(1, 1, json!({"roles": ["SELLER"]}));
    let tokens = issuer().1.permissions(failing());
    assert_eq!(verdict(&tokens, &token).await, "SERVICE_UNAVAILABLE");

    let tokens = issuer().1.permissions(failing().optional());
    let caller = tokens.verify(&token).await.unwrap();
    assert!(caller.has_role("SELLER") && caller.permissions().next().is_none());
}

#[tokio::test]
async fn they_are_kept_apart_by_tenant_and_by_issuer() {
    let second = JwtAuthenticator::with_keys("second", "desk", issuer().0);
    let tokens = issuer()
        .1
        .or(second)
        .tenant_claim("org")
        .permissions(counting());
    for (changes, expected) in [
        (json!({"org": "north"}), "ann:1"),
        (json!({"org": "south"}), "ann:2"),
        (json!({"org": "north", "iss": "second"}), "ann:3"),
        (json!({"org": "north"}), "ann:1"),
    ] {
        let caller = tokens.verify(&signed(1, 1, changes)).await.unwrap();
        assert_eq!(String::from_iter(caller.permissions()), expected);
    }
}
