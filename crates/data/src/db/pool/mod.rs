//! The connections to one database. Nothing here waits without a deadline, since a server that has
//! failed over, or a proxy before it, may close no socket and simply go silent.

mod lease;
mod read_lanes;
mod watchdog;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use deadpool::managed::{self, Metrics, PoolError, QueueMode, RecycleError, RecycleResult};
use futures_util::future::join_all;
pub(crate) use lease::Lease;
use tokio::sync::Semaphore;
use tokio::time::{Instant, sleep, timeout};

use self::read_lanes::{ReadLanes, ReadTurn};
use super::connect::Connector;
use super::errors::is_too_many_connections;
use super::link::Link;
use crate::{Dialect, Result, StoreError, StoreErrorKind, locked, misuse};

/// A connection that was idle for longer is tested before use, since its server may have restarted.
const TRUSTED_WHILE_IDLE: Duration = Duration::from_secs(1);
const PING_TIMEOUT: Duration = Duration::from_secs(2);
const KEPT_WHILE_IDLE: Duration = Duration::from_secs(600);
/// Those who queued behind a failed attempt to connect get its error, and don't each try in turn.
const FAILURE_STANDS: Duration = Duration::from_millis(200);
const RETRY_WHEN_SERVER_IS_FULL: Duration = Duration::from_millis(50);
/// Short enough to fit into what is left of a shutdown.
const CLOSE_TIMEOUT: Duration = Duration::from_secs(1);

/// Who asks for a connection, which decides the queue that they wait in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Borrower {
    Program,
    /// A consumer's handler. It passes the requests that are waiting, so that a flood of them can't
    /// outrun its events, and in return all handlers together get half of the pool.
    Consumer,
    /// The outbox's own few and short statements, which pass everyone.
    Outbox,
}

pub(super) struct Pool {
    links: managed::Pool<Manager>,
    program_gate: Arc<Semaphore>,
    consumer_gate: Arc<Semaphore>,
    read_lanes: ReadLanes,
    is_closed: AtomicBool,
}

/// Makes the pool's connections, and decides which of them can be used again.
pub(super) struct Manager {
    connector: Arc<Connector>,
    patience: Duration,
    /// What was opened before this may lead to a server that is gone.
    retired_at: Mutex<Option<Instant>>,
    last_failure: Mutex<Option<(Instant, StoreError)>>,
    /// A write has found the disk full, and no later trial has found room.
    lacks_room: AtomicBool,
}

pub(super) enum ConnectFailure {
    ServerIsFull,
    Other(StoreError),
}

impl Pool {
    pub fn new(connector: Arc<Connector>, size: usize, patience: Duration) -> Result<Self> {
        let is_in_memory = connector.is_in_memory();
        let size = if is_in_memory { 1 } else { size };
        // A restore tells by SQLite's open connections that a service is running.
        let closes_unused = connector.dialect() != Dialect::Sqlite;
        let manager = Manager {
            connector,
            patience,
            retired_at: Mutex::default(),
            last_failure: Mutex::default(),
            lacks_room: AtomicBool::new(false),
        };
        let links = managed::Pool::builder(manager)
            .max_size(size)
            .queue_mode(QueueMode::Lifo)
            .build()
            .map_err(|error| misuse(error.to_string()))?;
        if closes_unused {
            tokio::spawn(close_unused(links.weak()));
        }
        // With two, one that is stuck does not stop the others.
        let for_consumers = if size < 3 { 1 } else { (size / 2).max(2) };
        Ok(Self {
            links,
            program_gate: Arc::new(Semaphore::new(size)),
            consumer_gate: Arc::new(Semaphore::new(for_consumers)),
            read_lanes: ReadLanes::new(size),
            is_closed: AtomicBool::new(false),
        })
    }

    pub fn connector(&self) -> &Connector {
        &self.links.manager().connector
    }

    pub async fn acquire(&self, borrower: Borrower) -> Result<Lease> {
        let patience = self.links.manager().patience;
        timeout(patience, self.wait_for_link(borrower))
            .await
            .map_err(|_| unavailable(format!("no connection was free for {patience:?}")))?
    }

    pub(super) async fn read_turn(&self, sql: &str) -> Result<ReadTurn<'_>> {
        let patience = self.links.manager().patience;
        timeout(patience, self.read_lanes.enter(sql))
            .await
            .map_err(|_| unavailable(format!("no connection was free for {patience:?}")))
    }

    /// Has it connect anew.
    pub fn retire_all(&self) {
        self.links.manager().retire_all();
    }

    pub fn lacks_room(&self) -> &AtomicBool {
        &self.links.manager().lacks_room
    }

    async fn wait_for_link(&self, borrower: Borrower) -> Result<Lease> {
        let closed = || unavailable("the pool of connections is closed");
        let gate = match borrower {
            Borrower::Program => Some(&self.program_gate),
            Borrower::Consumer => Some(&self.consumer_gate),
            Borrower::Outbox => None,
        };
        let permit = match gate.cloned() {
            Some(gate) => Some(gate.acquire_owned().await.map_err(|_| closed())?),
            None => None,
        };
        while !self.is_closed.load(Ordering::Relaxed) {
            match self.links.get().await {
                Ok(link) => return Ok(Lease::new(link, self.links.clone(), permit)),
                // One of the pool's own connections may be free by then.
                Err(PoolError::Backend(ConnectFailure::ServerIsFull)) => {
                    sleep(RETRY_WHEN_SERVER_IS_FULL).await
                }
                Err(PoolError::Backend(ConnectFailure::Other(error))) => return Err(error),
                Err(_) => break,
            }
        }
        Err(closed())
    }

    pub async fn close(&self) {
        self.is_closed.store(true, Ordering::Relaxed);
        let all_are_back = async {
            while self.links.status().available < self.links.status().size {
                sleep(Duration::from_millis(2)).await;
            }
        };
        if timeout(CLOSE_TIMEOUT, all_are_back).await.is_err() {
            tracing::warn!("the database is closed with connections still in use");
        }
        let idle = self.links.retain(|_, _| false).removed;
        self.links.close();
        // One after another, since SQLite tidies its files only in the last one to close.
        let goodbyes = async {
            for link in idle {
                link.close().await;
            }
        };
        drop(timeout(CLOSE_TIMEOUT, goodbyes).await);
    }
}

impl Manager {
    /// Gives up all connections that are open now, which would otherwise each be waited for in
    /// turn.
    fn retire_all(&self) {
        *locked(&self.retired_at) = Some(Instant::now());
    }

    fn has_retired_since(&self, time: Instant) -> bool {
        locked(&self.retired_at).is_some_and(|at| time <= at)
    }
}

impl managed::Manager for Manager {
    type Type = Link;
    type Error = ConnectFailure;

    async fn create(&self) -> Result<Link, ConnectFailure> {
        if let Some((at, failure)) = &*locked(&self.last_failure)
            && at.elapsed() < FAILURE_STANDS
        {
            return Err(ConnectFailure::Other(failure.clone()));
        }
        match self.connector.connect().await {
            Ok(link) => Ok(link),
            Err(error) if is_too_many_connections(&error) => Err(ConnectFailure::ServerIsFull),
            Err(error) => {
                let failure = self.connector.out_of_reach(error);
                *locked(&self.last_failure) = Some((Instant::now(), failure.clone()));
                Err(ConnectFailure::Other(failure))
            }
        }
    }

    async fn recycle(&self, link: &mut Link, _: &Metrics) -> RecycleResult<ConnectFailure> {
        // The data of such a database lives as long as its one connection.
        if self.connector.is_in_memory() {
            return Ok(());
        }
        let unfit = || RecycleError::message("unfit");
        if self.has_retired_since(link.opened_at) || !link.is_clean() {
            return Err(unfit());
        }
        if link.released_at.elapsed() < TRUSTED_WHILE_IDLE {
            return Ok(());
        }
        let answer = timeout(PING_TIMEOUT, link.raw().ping()).await;
        answer
            .inspect_err(|_| self.retire_all())
            .map_err(|_| unfit())?
            .map_err(|_| unfit())
    }
}

async fn close_unused(links: managed::WeakPool<Manager>) {
    loop {
        sleep(KEPT_WHILE_IDLE / 10).await;
        let Some(links) = links.upgrade() else { return };
        let is_wanted = |link: &Link, _| link.released_at.elapsed() < KEPT_WHILE_IDLE;
        let unused = links.retain(is_wanted).removed;
        drop(timeout(CLOSE_TIMEOUT, join_all(unused.into_iter().map(Link::close))).await);
    }
}

fn unavailable(message: impl Into<String>) -> StoreError {
    StoreError::new(StoreErrorKind::Unavailable, message)
}
