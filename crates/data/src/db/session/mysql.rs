use sqlx::mysql::MySqlRow;
use sqlx::{MySqlConnection, Row};

use super::SessionState;

const IDLE_AFTER_SECONDS: u64 = 3;

/// The number alone could be another connection's after a failover, so its address goes with it.
#[derive(Clone)]
pub(crate) struct Session {
    id: String,
    address: String,
}

impl Session {
    /// `id` is the connection's own.
    pub async fn of(connection: &mut MySqlConnection, id: String) -> Self {
        // A proxy may not offer the list. A silent connection then takes longer to tell.
        let process = process(connection, &id).await.unwrap_or_default();
        let address = process.map(|own| own.address).unwrap_or_default();
        Self { id, address }
    }

    pub(super) async fn state(
        &self,
        asker: &mut MySqlConnection,
    ) -> sqlx::Result<Option<SessionState>> {
        let process = process(asker, &self.id).await?;
        let process = process.filter(|own| own.address == self.address);
        Ok(process.map(|own| match own.is_idle {
            true => SessionState::Idle,
            false => SessionState::Working,
        }))
    }

    pub(super) fn end_statement(&self) -> String {
        format!("KILL {}", self.id.parse::<u64>().unwrap_or_default())
    }
}

struct Process {
    address: String,
    is_idle: bool,
}

/// MySQL's `information_schema.PROCESSLIST` fails whenever any statement has bytes in it.
async fn process(asker: &mut MySqlConnection, id: &str) -> sqlx::Result<Option<Process>> {
    let rows = sqlx::raw_sql("SHOW PROCESSLIST").fetch_all(asker).await?;
    let text = |row: &MySqlRow, column: &str| -> String {
        row.try_get_unchecked(column).unwrap_or_default()
    };
    let own = rows.iter().find(|row| text(row, "Id") == id);
    Ok(own.map(|row| Process {
        address: text(row, "Host"),
        is_idle: text(row, "Command") == "Sleep"
            && text(row, "Time").parse().unwrap_or(0) >= IDLE_AFTER_SECONDS,
    }))
}
