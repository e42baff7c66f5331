//! A connection's other end, as the server sees it.

#[cfg(feature = "mysql")]
pub(super) mod mysql;
#[cfg(feature = "postgres")]
pub(super) mod postgres;

use super::backend::Raw;

/// How to find it from another connection.
#[derive(Clone)]
pub(crate) enum ServerSession {
    #[cfg(feature = "postgres")]
    Postgres(postgres::Session),
    #[cfg(feature = "mysql")]
    MySql(mysql::Session),
}

#[cfg_attr(not(feature = "postgres"), expect(dead_code))]
pub(crate) enum SessionState {
    Working,
    /// It waits for a lock. Only PostgreSQL tells.
    Blocked,
    /// It has had nothing to do for some seconds.
    Idle,
}

impl ServerSession {
    /// `None` if the server does not know it.
    pub async fn state(&self, asker: Raw<'_>) -> sqlx::Result<Option<SessionState>> {
        match (self, asker) {
            #[cfg(feature = "postgres")]
            (Self::Postgres(own), Raw::Postgres(asker)) => own.state(asker).await,
            #[cfg(feature = "mysql")]
            (Self::MySql(own), Raw::MySql(asker)) => own.state(asker).await,
            _ => Ok(None),
        }
    }

    pub fn end_statement(&self) -> String {
        match *self {
            #[cfg(feature = "postgres")]
            Self::Postgres(ref own) => own.end_statement(),
            #[cfg(feature = "mysql")]
            Self::MySql(ref own) => own.end_statement(),
        }
    }
}
