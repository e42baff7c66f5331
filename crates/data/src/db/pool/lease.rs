//! A connection that is out of the pool. Each exchange on it is watched, and it goes back clean or
//! not at all.

use std::pin::pin;
use std::sync::atomic::Ordering;
use std::time::Duration;

use deadpool::managed::{self, Object};
use sqlx::{AssertSqlSafe, SqlSafeStr};
use tokio::runtime::Handle;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::{Instant, timeout};

use super::{Manager, PING_TIMEOUT, watchdog};
use crate::db::backend::{ExecuteResult, Raw, Row, Statement};
use crate::db::errors::{is_out_of_room, is_read_only};
use crate::db::link::{Condition, Pooler};
use crate::db::session::ServerSession;
use crate::{Dialect, Isolation};

/// So that connections follow a change of DNS, and the server's memory for each stays bounded.
const LIFETIME: Duration = Duration::from_secs(1800);

/// A statement that was dropped has so long to end by itself, which keeps its connection.
const GRACE: Duration = Duration::from_millis(100);
/// Raw SQL may or may not have ended, so a slow network must not look like a statement.
const GRACE_FOR_RAW_SQL: Duration = Duration::from_secs(1);

/// It is `None` only while it is dropped.
pub(crate) struct Lease(Option<Borrowed>);

struct Borrowed {
    link: Object<Manager>,
    pool: managed::Pool<Manager>,
    _permit: Option<OwnedSemaphorePermit>,
}

/// The parts of a lease that watch an exchange, while the driver's part carries it out.
struct Watcher<'l> {
    condition: &'l mut Condition,
    session: Option<&'l ServerSession>,
    manager: &'l Manager,
}

impl Lease {
    pub(super) fn new(
        link: Object<Manager>,
        pool: managed::Pool<Manager>,
        permit: Option<OwnedSemaphorePermit>,
    ) -> Self {
        Self(Some(Borrowed {
            link,
            pool,
            _permit: permit,
        }))
    }

    pub async fn fetch(&mut self, statement: Statement) -> sqlx::Result<Vec<Row>> {
        let statement = self.adapted(statement);
        let is_wrapped = self.begin_for_pooler().await?;
        self.borrowed().link.grace = Some(GRACE);
        let (raw, watcher) = self.borrowed().split();
        let outcome = watcher.over(pin!(raw.fetch(statement))).await;
        self.borrowed().link.grace = None;
        let rows = outcome?;
        if is_wrapped {
            Box::pin(self.commit()).await?;
        }
        Ok(rows)
    }

    pub async fn execute(&mut self, statement: Statement) -> sqlx::Result<ExecuteResult> {
        let statement = self.adapted(statement);
        let is_wrapped = self.begin_for_pooler().await?;
        self.borrowed().link.grace = Some(GRACE);
        let (raw, watcher) = self.borrowed().split();
        let outcome = watcher.over(pin!(raw.execute(statement))).await;
        self.borrowed().link.grace = None;
        let done = outcome?;
        if is_wrapped {
            Box::pin(self.commit()).await?;
        }
        Ok(done)
    }

    pub async fn run_script(&mut self, sql: impl SqlSafeStr) -> sqlx::Result<()> {
        let (raw, watcher) = self.borrowed().split();
        watcher.over(pin!(raw.run_script(sql))).await
    }

    pub async fn begin(&mut self, script: &str) -> sqlx::Result<()> {
        let borrowed = self.borrowed();
        let script = match &borrowed.link.pooler {
            Some(pooler) => format!("{script}; {}", pooler.transaction_setup),
            None => script.to_owned(),
        };
        borrowed.link.is_in_transaction = true;
        let (raw, watcher) = borrowed.split();
        watcher.over(pin!(raw.begin(AssertSqlSafe(script)))).await
    }

    pub async fn commit(&mut self) -> sqlx::Result<()> {
        let borrowed = self.borrowed();
        let (raw, watcher) = borrowed.split();
        watcher.over(pin!(raw.commit())).await?;
        borrowed.link.is_in_transaction = false;
        Ok(())
    }

    pub async fn rollback(&mut self) -> sqlx::Result<()> {
        let borrowed = self.borrowed();
        let (raw, watcher) = borrowed.split();
        watcher.over(pin!(raw.rollback())).await?;
        borrowed.link.is_in_transaction = false;
        Ok(())
    }

    /// The driver's own connection, on which anything may happen unseen.
    pub fn raw(&mut self) -> Raw<'_> {
        let link = &mut *self.borrowed().link;
        if link.condition == Condition::Settled {
            link.condition = Condition::Unsettled;
        }
        link.grace = Some(GRACE_FOR_RAW_SQL);
        link.raw()
    }

    pub fn pooler(&mut self) -> Option<&Pooler> {
        self.borrowed().link.pooler.as_ref()
    }

    /// Has the pool connect anew, which may lead to the server that takes writes now.
    pub fn note_read_only(&mut self) {
        let borrowed = self.borrowed();
        borrowed.link.condition = Condition::ReadOnly;
        borrowed.pool.manager().retire_all();
    }

    fn adapted(&mut self, statement: Statement) -> Statement {
        match self.borrowed().link.keeps_statements {
            true => statement,
            false => statement.used_once(),
        }
    }

    /// The driver prepares a statement and runs it in two exchanges. Outside of a transaction, a
    /// pooler may put another client's statement between them.
    async fn begin_for_pooler(&mut self) -> sqlx::Result<bool> {
        let link = &self.borrowed().link;
        if link.pooler.is_none() || link.is_in_transaction {
            return Ok(false);
        }
        let script = Dialect::Postgres.grammar().begin(Isolation::ReadCommitted);
        Box::pin(self.begin(script)).await.map(|()| true)
    }

    fn borrowed(&mut self) -> &mut Borrowed {
        self.0
            .as_mut()
            .expect("a lease is emptied only by its drop")
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        let Some(mut borrowed) = self.0.take() else {
            return;
        };
        let is_in_memory = borrowed.is_in_memory();
        let is_sqlite = borrowed.is_sqlite();
        let link = &mut *borrowed.link;
        link.released_at = Instant::now();
        if link.is_clean() && (is_in_memory || link.opened_at.elapsed() < LIFETIME) {
            return;
        }
        // SQLite has a thread of its own, which frees the file even if the caller now blocks.
        if is_sqlite {
            link.set_interrupt(link.grace.is_some());
            link.raw().start_rollback();
        }
        // With no runtime it goes back as it is, and the pool gives it out no more.
        if let Ok(runtime) = Handle::try_current() {
            runtime.spawn(borrowed.clean_up());
        }
    }
}

impl Borrowed {
    fn is_sqlite(&self) -> bool {
        self.pool.manager().connector.dialect() == Dialect::Sqlite
    }

    fn is_in_memory(&self) -> bool {
        self.pool.manager().connector.is_in_memory()
    }

    fn split(&mut self) -> (Raw<'_>, Watcher<'_>) {
        let link = &mut *self.link;
        let watcher = Watcher {
            condition: &mut link.condition,
            session: link.session.as_deref(),
            manager: self.pool.manager(),
        };
        (link.driver.raw(), watcher)
    }

    async fn clean_up(mut self) {
        let is_wanted = match self.link.condition {
            Condition::Settled | Condition::Unsettled => self.settle().await,
            // Closed inside a transaction, it makes a pooler close its own connection too.
            Condition::ReadOnly | Condition::Lost => false,
        };
        if self.is_in_memory() || (is_wanted && self.link.opened_at.elapsed() < LIFETIME) {
            self.link.condition = Condition::Settled;
            self.link.grace = None;
            self.link.set_interrupt(false);
            self.link.is_in_transaction = false;
            self.link.released_at = Instant::now();
        } else {
            drop(timeout(PING_TIMEOUT, Object::take(self.link).close()).await);
        }
    }

    /// Takes the answers that nobody waits for, and rolls back. Returns whether that worked.
    async fn settle(&mut self) -> bool {
        let patience = self.pool.manager().patience;
        let grace = self.link.grace.filter(|_| self.link.session.is_some());
        let patience = grace.map_or(patience, |grace| grace.min(patience));
        // SQLite's driver knows of each transaction, and so needs no ROLLBACK on suspicion.
        let was_in_transaction = self.link.is_in_transaction && !self.is_sqlite();
        let (raw, watcher) = self.split();
        let Ok(outcome) =
            timeout(patience, watcher.over(pin!(raw.reset(was_in_transaction)))).await
        else {
            // The server would go on with a statement that nobody wants, and keep its locks.
            if let Some(session) = &self.link.session {
                watchdog::end(&self.pool.manager().connector, session).await;
            }
            return false;
        };
        outcome.is_ok()
    }
}

impl Watcher<'_> {
    async fn over<T>(
        self,
        exchange: impl Future<Output = sqlx::Result<T>> + Unpin,
    ) -> sqlx::Result<T> {
        let before = *self.condition;
        match before {
            Condition::Lost => return Err(watchdog::silence()),
            Condition::Settled => *self.condition = Condition::Unsettled,
            Condition::Unsettled | Condition::ReadOnly => {}
        }

        let outcome = match self.session {
            Some(session) => watchdog::unless_silent(self.manager, session, exchange).await,
            None => Some(exchange.await),
        };
        match &outcome {
            Some(Ok(_)) => *self.condition = before,
            Some(Err(error)) if is_read_only(error) => {
                *self.condition = Condition::ReadOnly;
                self.manager.retire_all();
            }
            Some(Err(error)) if is_out_of_room(error) => {
                self.manager.lacks_room.store(true, Ordering::Relaxed);
            }
            Some(Err(_)) => {}
            None => *self.condition = Condition::Lost,
        }
        outcome.unwrap_or_else(|| Err(watchdog::silence()))
    }
}
