//! Tells a slow statement from a connection that went silent.
//!
//! A fixed deadline would end long reports too, and a proxy answers TCP's keepalives. So when an
//! answer is late, the server is asked over a new connection what has become of the old one.

use std::io;
use std::sync::Arc;
use std::time::Duration;

use sqlx::AssertSqlSafe;
use tokio::time::{Instant, sleep, timeout};

use super::Manager;
use crate::db::connect::Connector;
use crate::db::errors::is_too_many_connections;
use crate::db::session::ServerSession;
use crate::db::session::SessionState::{self, Blocked, Idle, Working};

const FIRST_QUESTION_AFTER: Duration = Duration::from_secs(4);
const ASK_EVERY: Duration = Duration::from_secs(2);
const ANSWER_TIMEOUT: Duration = Duration::from_secs(3);
/// A server with no room for the question is up. But it may be full of our own lost connections.
const FULL_SERVER_LASTS: Duration = Duration::from_secs(300);

/// `None` if the connection is given up.
#[cfg_attr(
    not(any(feature = "postgres", feature = "mysql")),
    expect(unused_variables, reason = "with no server, there is no session")
)]
pub(super) async fn unless_silent<F: Future + Unpin>(
    manager: &Manager,
    session: &ServerSession,
    mut exchange: F,
) -> Option<F::Output> {
    let started = Instant::now();
    if let Ok(outcome) = timeout(FIRST_QUESTION_AFTER, &mut exchange).await {
        return Some(outcome);
    }
    tokio::select! {
        biased;
        outcome = exchange => return Some(outcome),
        () = Box::pin(until_lost(manager, session, started)) => {}
    }

    tracing::warn!(
        waited = ?started.elapsed(),
        "a connection to the database went silent, so the pool connects anew"
    );
    let connector = Arc::clone(&manager.connector);
    let session = session.clone();
    tokio::spawn(async move { end(&connector, &session).await });
    None
}

async fn until_lost(manager: &Manager, session: &ServerSession, started: Instant) {
    let mut last_sign_of_life = started;
    loop {
        let unheard_for = last_sign_of_life.elapsed();
        match timeout(ANSWER_TIMEOUT, ask(&manager.connector, session)).await {
            // Others have gone silent meanwhile. If the whole queue for this lock has, each of them
            // would get the lock in turn, and keep it for as long as it takes to tell.
            Ok(Ok(Some(Blocked))) if manager.has_retired_since(started) => return,
            Ok(Ok(Some(Working | Blocked))) => last_sign_of_life = Instant::now(),
            // It has waited for us, while we waited for it.
            Ok(Ok(Some(Idle))) => return manager.retire_all(),
            Ok(Err(error))
                if is_too_many_connections(&error) && unheard_for < FULL_SERVER_LASTS => {}
            // Behind a load balancer the question may have reached another server than the
            // statement, so this alone is no proof.
            _ if last_sign_of_life.elapsed() > manager.patience => return manager.retire_all(),
            _ => {}
        }
        sleep(ASK_EVERY).await;
    }
}

/// `None` if the server is another one, which does not know the connection.
async fn ask(connector: &Connector, session: &ServerSession) -> sqlx::Result<Option<SessionState>> {
    let mut link = connector.connect_beside(session).await?;
    let state = session.state(link.raw()).await;
    link.close().await;
    state
}

/// Ends the server's side of a connection, which would otherwise keep its transaction's locks.
pub(super) async fn end(connector: &Connector, session: &ServerSession) {
    let exchange = async {
        let mut link = connector.connect_beside(session).await?;
        // After a failover, the same number may be somebody else's connection.
        if session.state(link.raw()).await?.is_some() {
            link.raw()
                .run_script(AssertSqlSafe(session.end_statement()))
                .await?;
        }
        link.close().await;
        Ok::<_, sqlx::Error>(())
    };
    // If it fails, the server's own timeout frees them later.
    drop(timeout(ANSWER_TIMEOUT, exchange).await);
}

pub(super) fn silence() -> sqlx::Error {
    io::Error::new(io::ErrorKind::TimedOut, "the connection went silent").into()
}
