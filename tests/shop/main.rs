mod auth;
mod brands;
mod categories;
mod contracts;
mod process;

use std::ops::Deref;

use sestina::testing::{TestApp, Value, json};
use shop::app::{self, Config};
use tempfile::TempDir;

const ADMIN_PASSWORD: &str = "only for these tests";

/// The shop on a database of its own.
struct TestShop {
    app: TestApp,
    pool: sqlx::SqlitePool,
    _folder: TempDir,
}

impl TestShop {
    async fn start() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let database_url = &format!("sqlite://{}", folder.path().join("shop.db").display());
        let shop = app::start(Config { database_url, admin_password: Some(ADMIN_PASSWORD) }).await.unwrap();
        Self { app: TestApp::new(shop.app), pool: shop.pool, _folder: folder }
    }

    async fn token(&self, username: &str, password: &str) -> String {
        let login = self
            .anonymous()
            .post("/auth/api/v1/login")
            .json(&json!({"username": username, "password": password}))
            .await;
        login.assert_status(200).json()["accessToken"].as_str().unwrap().to_owned()
    }

    /// Adds something as an admin, and returns its id.
    async fn create(&self, collection: &str, body: Value) -> String {
        self.as_admin().post(collection).json(&body).await.assert_status(201).json()["id"].as_str().unwrap().to_owned()
    }
}

impl Deref for TestShop {
    type Target = TestApp;

    fn deref(&self) -> &TestApp {
        &self.app
    }
}

fn registration(username: &str, email: &str, password: &str) -> Value {
    json!({"username": username, "email": email, "password": password, "firstName": "First", "lastName": "Last"})
}
