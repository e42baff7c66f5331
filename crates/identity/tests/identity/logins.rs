use super::*;

#[tokio::test]
async fn an_unknown_name_and_a_wrong_password_look_alike_and_are_throttled_alike() {
    let (identity, _, _db) = start(usual()).await;
    for login in ["ann", "nobody", "no\0body"] {
        for _ in 0..5 {
            assert_eq!(
                code(identity.log_in(login, "a guess").await),
                "INVALID_CREDENTIALS"
            );
        }
        let error = identity.log_in(login, PASSWORD).await.err().unwrap();
        assert_eq!(error.status(), 429);
        assert!(error.retry_after().is_some_and(|seconds| seconds <= 60));
    }

    assert_eq!(
        code(identity.log_in("ann@example.com", PASSWORD).await),
        "TOO_MANY_REQUESTS"
    );
    identity.lift_throttle("7").await.unwrap();
    assert_eq!(
        identity
            .log_in("ann", PASSWORD)
            .await
            .unwrap()
            .caller()
            .subject(),
        "7"
    );
}

#[tokio::test]
async fn only_the_right_password_learns_that_an_account_is_disabled() {
    let (identity, user, _db) = start(usual()).await;
    user.set(user.get().disabled("BLOCKED", "It is blocked"));
    assert_eq!(
        code(identity.log_in("ann", "a guess").await),
        "INVALID_CREDENTIALS"
    );
    assert_eq!(code(identity.log_in("ann", PASSWORD).await), "BLOCKED");
}

#[tokio::test]
async fn a_hash_is_replaced_only_on_request() {
    for (options, start_of_hash) in [(usual(), "$2a$"), (usual().rehash(), "$argon2id$")] {
        let (identity, user, _db) = start(options).await;
        let account = identity.log_in("ann", PASSWORD).await.unwrap();
        assert!(user.get().password_hash().starts_with(start_of_hash));

        let token = identity.access_token(&account).await.unwrap();
        assert_eq!(identity.verify(&token).await.unwrap().subject(), "7");
        assert!(identity.log_in("ann", PASSWORD).await.is_ok());
    }
}
