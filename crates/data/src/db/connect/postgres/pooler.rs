//! Finds out whether a pooler such as PgBouncer stands before the server, and how it pools. The URL
//! rarely says, and a wrong guess would give one client the rows of another.

use sqlx::{Connection as _, PgConnection};

use crate::db::backend::Raw;

/// The driver sends these as it connects. A pooler connects by itself, and sets them afterwards.
const IS_POOLED: &str = "SELECT count(*)::text FROM pg_settings
    WHERE name IN ('DateStyle', 'TimeZone', 'application_name') AND source <> 'client'";

/// Which of two connections asks. It is uneven, so that a pooler which takes its connections in
/// turn can't keep step.
const TURNS: [usize; 16] = [0, 0, 1, 0, 1, 1, 0, 0, 0, 1, 0, 1, 1, 1, 0, 1];

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum PoolMode {
    /// A pooler lends a connection of the server's until the client leaves.
    Session,
    /// It lends one for each transaction.
    Transaction {
        /// PgBouncer can from 1.21 on.
        carries_prepared_statements: bool,
    },
}

pub(super) async fn is_pooled(connection: &mut PgConnection) -> sqlx::Result<bool> {
    Ok(value(connection, IS_POOLED).await? != "0")
}

/// Whether each of two connections keeps a server process to itself.
pub(super) async fn are_apart(connections: [&mut PgConnection; 2]) -> sqlx::Result<bool> {
    let mut processes = [None, None];
    for turn in TURNS {
        let process = value(connections[turn], "SELECT pg_backend_pid()::text").await?;
        let first = processes[turn].get_or_insert_with(|| process.clone());
        if *first != process || processes[0] == processes[1] {
            return Ok(false);
        }
    }
    Ok(true)
}

/// A pooler that carries prepared statements gives them names of its own.
pub(super) async fn carries_prepared_statements(
    connection: &mut PgConnection,
) -> sqlx::Result<bool> {
    const RENAMED: &str = "SELECT count(*) > 0 FROM pg_prepared_statements
        WHERE statement LIKE '%sestina asks for its own name%' AND name NOT LIKE 'sqlx%'";

    let mut transaction = connection.begin().await?;
    let answer = sqlx::query_scalar(RENAMED)
        .fetch_one(&mut *transaction)
        .await;
    // If the pooler does not carry it, the statement would stay there for the next client.
    transaction.clear_cached_statements().await?;
    transaction.rollback().await?;
    Ok(answer.unwrap_or(false))
}

pub(super) async fn value(
    connection: &mut PgConnection,
    sql: impl sqlx::SqlSafeStr,
) -> sqlx::Result<String> {
    let rows = Raw::Postgres(connection).text_rows(sql).await?;
    Ok(rows.concat().pop().unwrap_or_default())
}
