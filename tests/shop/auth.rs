use jsonwebtoken::jwk::JwkSet;
use jsonwebtoken::{Algorithm, DecodingKey, Validation};
use sestina::testing::{Value, json};
use shop::tables::{SigningKeyRow, UserRow};

use crate::{ADMIN_PASSWORD, TestShop, registration};

const REGISTER: &str = "/auth/api/v1/register";
const LOGIN: &str = "/auth/api/v1/login";

#[tokio::test]
async fn registering_with_only_a_username_names_the_four_missing_fields() {
    let refused = TestShop::start().await.anonymous().post(REGISTER).json(&json!({"username": "shopper"})).await;
    let expected = json!({
        "email": "Email is required",
        "password": "Password is required",
        "firstName": "First name is required",
        "lastName": "Last name is required",
    });
    assert_eq!(refused.assert_error(400, "VALIDATION_ERROR").json()["details"], expected);
}

#[tokio::test]
async fn an_account_is_unique_in_any_letter_case_and_stores_only_a_hash() {
    let shop = TestShop::start().await;
    let register =
        |username, email, password| shop.anonymous().post(REGISTER).json(&registration(username, email, password));
    let created = register("Shopper", "a@example.com", "long enough").await;
    assert_eq!(created.assert_status(201).json()["roles"], json!(["ROLE_USER"]));
    assert!(!created.text().contains("long enough"));
    register("sHOPPER", "a@example.com", "long enough").await.assert_error(400, "USERNAME_EXISTS");
    register("other", "A@EXAMPLE.com", "long enough").await.assert_error(400, "EMAIL_EXISTS");
    register("other", "b@example.com", "short").await.assert_error(400, "PASSWORD_WEAK");
    shop.token("shopper", "long enough").await;

    let users = shop.db.repo::<UserRow>().all().fetch_all().await.unwrap();
    assert!(users.len() == 2 && users.iter().all(|user| user.password_hash.starts_with("$argon2id$")));
    assert!(format!("{users:?}").contains("shopper") && !format!("{users:?}").contains("argon2"));
}

#[tokio::test]
async fn a_wrong_password_and_an_unknown_user_get_the_same_answer() {
    let shop = TestShop::start().await;
    for username in ["admin", "nobody"] {
        let refused = shop.anonymous().post(LOGIN).json(&json!({"username": username, "password": "wrong"})).await;
        assert_eq!(
            refused.assert_error(401, "INVALID_CREDENTIALS").json()["message"],
            "The username or the password is wrong"
        );
    }
}

#[tokio::test]
async fn the_published_key_verifies_a_token() {
    let shop = TestShop::start().await;
    let token = shop.token("admin", ADMIN_PASSWORD).await;
    let keys: JwkSet = shop.anonymous().get("/auth/.well-known/jwks.json").await.model();
    let key = keys.find(&jsonwebtoken::decode_header(&token).unwrap().kid.unwrap()).unwrap();
    let mut validation = Validation::new(Algorithm::ES256);
    validation.set_audience(&["sestina-shop"]);
    let claims =
        jsonwebtoken::decode::<Value>(&token, &DecodingKey::from_jwk(key).unwrap(), &validation).unwrap().claims;
    assert_eq!(claims["roles"], json!(["ROLE_ADMIN"]));
}

#[tokio::test]
async fn a_token_that_this_shop_did_not_sign_is_refused() {
    let shop = TestShop::start().await;
    let foreign = TestShop::start().await.token("admin", ADMIN_PASSWORD).await;
    // The header is {"alg":"none"}.
    let unsigned = format!("eyJhbGciOiJub25lIn0.{}.", foreign.split('.').nth(1).unwrap());
    for token in [&foreign, &unsigned, "nonsense"] {
        shop.with_token(token).post("/catalog/api/v1/brands").await.assert_error(401, "UNAUTHORIZED");
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn instances_that_start_at_once_share_one_admin_and_one_key() {
    let database = sestina_data::testing::TestDb::empty().await;
    let start = || shop::app::start(shop::app::Config { database_url: database.url(), admin_password: None });
    let (first, second) = tokio::try_join!(start(), start()).unwrap();
    assert_ne!(first.generated_admin_password.is_some(), second.generated_admin_password.is_some());
    assert_eq!(database.repo::<SigningKeyRow>().all().count().await.unwrap(), 1);
}
