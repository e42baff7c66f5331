//! sqlx's types for each database that is compiled in, behind one name each.

use sea_query::{
    MysqlQueryBuilder, PostgresQueryBuilder, QueryStatementWriter, SqliteQueryBuilder,
};
use sea_query_sqlx::SqlxValues;
use sqlx::{AssertSqlSafe, SqlSafeStr, SqlStr};

/// A statement with more parameters is rarely repeated, and too large to keep prepared.
const MOST_PARAMETERS_TO_CACHE: usize = 500;

/// The kind of database that a [`Db`](crate::Db) talks to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// SQLite.
    Sqlite,
    /// PostgreSQL.
    Postgres,
    /// MySQL or MariaDB.
    MySql,
}

/// sqlx's own connection, lent by [`Connection::raw`](crate::Connection::raw).
#[non_exhaustive]
pub enum Raw<'c> {
    /// SQLite.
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

per_database!(Pool, D => sqlx::Pool<D>);
per_database!(Pooled, D => sqlx::pool::PoolConnection<D>);
per_database!(Begun, D => sqlx::Transaction<'static, D>);
per_database!(Row, D => D::Row);

/// Runs the same code on whichever database a value is for, and optionally wraps the result for that database.
macro_rules! on_each {
    ($value:expr, $from:ident($inner:pat) => $to:ident: $body:expr) => {
        match $value {
            $from::Sqlite($inner) => $to::Sqlite($body),
            #[cfg(feature = "postgres")]
            $from::Postgres($inner) => $to::Postgres($body),
            #[cfg(feature = "mysql")]
            $from::MySql($inner) => $to::MySql($body),
        }
    };
    ($value:expr, $from:ident($inner:pat) => $body:expr) => {
        match $value {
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
}

pub struct Done {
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
        let is_cached = self.parameter_count() <= MOST_PARAMETERS_TO_CACHE;
        sqlx::query_with(self.sql, self.values).persistent(is_cached)
    }
}

impl Raw<'_> {
    /// Reads to the end, since SQLite commits a statement only after its last row.
    pub(crate) async fn fetch(self, statement: Statement) -> sqlx::Result<Vec<Row>> {
        Ok(match self {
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

    pub(crate) async fn execute(self, statement: Statement) -> sqlx::Result<Done> {
        let (rows, generated_key) = match self {
            Self::Sqlite(raw) => (statement.query().execute(raw).await?.rows_affected(), None),
            #[cfg(feature = "postgres")]
            Self::Postgres(raw) => (statement.query().execute(raw).await?.rows_affected(), None),
            #[cfg(feature = "mysql")]
            Self::MySql(raw) => {
                let done = statement.query().execute(raw).await?;
                (done.rows_affected(), Some(done.last_insert_id()))
            }
        };
        Ok(Done {
            rows,
            generated_key,
        })
    }

    pub(crate) async fn run_script(self, sql: impl SqlSafeStr) -> sqlx::Result<()> {
        on_each!(self, Raw(raw) => sqlx::raw_sql(sql).execute(raw).await.map(drop))
    }
}

impl Pooled {
    pub fn raw(&mut self) -> Raw<'_> {
        on_each!(self, Pooled(connection) => Raw: connection)
    }
}

impl Begun {
    pub fn raw(&mut self) -> Raw<'_> {
        on_each!(self, Begun(transaction) => Raw: transaction)
    }
}
