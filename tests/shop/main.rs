mod auth;
mod brands;
mod categories;
mod contracts;
mod process;
mod products;
mod skus;

use std::ops::Deref;

use sestina::testing::{TestApp, Value, json};
use sestina_data::Db;
use sestina_data::testing::TestDb;
use shop::app::{self, Config};

const ADMIN_PASSWORD: &str = "only for these tests";

/// The shop on a database of its own: SQLite, or the server that `TEST_DATABASE_URL` names.
struct TestShop {
    app: TestApp,
    db: Db,
    _database: TestDb,
}

impl TestShop {
    async fn start() -> Self {
        let database = TestDb::empty().await;
        let shop =
            app::start(Config { database_url: database.url(), admin_password: Some(ADMIN_PASSWORD) }).await.unwrap();
        Self { app: TestApp::new(shop.app), db: shop.db, _database: database }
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
