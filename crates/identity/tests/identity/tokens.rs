use std::time::Duration;

use sestina_identity::TokenVerifier;

use super::*;

#[tokio::test]
async fn a_refresh_token_that_is_used_twice_ends_its_session_and_no_other() {
    let (identity, user, _db) = start(usual()).await;
    let first = identity.start_session(&user.get()).await.unwrap();
    let other = identity.start_session(&user.get()).await.unwrap();

    let second = identity.refresh(&first.refresh_token).await.unwrap();
    assert_eq!(
        code(identity.refresh(&first.refresh_token).await),
        "UNAUTHORIZED"
    );
    assert_eq!(
        code(identity.refresh(&second.refresh_token).await),
        "UNAUTHORIZED"
    );

    let other = identity.refresh(&other.refresh_token).await.unwrap();
    identity.log_out(&other.refresh_token).await.unwrap();
    assert_eq!(
        code(identity.refresh(&other.refresh_token).await),
        "UNAUTHORIZED"
    );
}

#[tokio::test]
async fn a_token_follows_its_account_and_ends_with_its_password() {
    let (identity, user, _db) = start(usual()).await;
    let hash = user.get().password_hash().to_owned();
    let tokens = identity.start_session(&user.get()).await.unwrap();

    user.set(Account::new(Caller::new("7").with_roles(["ADMIN"]), &hash));
    assert!(
        identity
            .verify(&tokens.access_token)
            .await
            .unwrap()
            .has_role("ADMIN")
    );

    for ended in [
        ann(&hash).disabled("BLOCKED", "It is blocked"),
        ann(&hash).with_token_epoch(2),
        ann(&cheap_hash().await),
    ] {
        user.set(ended);
        assert_eq!(
            code(identity.verify(&tokens.access_token).await),
            "UNAUTHORIZED"
        );
    }
    assert_eq!(
        code(identity.refresh(&tokens.refresh_token).await),
        "UNAUTHORIZED"
    );
}

#[tokio::test]
async fn a_token_outlives_a_rotation_and_not_a_revocation() {
    let (identity, user, _db) = start(usual().audience("web")).await;
    let forger = user.get().with_claim("sub", "8");
    let token = identity.access_token(&forger).await.unwrap();
    let verify = async |audience| {
        TokenVerifier::new("notes", audience, identity.keys().clone())
            .verify(&token)
            .await
    };

    identity.keys().rotate().await.unwrap();
    assert_eq!(verify("web").await.unwrap().subject, "7");
    assert_eq!(code(verify("notes").await), "UNAUTHORIZED");

    identity.keys().revoke().await.unwrap();
    assert_eq!(code(verify("web").await), "UNAUTHORIZED");
    let published = identity.keys().key_set().await.unwrap();
    assert_eq!(published["keys"].as_array().unwrap().len(), 1);
    assert_eq!(published["keys"][0].get("d"), None);
}

#[tokio::test]
async fn an_expired_session_is_refused_and_then_pruned() {
    let (identity, user, db) = start(usual().session_lifetime(Duration::ZERO)).await;
    let lasting = usual().open(&db, user.clone()).await.unwrap();
    let kept = lasting.start_session(&user.get()).await.unwrap();
    let expired = identity.start_session(&user.get()).await.unwrap();
    let pruned = identity.start_session(&user.get()).await.unwrap();

    assert_eq!(
        code(identity.refresh(&expired.refresh_token).await),
        "TOKEN_EXPIRED"
    );
    identity.prune().await.unwrap();
    assert_eq!(
        code(identity.refresh(&pruned.refresh_token).await),
        "UNAUTHORIZED"
    );
    assert!(identity.refresh(&kept.refresh_token).await.is_ok());
}
