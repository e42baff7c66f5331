use sestina::testing::json;
use shop::app::Shop;
use shop::tables::{LoginFailureRow, SigningKeyRow, UserRow};
use tokio::task::JoinSet;

use crate::{ADMIN_PASSWORD, PASSWORD, TestShop, registration};

const REGISTER: &str = "/auth/api/v1/register";
const ME: &str = "/iam/api/v1/users/me";

#[tokio::test(flavor = "multi_thread")]
async fn an_account_is_unique_in_any_letter_case_also_in_a_race() {
    let shop = TestShop::start().await;
    for (bodies, code) in [
        (
            ["ann", "ANN", "Ann", "aNN"].map(|name| {
                registration(
                    name,
                    &format!(
                        "{name}.{}@example.com",
                        name.as_bytes()[0] ^ name.as_bytes()[1]
                    ),
                    PASSWORD,
                )
            }),
            "USERNAME_EXISTS",
        ),
        (
            [
                ("b", "B@example.com"),
                ("c", "b@example.com"),
                ("d", "b@EXAMPLE.com"),
                ("e", "B@Example.com"),
            ]
            .map(|(name, email)| registration(name, email, PASSWORD)),
            "EMAIL_EXISTS",
        ),
    ] {
        let requests = JoinSet::from_iter(
            bodies.map(|body| shop.anonymous().post(REGISTER).json(&body).into_future()),
        );
        let answers = requests.join_all().await;
        let refused = answers
            .iter()
            .filter(|answer| answer.status() != 201)
            .map(|answer| answer.assert_error(400, code));
        assert_eq!(refused.count(), 3);
    }
    let users = shop.db.repo::<UserRow>().all().fetch_all().await.unwrap();
    assert!(
        users.len() == 3
            && users
                .iter()
                .all(|user| user.password_hash.starts_with("$argon2id$"))
    );
    assert!(format!("{users:?}").contains("admin") && !format!("{users:?}").contains("argon2"));
    shop.token("aNn", PASSWORD).await;
}

#[tokio::test]
async fn a_short_or_guessable_password_is_refused() {
    let shop = TestShop::start().await;
    for password in [
        "s3cret",
        "Password1",
        "90817263540",
        "abababababab",
        "LongShopper",
        "a@example.com",
    ] {
        let body = registration("longshopper", "a@example.com", password);
        shop.anonymous()
            .post(REGISTER)
            .json(&body)
            .await
            .assert_error(400, "PASSWORD_WEAK");
    }
}

#[tokio::test]
async fn only_the_right_password_learns_of_an_account_or_its_status() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &[]).await;
    for (status, code) in [
        ("INACTIVE", "ACCOUNT_INACTIVE"),
        ("BLOCKED", "ACCOUNT_BLOCKED"),
    ] {
        shop.as_admin()
            .patch(&ann.url)
            .json(&json!({"status": status}))
            .await
            .assert_status(200);
        shop.login("ann", PASSWORD).await.assert_error(401, code);
        let wrong = shop
            .login("ann", "s3cret guess")
            .await
            .assert_error(401, "INVALID_CREDENTIALS")
            .stable_json();
        for unknown in ["nobody", "a\0b"] {
            assert_eq!(
                shop.login(unknown, "s3cret guess").await.stable_json(),
                wrong
            );
        }
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn failed_logins_are_throttled_even_when_sent_at_once() {
    let shop = TestShop::start().await;
    let cores = std::thread::available_parallelism().unwrap().get();
    for username in ["admin", "nobody"] {
        let guess = || {
            shop.anonymous()
                .post("/auth/api/v1/login")
                .json(&json!({"username": username, "password": "s3cret guess"}))
        };
        let answers = JoinSet::from_iter((0..20 + 4 * cores).map(|_| guess().into_future()))
            .join_all()
            .await;
        assert_eq!(
            answers
                .iter()
                .filter(|answer| answer.status() == 401)
                .count(),
            5
        );
        let refused = shop.login(&username.to_uppercase(), ADMIN_PASSWORD).await;
        let seconds: u64 = refused
            .assert_error(429, "TOO_MANY_REQUESTS")
            .header("retry-after")
            .unwrap()
            .parse()
            .unwrap();
        assert!((1..=60).contains(&seconds));
    }
    shop.account("ann", &[]).await;

    let expire = sestina_data::Changes::new().set(LoginFailureRow::EXPIRES_AT, chrono::Utc::now());
    shop.db
        .repo()
        .filter(sestina_data::Filter::every_row())
        .modify(expire)
        .await
        .unwrap();
    shop.token("admin", ADMIN_PASSWORD).await;
}

#[tokio::test]
async fn a_change_of_password_ends_every_token() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &[]).await;
    let refresh = json!({"refreshToken": shop.login("ann", PASSWORD).await.json()["refreshToken"]});
    let change = |current, new| {
        ann.client
            .post("/auth/api/v1/password")
            .json(&json!({"currentPassword": current, "newPassword": new}))
    };
    change("s3cret guess", "another s3cret")
        .await
        .assert_error(401, "INVALID_CREDENTIALS");
    change(PASSWORD, "s3cret")
        .await
        .assert_error(400, "PASSWORD_WEAK");
    change(PASSWORD, "another s3cret").await.assert_status(204);

    ann.client.get(ME).await.assert_error(401, "UNAUTHORIZED");
    shop.anonymous()
        .post("/auth/api/v1/refresh")
        .json(&refresh)
        .await
        .assert_error(401, "UNAUTHORIZED");
    shop.login("ann", PASSWORD).await.assert_status(401);
    shop.with_token(&shop.token("ann", "another s3cret").await)
        .get(ME)
        .await
        .assert_status(200);
}

#[tokio::test]
async fn a_reset_brings_back_an_admin_who_was_blocked_demoted_and_throttled() {
    let shop = TestShop::start().await;
    let old = shop.with_token(&shop.token("admin", ADMIN_PASSWORD).await);
    let url = format!(
        "{}/{}",
        crate::USERS,
        crate::text(&old.get(ME).await.json()["id"])
    );
    let usurper = shop.account("usurper", &["ADMIN"]).await.client;
    usurper
        .delete(format!("{url}/roles/ADMIN"))
        .await
        .assert_status(204);
    usurper
        .patch(&url)
        .json(&json!({"status": "BLOCKED"}))
        .await
        .assert_status(200);
    for _ in 0..5 {
        shop.login("admin", "s3cret guess").await;
    }
    assert_eq!(
        shop.shop
            .reset_admin_password(Some("a new s3cret"))
            .await
            .unwrap(),
        None
    );
    old.get(ME).await.assert_status(401);
    let me = shop
        .with_token(&shop.token("admin", "a new s3cret").await)
        .get(ME)
        .await
        .json();
    assert_eq!(
        [&me["roles"], &me["status"]],
        [&json!(["ROLE_ADMIN"]), &json!("ACTIVE")]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn instances_that_start_at_once_share_one_admin_and_one_key() {
    let database = sestina_data::testing::TestDb::empty().await;
    let settings = sestina::Settings::from_values(&[("DATABASE_URL", database.url())]);
    let open = || Shop::open(&settings);
    let (first, second) = tokio::try_join!(open(), open()).unwrap();
    assert_ne!(
        first.generated_admin_password.is_some(),
        second.generated_admin_password.is_some()
    );
    assert_eq!(
        database
            .repo::<SigningKeyRow>()
            .all()
            .count()
            .await
            .unwrap(),
        1
    );
}
