//! MySQL and MariaDB.

use std::time::Duration;

use sqlx::mysql::{MySqlConnectOptions, MySqlSslMode};
use sqlx::{AssertSqlSafe, ConnectOptions};

use super::{Purpose, in_time, parse, unknown_parameters};
use crate::Result;
use crate::db::backend::{Driver, Raw};
use crate::db::link::Link;
use crate::db::session::ServerSession;
use crate::db::session::mysql::Session;

/// Those that the driver follows. It drops any other without a word.
const FOLLOWED: &str = "sslmode ssl-mode sslca ssl-ca charset collation sslcert ssl-cert sslkey \
    ssl-key tls-sni-servername statement-cache-capacity socket timezone time-zone";

pub(in crate::db) struct Connector {
    options: MySqlConnectOptions,
    patience: Duration,
}

impl Connector {
    pub(super) fn new(url: &str, patience: Duration) -> Result<Self> {
        let mut options = parse::<MySqlConnectOptions>(url)?;
        let pairs: Vec<_> = super::url::parse(url)?.query_pairs().into_owned().collect();
        let mut previous = None;
        for (name, value) in &pairs {
            if !FOLLOWED.split_whitespace().any(|known| known == name) {
                unknown_parameters::pass_over(name, value, previous)?;
            }
            previous = Some(name);
        }

        // MySQL's own client verifies a certificate that it is given, unless told otherwise.
        let has = |names: [&str; 2]| pairs.iter().any(|(name, _)| names.contains(&name.as_str()));
        if has(["sslca", "ssl-ca"]) && !has(["sslmode", "ssl-mode"]) {
            options = options.ssl_mode(MySqlSslMode::VerifyCa);
        }
        if matches!(options.get_ssl_mode(), MySqlSslMode::VerifyCa) {
            tracing::warn!(
                "with ssl-mode=verify_ca, the driver takes any certificate of a public authority \
                 too: use verify_identity"
            );
        }
        Ok(Self { options, patience })
    }

    pub(super) async fn connect(&self, purpose: Purpose) -> sqlx::Result<Link> {
        let setup = format!(
            "SET SESSION sql_mode = CONCAT(@@sql_mode, ',STRICT_ALL_TABLES'), innodb_lock_wait_timeout = {},
                 max_sort_length = CAST(GREATEST(@@max_sort_length, 8192) AS UNSIGNED);
             SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED;
             SELECT CONNECTION_ID()",
            self.patience.as_secs().max(1)
        );
        in_time(purpose.timeout(self.patience), async {
            let mut connection = purpose.adapt(self.options.clone()).connect().await?;
            let id = Raw::MySql(&mut connection)
                .text_rows(AssertSqlSafe(setup))
                .await?;
            let session = Session::of(&mut connection, id.concat().concat()).await;
            let session = ServerSession::MySql(session);
            Ok(Link::new(Driver::MySql(connection), Some(session)))
        })
        .await
    }
}
