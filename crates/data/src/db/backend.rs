//! sqlx's types for each database that is compiled in, behind one name each.

use sea_query::{
    MysqlQueryBuilder, PostgresQueryBuilder, QueryStatementWriter, SqliteQueryBuilder,
};
use sea_query_sqlx::SqlxValues;
use sqlx::{AssertSqlSafe, Connection as _, SqlSafeStr, SqlStr};
use sqlx_core::transaction::TransactionManager;

use crate::dialect::Dialect;

/// A statement with more parameters is rarely repeated, and too large to keep prepared.
const MOST_PARAMETERS_TO_CACHE: usize = 500;

/// sqlx's own connection, lent by [`Connection::raw`](crate::Connection::raw).
#[non_exhaustive]
pub enum Raw<'c> {
    /// SQLite.
    #[cfg(not(sestina_no_sqlite))]
    Sqlite(&'c mut sqlx::SqliteConnection),
    /// PostgreSQL.
    #[cfg(feature = "postgres")]
    Postgres(&'c mut sqlx::PgConnection),
    /// MySQL or MariaDB.
    #[cfg(feature = "mysql")]
    MySql(&'c mut sqlx::MySqlConnection),
}

macro_rules! per_database {
    ($name:ident, $database:ident => $wrapped:ty) => {
        #[doc(hidden)]
        pub enum $name {
            #[cfg(not(sestina_no_sqlite))]
            Sqlite(<sqlx::Sqlite as Wraps<$name>>::Wrapped),
            #[cfg(feature = "postgres")]
            Postgres(<sqlx::Postgres as Wraps<$name>>::Wrapped),
            #[cfg(feature = "mysql")]
            MySql(<sqlx::MySql as Wraps<$name>>::Wrapped),
        }

        impl<$database: sqlx::Database> Wraps<$name> for $database {
            type Wrapped = $wrapped;
        }
    };
}

pub trait Wraps<Name> {
    type Wrapped;
}

per_database!(Driver, D => D::Connection);
per_database!(Row, D => D::Row);

/// Runs the same code on whichever database a value is for, and optionally wraps the result for
/// that database.
macro_rules! on_each {
    ($value:expr, $from:ident($inner:pat) => $to:ident: $body:expr) => {
        match $value {
            #[cfg(not(sestina_no_sqlite))]
            $from::Sqlite($inner) => $to::Sqlite($body),
            #[cfg(feature = "postgres")]
            $from::Postgres($inner) => $to::Postgres($body),
            #[cfg(feature = "mysql")]
            $from::MySql($inner) => $to::MySql($body),
        }
    };
    ($value:expr, $from:ident($inner:pat) => $body:expr) => {
        match $value {
            #[cfg(not(sestina_no_sqlite))]
            $from::Sqlite($inner) => $body,
            #[cfg(feature = "postgres")]
            $from::Postgres($inner) => $body,
            #[cfg(feature = "mysql")]
            $from::MySql($inner) => $body,
        }
    };
}
pub(crate) use on_each;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Intent {
    Read,
    Write,
    /// A write whose caller handles a duplicate. Only MySQL lets a transaction go on after one.
    TryInsert,
}

pub struct Statement {
    sql: SqlStr,
    values: SqlxValues,
    pub intent: Intent,
    pub changed_table: Option<&'static str>,
    /// False if the connection must not keep it prepared.
    is_kept: bool,
}

pub struct ExecuteResult {
    pub rows: u64,
    /// Only MySQL tells it. The others return the row.
    pub generated_key: Option<u64>,
}

impl Dialect {
    pub(crate) fn render(self, statement: &impl QueryStatementWriter, intent: Intent) -> Statement {
        let (sql, values) = match self {
            Self::Sqlite => statement.build(SqliteQueryBuilder),
            Self::Postgres => statement.build(PostgresQueryBuilder),
            Self::MySql => statement.build(MysqlQueryBuilder),
        };
        // The text is made of `&'static str` alone. Every value is a parameter.
        Statement {
            sql: AssertSqlSafe(sql).into_sql_str(),
            values: SqlxValues(values),
            intent,
            changed_table: None,
            is_kept: true,
        }
    }
}

impl Statement {
    /// A read whose text was rendered before.
    pub fn again(sql: &'static str, values: Vec<sea_query::Value>) -> Self {
        Self {
            sql: sql.into_sql_str(),
            values: SqlxValues(sea_query::Values(values)),
            intent: Intent::Read,
            changed_table: None,
            is_kept: true,
        }
    }

    /// A statement about the database itself, whose text has a placeholder for each value.
    pub fn with_values(sql: String, values: Vec<sea_query::Value>) -> Self {
        let sql = AssertSqlSafe(sql).into_sql_str();
        Self {
            sql,
            values: SqlxValues(sea_query::Values(values)),
            intent: Intent::Write,
            changed_table: None,
            is_kept: true,
        }
    }

    pub fn changing(self, table: &'static str) -> Self {
        Self {
            changed_table: Some(table),
            ..self
        }
    }

    pub fn reading(self) -> Self {
        Self {
            intent: Intent::Read,
            ..self
        }
    }

    pub fn used_once(self) -> Self {
        Self {
            is_kept: false,
            ..self
        }
    }

    pub fn text(&self) -> &str {
        self.sql.as_str()
    }

    pub fn parameter_count(&self) -> usize {
        self.values.0.0.len()
    }

    fn query<D>(self) -> sqlx::query::Query<'static, D, SqlxValues>
    where
        D: sqlx::Database + sqlx::database::HasStatementCache,
        SqlxValues: sqlx::IntoArguments<D>,
    {
        let is_cached = self.is_kept && self.parameter_count() <= MOST_PARAMETERS_TO_CACHE;
        sqlx::query_with(self.sql, self.values).persistent(is_cached)
    }
}

impl Raw<'_> {
    /// Reads to the end, since SQLite commits a statement only after its last row.
    pub(crate) async fn fetch(self, statement: Statement) -> sqlx::Result<Vec<Row>> {
        Ok(match self {
            #[cfg(not(sestina_no_sqlite))]
            Self::Sqlite(raw) => statement
                .query()
                .fetch_all(raw)
                .await?
                .into_iter()
                .map(Row::Sqlite)
                .collect(),
            #[cfg(feature = "postgres")]
            Self::Postgres(raw) => statement
                .query()
                .fetch_all(raw)
                .await?
                .into_iter()
                .map(Row::Postgres)
                .collect(),
            #[cfg(feature = "mysql")]
            Self::MySql(raw) => statement
                .query()
                .fetch_all(raw)
                .await?
                .into_iter()
                .map(Row::MySql)
                .collect(),
        })
    }

    pub(crate) async fn execute(self, statement: Statement) -> sqlx::Result<ExecuteResult> {
        let (rows, generated_key) = match self {
            #[cfg(not(sestina_no_sqlite))]
            Self::Sqlite(raw) => (statement.query().execute(raw).await?.rows_affected(), None),
            #[cfg(feature = "postgres")]
            Self::Postgres(raw) => (statement.query().execute(raw).await?.rows_affected(), None),
            #[cfg(feature = "mysql")]
            Self::MySql(raw) => {
                let done = statement.query().execute(raw).await?;
                (done.rows_affected(), Some(done.last_insert_id()))
            }
        };
        Ok(ExecuteResult {
            rows,
            generated_key,
        })
    }

    pub(crate) async fn run_script(self, sql: impl SqlSafeStr) -> sqlx::Result<()> {
        on_each!(self, Raw(raw) => sqlx::raw_sql(sql).execute(raw).await.map(drop))
    }

    /// Each value as the database's own client would show it. A null is empty.
    pub(crate) async fn text_rows(self, sql: impl SqlSafeStr) -> sqlx::Result<Vec<Vec<String>>> {
        on_each!(self, Raw(raw) => {
            let rows = sqlx::raw_sql(sql).fetch_all(raw).await?;
            rows.iter().map(texts).collect()
        })
    }

    pub(crate) async fn ping(self) -> sqlx::Result<()> {
        on_each!(self, Raw(raw) => raw.ping().await)
    }

    // The driver counts the transactions that it began, and makes a user's raw one a savepoint.
    pub(crate) async fn begin(self, script: impl SqlSafeStr) -> sqlx::Result<()> {
        let script = script.into_sql_str();
        on_each!(self, Raw(raw) => raw.start(script).await)
    }

    pub(crate) async fn commit(self) -> sqlx::Result<()> {
        on_each!(self, Raw(raw) => raw.commit().await)
    }

    pub(crate) async fn rollback(self) -> sqlx::Result<()> {
        on_each!(self, Raw(raw) => raw.rollback().await)
    }

    /// It goes out with the next exchange, or at once on SQLite.
    pub(crate) fn start_rollback(self) {
        on_each!(self, Raw(raw) => raw.start_rollback())
    }

    /// Takes the answers that are still on their way, and ends any transaction.
    pub(crate) async fn reset(self, may_be_in_transaction: bool) -> sqlx::Result<()> {
        on_each!(self, Raw(raw) => {
            // A statement that was dropped may have failed since, and this gets its error.
            if raw.ping().await.is_err() {
                raw.ping().await?;
            }
            // MySQL's driver does not know of a transaction whose BEGIN was dropped halfway.
            if may_be_in_transaction && !raw.is_in_transaction() {
                sqlx::raw_sql("ROLLBACK").execute(&mut *raw).await?;
            }
            while raw.is_in_transaction() {
                raw.rollback().await?;
            }
            Ok(())
        })
    }
}

/// sqlx's own `Transaction` borrows its connection, or has it from sqlx's pool.
trait Transacts: sqlx::Connection {
    fn start(&mut self, script: SqlStr) -> impl Future<Output = sqlx::Result<()>> + Send;
    fn commit(&mut self) -> impl Future<Output = sqlx::Result<()>> + Send;
    fn rollback(&mut self) -> impl Future<Output = sqlx::Result<()>> + Send;
    fn start_rollback(&mut self);
}

type ManagerOf<C> = <<C as sqlx::Connection>::Database as sqlx::Database>::TransactionManager;

impl<C: sqlx::Connection> Transacts for C {
    fn start(&mut self, script: SqlStr) -> impl Future<Output = sqlx::Result<()>> + Send {
        ManagerOf::<C>::begin(self, Some(script))
    }

    fn commit(&mut self) -> impl Future<Output = sqlx::Result<()>> + Send {
        ManagerOf::<C>::commit(self)
    }

    fn rollback(&mut self) -> impl Future<Output = sqlx::Result<()>> + Send {
        ManagerOf::<C>::rollback(self)
    }

    fn start_rollback(&mut self) {
        ManagerOf::<C>::start_rollback(self);
    }
}

impl Row {
    /// For a row all of whose columns are text. A null is empty.
    pub(crate) fn texts(&self) -> sqlx::Result<Vec<String>> {
        on_each!(self, Row(row) => texts(row))
    }
}

fn texts<R: sqlx::Row>(row: &R) -> sqlx::Result<Vec<String>>
where
    usize: sqlx::ColumnIndex<R>,
    for<'r> String: sqlx::Decode<'r, R::Database>,
{
    let text = |index| row.try_get_unchecked::<Option<String>, _>(index);
    (0..row.len())
        .map(|index| Ok(text(index)?.unwrap_or_default()))
        .collect()
}

impl Driver {
    pub fn raw(&mut self) -> Raw<'_> {
        on_each!(self, Driver(connection) => Raw: connection)
    }
}
