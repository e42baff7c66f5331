//! The tables that Sestina keeps in a service's database. Each is made only when the service uses
//! it.

use std::str::FromStr;

use crate::Database;
use crate::sql::{Lexer, Statement, split};

/// A released file, which must never change.
pub struct Script {
    pub version: i64,
    pub name: &'static str,
    postgres: &'static str,
    mysql: &'static str,
    sqlite: &'static str,
}

macro_rules! script {
    ($version:literal, $name:literal) => {
        Script {
            version: $version,
            name: $name,
            postgres: include_str!(concat!("../migrations/postgres/", $name)),
            mysql: include_str!(concat!("../migrations/mysql/", $name)),
            sqlite: include_str!(concat!("../migrations/sqlite/", $name)),
        }
    };
}

static AUDIT: Script = script!(1, "0001_audit.sql");
static EVENTS: Script = script!(2, "0002_events.sql");
static IDENTITY: Script = script!(3, "0003_identity.sql");
static JOBS: Script = script!(4, "0004_jobs.sql");

/// What a service may use.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Feature {
    Audit,
    Outbox,
    Idempotency,
    Identity,
    Jobs,
}

impl Feature {
    pub const ALL: [Self; 5] = [
        Self::Audit,
        Self::Outbox,
        Self::Idempotency,
        Self::Identity,
        Self::Jobs,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Audit => "audit",
            Self::Outbox => "outbox",
            Self::Idempotency => "idempotency",
            Self::Identity => "identity",
            Self::Jobs => "jobs",
        }
    }

    pub fn tables(self, database: Database) -> &'static [&'static str] {
        match self {
            Self::Audit => &["sestina_audit"],
            // It has one writer at a time, and so needs no rows to lock.
            Self::Outbox if database == Database::Sqlite => {
                &["sestina_outbox", "sestina_subscriptions", "sestina_inbox"]
            }
            Self::Outbox => &[
                "sestina_outbox",
                "sestina_subscriptions",
                "sestina_inbox",
                "sestina_locks",
            ],
            Self::Idempotency => &["sestina_idempotency"],
            Self::Jobs => &["sestina_jobs"],
            Self::Identity => &[
                "sestina_sessions",
                "sestina_refresh_tokens",
                "sestina_login_failures",
                "sestina_signing_keys",
            ],
        }
    }

    pub fn script(self) -> &'static Script {
        match self {
            Self::Audit => &AUDIT,
            Self::Outbox | Self::Idempotency => &EVENTS,
            Self::Identity => &IDENTITY,
            Self::Jobs => &JOBS,
        }
    }

    /// The SQL that makes its tables, for a DBA to run.
    pub fn sql(self, database: Database) -> String {
        let statements = self
            .tables(database)
            .iter()
            .flat_map(|table| self.script().statements_of(table, database));
        statements
            .map(|statement| format!("{};\n\n", statement.sql))
            .collect()
    }
}

impl FromStr for Feature {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|feature| feature.name() == name);
        found.ok_or_else(|| "use audit, outbox, idempotency, identity or jobs".to_owned())
    }
}

impl Script {
    pub fn text(&self, database: Database) -> &'static str {
        match database {
            Database::Postgres => self.postgres,
            Database::MySql => self.mysql,
            Database::Sqlite => self.sqlite,
        }
    }

    /// Every table that it makes.
    pub fn tables(&self, database: Database) -> impl Iterator<Item = &'static str> {
        let features = Feature::ALL
            .into_iter()
            .filter(|feature| feature.script().version == self.version);
        features
            .flat_map(move |feature| feature.tables(database))
            .copied()
    }

    /// The statements that make one table, with its indexes and triggers, whose names all start
    /// with the table's.
    pub fn statements_of(&self, table: &str, database: Database) -> Vec<Statement<'static>> {
        let is_of_table = |statement: &Statement<'_>| {
            Lexer::new(statement.sql, database).any(|token| token.text.starts_with(table))
        };
        split(self.text(database), database)
            .into_iter()
            .flatten()
            .filter(is_of_table)
            .collect()
    }
}
