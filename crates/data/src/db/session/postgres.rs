use sqlx::{AssertSqlSafe, PgConnection};

use super::SessionState;
use crate::db::backend::Raw;

/// A server that has part of a statement, and waits for the rest, calls itself active.
const STATE: &str = "CASE
    WHEN (state LIKE 'idle%' OR wait_event = 'ClientRead')
        AND clock_timestamp() - state_change > interval '3 s' THEN 'idle'
    WHEN wait_event_type = 'Lock' THEN 'blocked'
    ELSE 'working' END";

#[derive(Clone)]
pub(crate) struct Session {
    /// Which of the URL's hosts it is on.
    pub host: usize,
    own_row: String,
}

impl Session {
    /// `condition` picks its row of `pg_stat_activity`.
    pub fn new(host: usize, condition: &str) -> Self {
        Self {
            host,
            own_row: format!("FROM pg_stat_activity WHERE {condition}"),
        }
    }

    pub async fn state(&self, asker: &mut PgConnection) -> sqlx::Result<Option<SessionState>> {
        let query = format!("SELECT {STATE} {}", self.own_row);
        let rows = Raw::Postgres(asker).text_rows(AssertSqlSafe(query)).await?;
        Ok(match rows.concat().concat().as_str() {
            "" => None,
            "idle" => Some(SessionState::Idle),
            "blocked" => Some(SessionState::Blocked),
            _ => Some(SessionState::Working),
        })
    }

    pub fn end_statement(&self) -> String {
        format!("SELECT pg_terminate_backend(pid) {}", self.own_row)
    }
}
