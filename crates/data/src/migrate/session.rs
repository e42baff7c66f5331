//! The one connection that migrates, and what is known of it.

use sea_query::Value;
use sestina_schema::sql::Statement as ScriptStatement;
use sqlx::AssertSqlSafe;

use super::refusal;
use crate::db::backend::{Row, Statement};
use crate::db::{Exclusive, Pooler};
use crate::{Db, Dialect, Isolation, Result, store_error};

/// Each value as the database's own client would show it. A null is empty.
pub(super) type TextRow = Vec<String>;

pub(super) struct Session {
    pub db: Db,
    connection: Exclusive,
    /// Behind a pooler, a second connection holds the locks, in a transaction that stays open.
    pub lock_holder: Option<Exclusive>,
    is_in_transaction: bool,
    /// Whether that transaction has run a statement of a file.
    has_run_script: bool,
    pub dialect: Dialect,
    /// Where a table goes whose name has no schema. On MySQL it is the database.
    pub schema: String,
    /// False if the URL names a PostgreSQL schema that is still to be made.
    pub has_schema: bool,
    /// True unless the URL, the user or the database has a search path of its own.
    pub has_default_search_path: bool,
    pub database: String,
    pub user: String,
}

impl Session {
    pub async fn open(db: &Db) -> Result<Self> {
        let dialect = db.dialect();
        let mut session = Self {
            db: db.clone(),
            connection: db.exclusive().await?,
            lock_holder: None,
            is_in_transaction: false,
            has_run_script: false,
            dialect,
            schema: String::new(),
            has_schema: true,
            has_default_search_path: true,
            database: String::new(),
            user: String::new(),
        };
        let about = match dialect {
            Dialect::Sqlite => "SELECT 'main', 'main', '', ''",
            Dialect::Postgres if session.pooler().is_some() => {
                "SELECT current_schema(), current_database(), current_user, current_setting('search_path')"
            }
            Dialect::Postgres => {
                "SET lock_timeout = 0; SELECT current_schema(), current_database(), current_user, current_setting('search_path')"
            }
            Dialect::MySql => {
                "SET SESSION innodb_lock_wait_timeout = DEFAULT; SELECT DATABASE(), DATABASE(), SUBSTRING_INDEX(USER(), '@', 1), ''"
            }
        };
        let [schema, database, user, search_path] = session.row(about).await?;

        // PostgreSQL has no current schema while the one that the URL names is not there.
        let first_on_path = search_path.split(',').next().unwrap_or_default().trim();
        let named = first_on_path
            .strip_prefix('"')
            .map_or(first_on_path.to_lowercase(), |quoted| {
                quoted.trim_end_matches('"').to_owned()
            });
        session.has_schema = !schema.is_empty();
        session.schema = if session.has_schema { schema } else { named };
        session.has_default_search_path =
            search_path.is_empty() || search_path.starts_with("\"$user\"");
        session.database = database;
        session.user = user;
        if ["", "$user"].contains(&session.schema.as_str()) {
            return Err(refusal(
                "the connection has no schema to put tables in: name one in the database URL",
            ));
        }
        Ok(session)
    }

    pub async fn close(mut self) -> Result<()> {
        if self.connection.is_in_memory() {
            return self.run("PRAGMA foreign_keys = ON").await;
        }
        self.connection.close().await;
        if let Some(mut holder) = self.lock_holder {
            // If this fails, the pooler closes its own connection, which frees the locks too.
            drop(holder.raw().run_script("ROLLBACK").await);
            holder.close().await;
        }
        Ok(())
    }

    pub fn pooler(&self) -> Option<&Pooler> {
        self.connection.pooler()
    }

    pub async fn begin(&mut self) -> Result<()> {
        let begin = self.dialect.grammar().begin(Isolation::ReadCommitted);
        let script = match self.pooler() {
            Some(Pooler { url_setup, .. }) => {
                format!("{begin}; {url_setup} SET LOCAL lock_timeout = 0")
            }
            None => begin.to_owned(),
        };
        self.is_in_transaction = true;
        self.has_run_script = false;
        self.send(&script).await.map(drop)
    }

    pub async fn commit(&mut self) -> Result<()> {
        let may_have_set = self.is_in_transaction && self.has_run_script;
        self.is_in_transaction = false;
        if self.pooler().is_none() || !may_have_set {
            return self.send("COMMIT").await.map(drop);
        }
        // What a file has set would reach the pooler's next client. If we leave in the middle of a
        // transaction, the pooler closes its own connection.
        self.send("COMMIT; BEGIN").await?;
        let fresh = self.db.exclusive().await?;
        std::mem::replace(&mut self.connection, fresh).close().await;
        Ok(())
    }

    /// It fails if no transaction is open or the connection is gone, and then there is nothing to
    /// undo.
    pub async fn roll_back(&mut self) {
        self.is_in_transaction = false;
        drop(self.send("ROLLBACK").await);
    }

    pub async fn run(&mut self, sql: &str) -> Result<()> {
        let is_lone = self.begin_for_pooler().await?;
        let script = AssertSqlSafe(sql.to_owned());
        let outcome = self.connection.raw().run_script(script).await;
        self.end_for_pooler(is_lone, outcome).await
    }

    pub async fn run_statement(&mut self, statement: &ScriptStatement<'_>) -> sqlx::Result<()> {
        self.has_run_script = true;
        match (self.connection.raw(), statement.copied_rows) {
            #[cfg(feature = "postgres")]
            (crate::Raw::Postgres(connection), Some(rows)) => {
                let mut copy = connection.copy_in_raw(statement.sql).await?;
                copy.send(rows.as_bytes()).await?;
                copy.finish().await.map(drop)
            }
            (raw, _) => {
                raw.run_script(AssertSqlSafe(statement.sql.to_owned()))
                    .await
            }
        }
    }

    /// Returns how many rows it changed.
    pub async fn execute(&mut self, statement: Statement) -> Result<u64> {
        let is_lone = self.begin_for_pooler().await?;
        let outcome = self.connection.execute(statement).await;
        Ok(self.end_for_pooler(is_lone, outcome).await?.rows)
    }

    pub async fn rows(&mut self, sql: &str) -> Result<Vec<TextRow>> {
        let is_lone = self.begin_for_pooler().await?;
        let script = AssertSqlSafe(sql.to_owned());
        let outcome = self.connection.raw().text_rows(script).await;
        self.end_for_pooler(is_lone, outcome).await
    }

    /// For a query with parameters, all of whose columns are text.
    pub async fn rows_with(&mut self, sql: String, values: Vec<Value>) -> Result<Vec<TextRow>> {
        let is_lone = self.begin_for_pooler().await?;
        let rows = self.connection.fetch(Statement::with_values(sql, values));
        let outcome = rows
            .await
            .and_then(|rows| rows.iter().map(Row::texts).collect());
        self.end_for_pooler(is_lone, outcome).await
    }

    pub async fn row<const N: usize>(&mut self, sql: &str) -> Result<[String; N]> {
        let first = self.rows(sql).await?.into_iter().next().unwrap_or_default();
        first
            .try_into()
            .map_err(|_| refusal("the database gave an answer of another shape than was asked for"))
    }

    /// Behind a pooler, only a transaction has the URL's search path, and one server throughout.
    async fn begin_for_pooler(&mut self) -> Result<bool> {
        let is_lone = self.pooler().is_some() && !self.is_in_transaction;
        if is_lone {
            self.begin().await?;
        }
        Ok(is_lone)
    }

    async fn end_for_pooler<T>(&mut self, is_lone: bool, outcome: sqlx::Result<T>) -> Result<T> {
        match (is_lone, &outcome) {
            (true, Ok(_)) => self.commit().await?,
            (true, Err(_)) => self.roll_back().await,
            (false, _) => {}
        }
        outcome.map_err(store_error)
    }

    async fn send(&mut self, sql: &str) -> Result<Vec<TextRow>> {
        let script = AssertSqlSafe(sql.to_owned());
        let rows = self.connection.raw().text_rows(script).await;
        rows.map_err(store_error)
    }
}

/// Each database writes a truth in its own way.
pub(super) fn is_true(text: &str) -> bool {
    ["t", "true", "1", "\u{1}"].contains(&text)
}
