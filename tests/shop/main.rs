mod access;
mod audit;
mod auth;
mod brands;
mod categories;
mod commands;
mod contracts;
mod edits;
mod errors;
mod expiry;
mod headers;
mod iam;
mod inventory;
mod leaks;
mod names;
mod process;
mod products;
mod reach;
mod replicas;
mod skus;
mod stored;
mod tokens;

use std::ops::Deref;

use sestina::Settings;
use sestina::testing::{TestApp, TestClient, TestResponse, Value, json};
use sestina_data::Db;
use sestina_data::testing::TestDb;
use shop::app::Shop;

/// Every password in these tests holds `s3cret`, so that `leaks` can find it.
const ADMIN_PASSWORD: &str = "s3cret of the admin";
const PASSWORD: &str = "s3cret of a user";
const USERS: &str = "/iam/api/v1/users";

/// The shop on a database of its own: SQLite, or the server that `TEST_DATABASE_URL` names.
struct TestShop {
    app: TestApp,
    shop: Shop,
    db: Db,
    database: TestDb,
}

/// A registered user, with a real token.
struct Account {
    id: String,
    url: String,
    client: TestClient,
}

impl TestShop {
    async fn start() -> Self {
        Self::start_on(TestDb::empty().await).await
    }

    async fn start_on(database: TestDb) -> Self {
        leaks::capture_logs();
        let settings = Settings::from_values(&[
            ("DATABASE_URL", database.url()),
            ("ADMIN_PASSWORD", ADMIN_PASSWORD),
        ]);
        let shop = Shop::open(&settings).await.unwrap();
        Self {
            app: TestApp::new(shop.app(&settings).unwrap()),
            db: shop.db.clone(),
            shop,
            database,
        }
    }

    async fn login(&self, username: &str, password: &str) -> TestResponse {
        self.anonymous()
            .post("/auth/api/v1/login")
            .json(&json!({"username": username, "password": password}))
            .await
    }

    async fn token(&self, username: &str, password: &str) -> String {
        text(
            &self
                .login(username, password)
                .await
                .assert_status(200)
                .json()["accessToken"],
        )
    }

    async fn account(&self, username: &str, roles: &[&str]) -> Account {
        let body = registration(username, &format!("{username}@example.com"), PASSWORD);
        let id = text(
            &self
                .anonymous()
                .post("/auth/api/v1/register")
                .json(&body)
                .await
                .assert_status(201)
                .json()["id"],
        );
        for role in roles {
            self.as_admin()
                .put(format!("{USERS}/{id}/roles/{role}"))
                .await
                .assert_status(204);
        }
        Account {
            url: format!("{USERS}/{id}"),
            id,
            client: self.with_token(&self.token(username, PASSWORD).await),
        }
    }

    /// Adds something as an admin, and returns its id.
    async fn create(&self, collection: &str, body: Value) -> String {
        text(
            &self
                .as_admin()
                .post(collection)
                .json(&body)
                .await
                .assert_status(201)
                .json()["id"],
        )
    }
}

impl Deref for TestShop {
    type Target = TestApp;

    fn deref(&self) -> &TestApp {
        &self.app
    }
}

impl Drop for TestShop {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            leaks::assert_none(self.database.url());
        }
    }
}

fn registration(username: &str, email: &str, password: &str) -> Value {
    json!({"username": username, "email": email, "password": password, "firstName": "First", "lastName": "Last"})
}

fn text(value: &Value) -> String {
    value.as_str().unwrap().to_owned()
}
