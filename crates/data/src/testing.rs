//! A database of its own for each test.

use std::ops::Deref;

use sqlx::AssertSqlSafe;
use tempfile::TempDir;
use url::Url;
use uuid::Uuid;

use crate::{Db, MigrateMode, MigrateOptions, Migrations, Result, misuse, store_error};

/// A new database that is removed when this is dropped. It derefs to its [`Db`].
///
/// It is a SQLite file, unless `TEST_DATABASE_URL` names a server on which the test may create
/// databases.
///
/// ```
/// # use sestina_manual::tables::*;
/// use sestina_data::testing::TestDb;
///
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// let one = TestDb::new(&MIGRATIONS).await;
/// one.repo::<OrderRow>().insert(NewOrderRow { total: 5 }).await?;
///
/// let other = TestDb::new(&MIGRATIONS).await;
/// assert_eq!(other.repo::<OrderRow>().all().count().await?, 0);
/// # Ok(()) }
/// ```
pub struct TestDb {
    db: Db,
    url: String,
    _place: Location,
}

enum Location {
    Folder { _removed_on_drop: TempDir },
    Server { url: String, drop_statement: String },
}

impl TestDb {
    /// A database with the migrations applied.
    ///
    /// # Panics
    /// If the server can't be reached, or a migration fails.
    pub async fn new(migrations: &Migrations) -> Self {
        let db = Self::empty().await;
        db.migrate_with(migrations, &MigrateOptions::new().mode(MigrateMode::Apply))
            .await
            .unwrap_or_else(|error| panic!("can't migrate the test database: {error}"));
        db
    }

    /// A database with no tables, for a program that migrates it itself.
    ///
    /// # Panics
    /// If the server can't be reached.
    pub async fn empty() -> Self {
        Self::create()
            .await
            .unwrap_or_else(|error| panic!("can't make a test database: {error}"))
    }

    /// What to set `DATABASE_URL` to.
    pub fn url(&self) -> &str {
        &self.url
    }

    async fn create() -> Result<Self> {
        let server = std::env::var("TEST_DATABASE_URL").ok();
        let (url, place) = match server.filter(|url| !url.is_empty() && !url.starts_with("sqlite:"))
        {
            Some(server) => on_server(server).await?,
            None => {
                let folder = tempfile::tempdir().map_err(|error| store_error(error.into()))?;
                (
                    format!("sqlite://{}", folder.path().join("test.db").display()),
                    Location::Folder {
                        _removed_on_drop: folder,
                    },
                )
            }
        };
        Ok(Self {
            db: Db::connect(&url).await?,
            url,
            _place: place,
        })
    }
}

async fn on_server(server: String) -> Result<(String, Location)> {
    let server = crate::db::native_url(&server)?;
    let mut url = Url::parse(&server)
        .map_err(|error| misuse(format!("TEST_DATABASE_URL is not a URL: {error}")))?;
    let name = format!("test_{}", Uuid::now_v7().simple());
    url.set_path(&name);
    let admin = Db::connect(&server).await?;
    let drop_statement = admin.dialect().grammar().drop_database(&name);
    run_and_close(admin, format!("CREATE DATABASE {name}")).await?;
    Ok((
        url.into(),
        Location::Server {
            url: server,
            drop_statement,
        },
    ))
}

async fn run_and_close(admin: Db, sql: String) -> Result<()> {
    let mut connection = admin.exclusive().await?;
    let outcome = connection.raw().run_script(AssertSqlSafe(sql)).await;
    connection.close().await;
    outcome.map_err(store_error)
}

impl Deref for TestDb {
    type Target = Db;

    fn deref(&self) -> &Db {
        &self.db
    }
}

impl Drop for Location {
    fn drop(&mut self) {
        let Self::Server {
            url,
            drop_statement,
        } = self
        else {
            return;
        };
        let remove = || {
            let runtime = tokio::runtime::Builder::new_current_thread()
                .enable_all()
                .build();
            let runtime = runtime.map_err(|error| store_error(error.into()))?;
            runtime.block_on(async {
                run_and_close(Db::connect(url).await?, drop_statement.clone()).await
            })
        };
        // The test's own runtime can't be blocked on.
        if let Ok(Err(error)) = std::thread::scope(|scope| scope.spawn(remove).join()) {
            eprintln!("a test database was left behind: {error}");
        }
    }
}
