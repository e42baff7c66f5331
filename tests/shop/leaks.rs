//! Each test ends by searching its audit entries, and all that the suite has logged at any level,
//! for secrets.

use std::io::Write;
use std::sync::{Mutex, PoisonError};

use sestina::{AuditSearch, PageRequest};
use sestina_data::testing::TestDb;
use sestina_data::{AuditLog, Db, MigrateOptions, Migrations};
use tracing::Level;

use crate::TestShop;

/// A password, a hash, a JWT and a refresh token.
const MARKS: [&str; 4] = ["s3cret", "$argon2", "eyJ", "shop_refresh_"];

static LEAKED_LINES: Mutex<Vec<String>> = Mutex::new(Vec::new());
static LOGINS_LOGGED: Mutex<usize> = Mutex::new(0);

struct Scanner;

impl Write for Scanner {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let line = String::from_utf8_lossy(bytes);
        if holds_a_secret(&line) {
            LEAKED_LINES
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .push(line.to_string());
        }
        *LOGINS_LOGGED.lock().unwrap() += usize::from(line.contains("/auth/api/v1/login"));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

pub fn holds_a_secret(text: &str) -> bool {
    MARKS.iter().any(|mark| text.contains(mark))
}

pub fn capture_logs() {
    drop(
        tracing_subscriber::fmt()
            .with_max_level(Level::TRACE)
            .with_writer(|| Scanner)
            .try_init(),
    );
}

pub fn assert_none(database_url: &str) {
    let read = async {
        let db = Db::connect(database_url).await.unwrap();
        let log = AuditLog::open(&db).await.unwrap();
        let entries = log
            .page(AuditSearch::default(), &PageRequest::new(u32::MAX))
            .await
            .unwrap();
        db.close().await;
        entries
            .into_items()
            .iter()
            .map(|entry| format!("{entry:?}"))
            .filter(|entry| holds_a_secret(entry))
            .collect()
    };
    // The test's own runtime can't be blocked on.
    let runtime = || {
        tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .build()
            .unwrap()
    };
    let leaked: Vec<String> =
        std::thread::scope(|scope| scope.spawn(|| runtime().block_on(read)).join().unwrap());
    assert_eq!(
        [
            leaked,
            LEAKED_LINES
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .clone()
        ]
        .concat(),
        [""; 0]
    );
}

#[tokio::test]
async fn the_search_sees_the_log_and_would_know_each_secret() {
    let shop = TestShop::start().await;
    let tokens = shop.login("admin", crate::ADMIN_PASSWORD).await.json();
    let admin = shop
        .db
        .repo::<shop::tables::UserRow>()
        .all()
        .fetch_one()
        .await
        .unwrap()
        .unwrap();
    let secrets = [
        crate::text(&tokens["accessToken"]),
        crate::text(&tokens["refreshToken"]),
        admin.password_hash,
    ];
    assert!(
        secrets.iter().all(|secret| holds_a_secret(secret)) && *LOGINS_LOGGED.lock().unwrap() > 0
    );
}

#[tokio::test]
async fn a_password_in_a_migration_is_not_logged() {
    capture_logs();
    let database = TestDb::empty().await;
    let files = vec![(database.dialect(), "V1__login.sql", "SELECT '${password}'")];
    let options = MigrateOptions::new().placeholder("password", "s3cret of a role");
    database
        .migrate_with(&Migrations::new(files.leak()), &options)
        .await
        .unwrap();
    assert_none(database.url());
}
