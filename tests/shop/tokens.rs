use jsonwebtoken::{Algorithm, EncodingKey, Header};
use sestina::testing::{TestRequest, Value, json};
use sestina_data::{Changes, Filter};
use shop::tables::{RefreshTokenRow, SessionRow, SigningKeyRow};

use crate::products::with;
use crate::{ADMIN_PASSWORD, PASSWORD, TestShop, text};

const ME: &str = "/iam/api/v1/users/me";
const JWKS: &str = "/auth/.well-known/jwks.json";

impl TestShop {
    fn refresh(&self, tokens: &Value) -> TestRequest {
        self.anonymous()
            .post("/auth/api/v1/refresh")
            .json(&json!({"refreshToken": tokens["refreshToken"]}))
    }

    /// A token of the admin's, changed and signed again with the shop's own key.
    pub async fn resigned(&self, changes: Value) -> String {
        let real = jsonwebtoken::dangerous::insecure_decode::<Value>(
            self.token("admin", ADMIN_PASSWORD).await,
        )
        .unwrap();
        let key = self
            .db
            .repo::<SigningKeyRow>()
            .all()
            .fetch_one()
            .await
            .unwrap()
            .unwrap();
        jsonwebtoken::encode(
            &real.header,
            &with(&real.claims, changes),
            &EncodingKey::from_ec_der(&key.private_key),
        )
        .unwrap()
    }
}

#[tokio::test]
async fn a_token_that_is_wrong_in_any_way_is_refused() {
    let shop = TestShop::start().await;
    let real = shop.resigned(json!({})).await;
    shop.with_token(&real).get(ME).await.assert_status(200);
    shop.with_token(&shop.resigned(json!({"exp": 1})).await)
        .get(ME)
        .await
        .assert_error(401, "TOKEN_EXPIRED");

    let parts = Vec::from_iter(real.split('.'));
    let foreign = TestShop::start().await.token("admin", ADMIN_PASSWORD).await;
    let decoded = jsonwebtoken::dangerous::insecure_decode::<Value>(&real).unwrap();
    let public_key = EncodingKey::from_secret(shop.anonymous().get(JWKS).await.bytes()).unwrap();
    for token in [
        // The header is {"alg":"none"}.
        format!("eyJhbGciOiJub25lIn0.{}.", parts[1]),
        format!(
            "{}.{}.{}",
            parts[0],
            parts[1],
            foreign.rsplit('.').next().unwrap()
        ),
        jsonwebtoken::encode(
            &Header {
                alg: Algorithm::HS256,
                ..decoded.header
            },
            &decoded.claims,
            &public_key,
        )
        .unwrap(),
        shop.resigned(json!({"aud": "another"})).await,
        shop.resigned(json!({"iss": "another"})).await,
        shop.resigned(json!({"sub": uuid::Uuid::nil()})).await,
        foreign,
    ] {
        shop.with_token(&token)
            .get(ME)
            .await
            .assert_error(401, "UNAUTHORIZED");
    }
}

#[tokio::test]
async fn a_refresh_token_works_once_and_its_reuse_ends_its_family() {
    let shop = TestShop::start().await;
    let first = shop.login("admin", ADMIN_PASSWORD).await.json();
    let other_login = shop.login("admin", ADMIN_PASSWORD).await.json();
    let second = shop.refresh(&first).await.assert_status(200).json();
    let third = shop.refresh(&second).await.assert_status(200).json();
    shop.with_token(&text(&third["accessToken"]))
        .get(ME)
        .await
        .assert_status(200);
    for tokens in [&first, &third] {
        shop.refresh(tokens).await.assert_error(401, "UNAUTHORIZED");
    }
    shop.refresh(&other_login).await.assert_status(200);
    let stored = shop
        .db
        .repo::<RefreshTokenRow>()
        .all()
        .fetch_all()
        .await
        .unwrap();
    assert!(
        stored.len() == 5
            && stored
                .iter()
                .all(|row| row.token_hash.len() == 32 && !row.token_hash.starts_with(b"shop"))
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn of_two_refreshes_at_once_one_wins_and_the_family_ends() {
    let shop = TestShop::start().await;
    for _ in 0..8 {
        let tokens = shop.login("admin", ADMIN_PASSWORD).await.json();
        let mut answers: [_; 2] = tokio::join!(
            shop.refresh(&tokens).into_future(),
            shop.refresh(&tokens).into_future()
        )
        .into();
        answers.sort_by_key(|answer| answer.status());
        answers[1].assert_status(401);
        shop.refresh(&answers[0].assert_status(200).json())
            .await
            .assert_status(401);
    }
}

#[tokio::test]
async fn logging_out_blocking_and_time_each_end_a_refresh_token() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &[]).await;
    let tokens = shop.login("ann", PASSWORD).await.json();
    for _ in 0..2 {
        shop.anonymous()
            .post("/auth/api/v1/logout")
            .json(&json!({"refreshToken": tokens["refreshToken"]}))
            .await
            .assert_status(204);
    }
    shop.refresh(&tokens)
        .await
        .assert_error(401, "UNAUTHORIZED");

    let blocked = shop.login("ann", PASSWORD).await.json();
    let old = shop.login("admin", ADMIN_PASSWORD).await.json();
    shop.as_admin()
        .patch(&ann.url)
        .json(&json!({"status": "BLOCKED"}))
        .await
        .assert_status(200);
    shop.refresh(&blocked)
        .await
        .assert_error(401, "UNAUTHORIZED");
    shop.as_admin()
        .patch(&ann.url)
        .json(&json!({"status": "ACTIVE"}))
        .await
        .assert_status(200);
    ann.client.get(ME).await.assert_error(401, "UNAUTHORIZED");
    shop.db
        .repo()
        .filter(Filter::every_row())
        .modify(Changes::new().set(SessionRow::EXPIRES_AT, chrono::Utc::now()))
        .await
        .unwrap();
    shop.refresh(&old).await.assert_error(401, "TOKEN_EXPIRED");
}

#[tokio::test]
async fn a_rotation_keeps_old_tokens_and_a_revocation_does_not() {
    let shop = TestShop::start().await;
    let accepted = async |token: &str| shop.with_token(token).get(ME).await.status() == 200;
    let published = async || {
        shop.anonymous().get(JWKS).await.json()["keys"]
            .as_array()
            .unwrap()
            .len()
    };
    let first = shop.token("admin", ADMIN_PASSWORD).await;
    assert!(accepted(&first).await);

    shop.shop.rotate_signing_key().await.unwrap();
    let second = shop.token("admin", ADMIN_PASSWORD).await;
    assert_ne!(
        jsonwebtoken::decode_header(&first).unwrap().kid,
        jsonwebtoken::decode_header(&second).unwrap().kid
    );
    assert!(accepted(&second).await && accepted(&first).await && published().await == 2);

    shop.shop.revoke_signing_keys().await.unwrap();
    assert!(accepted(&shop.token("admin", ADMIN_PASSWORD).await).await);
    assert!(!accepted(&first).await && !accepted(&second).await && published().await == 1);
}

#[tokio::test]
async fn a_reused_refresh_token_leaves_a_refusal_in_its_owners_name() {
    let shop = TestShop::start().await;
    let tokens = shop.login("admin", ADMIN_PASSWORD).await.json();
    shop.refresh(&tokens).await.assert_status(200);
    shop.refresh(&tokens).await.assert_status(401);
    let entries = shop
        .as_admin()
        .get("/audit/api/v1/entries?action=REFRESH&username=admin")
        .await
        .json();
    let statuses: Vec<_> = entries["items"]
        .as_array()
        .unwrap()
        .iter()
        .map(|entry| &entry["status"])
        .collect();
    assert_eq!(statuses, ["REFUSED", "SUCCESS"]);
}

#[tokio::test]
async fn of_two_changes_of_password_at_once_only_one_is_made() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &[]).await.client;
    let change = async |new: &str| {
        let body = json!({"currentPassword": PASSWORD, "newPassword": new});
        ann.post("/auth/api/v1/password")
            .json(&body)
            .await
            .status()
            .as_u16()
    };
    let statuses = tokio::join!(change("first s3cret"), change("second s3cret"));
    assert!([(204, 401), (401, 204)].contains(&statuses), "{statuses:?}");
}

#[tokio::test]
async fn pruning_clears_away_only_the_expired_sessions() {
    let shop = TestShop::start().await;
    shop.token("admin", ADMIN_PASSWORD).await;
    let expire = Changes::new().set(SessionRow::EXPIRES_AT, chrono::Utc::now());
    shop.db
        .repo()
        .filter(Filter::every_row())
        .modify(expire)
        .await
        .unwrap();
    shop.token("admin", ADMIN_PASSWORD).await;
    shop::app::prune_tokens(shop.db.clone()).await.unwrap();
    assert_eq!(shop.db.repo::<SessionRow>().all().count().await.unwrap(), 1);
}
