//! What a new connection is told, and how it can be found again on the server.

use std::time::Duration;

use sqlx::{AssertSqlSafe, PgConnection};
use uuid::Uuid;

use super::pooler::value;
use crate::db::backend::Driver;
use crate::db::link::{Link, Pooler};
use crate::db::session::ServerSession;
use crate::db::session::postgres::Session;

/// The number alone could be another process's after a failover, so its start goes with it.
const IDENTITY: &str = "concat(pid, ' ', extract(epoch FROM backend_start))";

/// With a mark after it, the name must fit the server's 63 bytes.
const MOST_NAME_LETTERS: usize = 40;

pub(super) struct Setup {
    pub host: usize,
    pub patience: Duration,
}

impl Setup {
    /// For a connection that keeps its process on the server.
    pub async fn own_session(
        &self,
        mut connection: PgConnection,
        url_settings: &[(String, String)],
    ) -> sqlx::Result<Link> {
        let script = format!(
            "{}{}{}
             SET default_transaction_isolation = 'read committed';
             SELECT {IDENTITY} FROM pg_stat_activity WHERE pid = pg_backend_pid()",
            without_jit(url_settings, false),
            set_all(url_settings, false),
            self.timeouts("SESSION"),
        );
        let identity = value(&mut connection, AssertSqlSafe(script)).await?;
        let session = self.session(&format!("{IDENTITY} = {}", literal(&identity)));
        Ok(Link::new(Driver::Postgres(connection), Some(session)))
    }

    /// For one that gets any process, for each transaction. It leaves nothing behind there.
    pub fn shared_session(
        &self,
        connection: PgConnection,
        url_settings: &[(String, String)],
        application: &str,
        keeps_statements: bool,
    ) -> Link {
        // The server would change any other letter.
        let plain = application.chars().filter(|own| (' '..='~').contains(own));
        let application: String = plain.take(MOST_NAME_LETTERS).collect();
        let mark = Uuid::new_v4().as_u64_pair().1;
        let name = literal(&format!("{application} {mark:x}"));

        let url_setup = set_all(url_settings, true);
        let timeouts = self.timeouts("LOCAL");
        let no_jit = without_jit(url_settings, true);
        let pooler = Pooler {
            transaction_setup: format!(
                "{no_jit}{url_setup}{timeouts} SET LOCAL application_name = {name}"
            ),
            needs_no_transaction: keeps_statements && url_setup.is_empty(),
            url_setup,
        };
        let session = self.session(&format!("application_name = {name}"));
        let mut link = Link::new(Driver::Postgres(connection), Some(session));
        link.pooler = Some(pooler);
        link
    }

    /// A replica whose machine is lost closes no socket, and would keep its locks for hours.
    fn timeouts(&self, scope: &str) -> String {
        let lock = self.patience.as_millis();
        let idle = (self.patience * 4).max(Duration::from_secs(60)).as_millis();
        format!(
            "SET {scope} lock_timeout = {lock}; SET {scope} idle_in_transaction_session_timeout = {idle};"
        )
    }

    fn session(&self, condition: &str) -> ServerSession {
        ServerSession::Postgres(Session::new(self.host, condition))
    }
}

/// The planner takes a table that was never analyzed for a large one, and then spends far longer
/// compiling a statement than running it. Before version 11 there is no such setting.
fn without_jit(url_settings: &[(String, String)], is_local: bool) -> String {
    if url_settings.iter().any(|(name, _)| name == "jit") {
        return String::new();
    }
    format!(
        "SELECT pg_catalog.set_config('jit', 'off', {is_local}) FROM pg_catalog.current_setting('jit', true) own WHERE own = 'on'; "
    )
}

fn set_all(settings: &[(String, String)], is_local: bool) -> String {
    let statement = |(name, value): &(String, String)| {
        let name = literal(name);
        let value = literal(value);
        format!("SELECT pg_catalog.set_config({name}, {value}, {is_local}); ")
    };
    settings.iter().map(statement).collect()
}

/// This form means the same whatever `standard_conforming_strings` is.
fn literal(text: &str) -> String {
    format!("E'{}'", text.replace('\\', "\\\\").replace('\'', "''"))
}
