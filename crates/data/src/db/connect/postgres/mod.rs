//! PostgreSQL, directly or behind a pooler.

mod hosts;
mod parameters;
mod pem;
mod pooler;
mod setup;
mod tls;
mod tunnel;
mod verifier;

use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use sqlx::{Connection as _, PgConnection};

use self::hosts::{Host, Wanted};
use self::parameters::{Parameters, described, server_settings};
use self::pooler::PoolMode;
use self::setup::Setup;
use self::tls::Tls;
use super::{CONNECT_TIMEOUT, Purpose, in_time};
use crate::db::backend::Driver;
use crate::db::link::Link;
use crate::{Result, locked, misuse};

pub(in crate::db) struct Connector {
    hosts: Vec<Host>,
    /// For each host that has turned out to be a pooler.
    pool_modes: Vec<Mutex<Option<PoolMode>>>,
    /// It is tried first, so that a host that is down is not waited for at each connection.
    last_good_host: AtomicUsize,
    wanted: Wanted,
    tls: Tls,
    patience: Duration,
    connect_timeout: Option<Duration>,
    /// `pgbouncer=true`, which takes the place of asking.
    is_said_to_be_pooled: bool,
    has_statement_cache: bool,
}

impl Connector {
    pub(super) fn new(url: &str, patience: Duration) -> Result<Self> {
        let parameters = Parameters::read(&super::url::parse(url)?)?;
        let hosts = hosts::hosts(&parameters)?;
        let connect_timeout = match parameters.get("connect_timeout").map(str::parse) {
            // libpq would wait without end.
            Some(Ok(0)) => Some(patience),
            Some(Ok(seconds)) => Some(Duration::from_secs(u64::min(seconds, 86_400))),
            Some(Err(_)) => {
                let name = described("connect_timeout");
                return Err(misuse(format!("{name} must be a number of seconds")));
            }
            None => (hosts.len() > 1).then_some(CONNECT_TIMEOUT),
        };
        let has_no_cache = |(name, value): (_, std::borrow::Cow<'_, str>)| {
            name == "statement-cache-capacity" && value.parse() == Ok(0)
        };
        Ok(Self {
            pool_modes: hosts.iter().map(|_| Mutex::default()).collect(),
            hosts,
            last_good_host: AtomicUsize::new(0),
            wanted: Wanted::new(&parameters)?,
            tls: Tls::new(&parameters)?,
            patience,
            connect_timeout,
            is_said_to_be_pooled: parameters.get("pgbouncer") == Some("true"),
            has_statement_cache: !parameters.url.query_pairs().any(has_no_cache),
        })
    }

    pub(super) async fn connect(&self, purpose: Purpose) -> sqlx::Result<Link> {
        match self.connect_to_first(self.wanted, purpose).await {
            Err(_) if self.wanted == Wanted::PreferStandby => {
                self.connect_to_first(Wanted::Any, purpose).await
            }
            outcome => outcome,
        }
    }

    async fn connect_to_first(&self, wanted: Wanted, purpose: Purpose) -> sqlx::Result<Link> {
        let limit = self
            .connect_timeout
            .unwrap_or(purpose.timeout(self.patience));
        let first = self.last_good_host.load(Ordering::Relaxed);
        let mut failure = sqlx::Error::PoolClosed;
        for host in (first..self.hosts.len()).chain(0..first) {
            let attempt = async {
                let mut link = self.connect_to(host, purpose).await?;
                if let Driver::Postgres(connection) = &mut link.driver {
                    wanted.check(connection).await?;
                }
                Ok(link)
            };
            match in_time(limit, attempt).await {
                Ok(link) => {
                    self.last_good_host.store(host, Ordering::Relaxed);
                    return Ok(link);
                }
                Err(error) => failure = error,
            }
        }
        Err(failure)
    }

    pub(super) async fn connect_to(&self, index: usize, purpose: Purpose) -> sqlx::Result<Link> {
        let host = &self.hosts[index];
        let known_mode = || locked(&self.pool_modes[index]);
        let setup = Setup {
            host: index,
            patience: self.patience,
        };

        // A host that was direct is asked again, since a pooler may have taken its address.
        let known = *known_mode();
        let mode = match known {
            Some(mode) => mode,
            None => match self.connect_directly(host, purpose).await? {
                Some(connection) => {
                    let mut link = setup.own_session(connection, &[]).await?;
                    link.keeps_statements = self.has_statement_cache;
                    return Ok(link);
                }
                None => self.survey_pooler(host).await?,
            },
        };
        *known_mode() = Some(mode);

        let given = host.options_with_settings.get_options().unwrap_or_default();
        let settings = server_settings(given).map_err(std::io::Error::other)?;
        let keeps_statements = self.has_statement_cache
            && mode
                != PoolMode::Transaction {
                    carries_prepared_statements: false,
                };
        let mut options = purpose.adapt(host.options.clone());
        if !keeps_statements {
            options = options.statement_cache_capacity(0);
        }
        let name = options
            .get_application_name()
            .unwrap_or_default()
            .to_owned();
        let connection = self.tls.connect(options, host.address.as_deref()).await?;
        let mut link = match mode {
            PoolMode::Transaction { .. } => {
                setup.shared_session(connection, &settings, &name, keeps_statements)
            }
            PoolMode::Session => setup.own_session(connection, &settings).await?,
        };
        link.keeps_statements = keeps_statements;
        Ok(link)
    }

    /// `None` if it turns out to be a pooler.
    async fn connect_directly(
        &self,
        host: &Host,
        purpose: Purpose,
    ) -> sqlx::Result<Option<PgConnection>> {
        if self.is_said_to_be_pooled {
            return Ok(None);
        }
        let options = purpose.adapt(host.options_with_settings.clone());
        let mut connection = match self.tls.connect(options, host.address.as_deref()).await {
            Err(error) if error.to_string().contains("unsupported startup parameter") => {
                return Ok(None);
            }
            outcome => outcome?,
        };
        if pooler::is_pooled(&mut connection).await? {
            return connection.close().await.map(|()| None);
        }
        Ok(Some(connection))
    }

    async fn survey_pooler(&self, host: &Host) -> sqlx::Result<PoolMode> {
        let options = host.options.clone().statement_cache_capacity(1);
        let connect = || self.tls.connect(options.clone(), host.address.as_deref());
        let mut one = connect().await?;
        let mut other = connect().await?;

        let mode = if !self.is_said_to_be_pooled
            && pooler::are_apart([&mut one, &mut other]).await?
        {
            PoolMode::Session
        } else {
            let carries_prepared_statements = pooler::carries_prepared_statements(&mut one).await?;
            tracing::info!(
                carries_prepared_statements,
                "the database is behind a pooler in transaction mode"
            );
            PoolMode::Transaction {
                carries_prepared_statements,
            }
        };
        one.close().await?;
        other.close().await?;
        Ok(mode)
    }
}
