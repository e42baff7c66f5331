//! A pool tries a server that is down until its patience ends. This tells a caller at once.

use std::time::Duration;

use sestina_common::Pending;
use tokio::sync::Mutex;
use tokio::time::Instant;

use super::store_error;
use crate::{Result, StoreError};

/// A pool that takes longer is either busy, which is worth waiting for, or cut off.
const SUSPICIOUS_AFTER: Duration = Duration::from_millis(100);
const UP_LASTS: Duration = Duration::from_secs(1);
const DOWN_LASTS: Duration = Duration::from_millis(200);

type Probe = Box<dyn Fn() -> Pending<'static, Result<()>> + Send + Sync>;

#[derive(Default)]
pub(super) struct Reach {
    /// `None` for a database with no server.
    probe: Option<Probe>,
    /// Held during a probe, so that there is one at a time.
    last: Mutex<Option<(Instant, Result<()>)>>,
}

impl Reach {
    #[cfg(any(feature = "postgres", feature = "mysql"))]
    pub fn new<D: sqlx::Database>(options: <D::Connection as sqlx::Connection>::Options) -> Self {
        use sqlx::Connection;

        const TIMEOUT: Duration = Duration::from_secs(2);
        let probe = move || -> Pending<'static, _> {
            let options = options.clone();
            Box::pin(async move {
                let attempt = async { D::Connection::connect_with(&options).await?.close().await };
                let cause = match tokio::time::timeout(TIMEOUT, attempt).await {
                    Ok(Err(error)) if !super::errors::is_too_many_connections(&error) => {
                        store_error(error).to_string()
                    }
                    Ok(_) => return Ok(()),
                    Err(_) => "it did not answer in time".to_owned(),
                };
                Err(StoreError::new(
                    crate::StoreErrorKind::Unavailable,
                    format!("can't reach {}: {cause}", D::NAME),
                ))
            })
        };
        Self {
            probe: Some(Box::new(probe)),
            last: Mutex::default(),
        }
    }

    pub async fn unless_down<T>(
        &self,
        connect: impl Future<Output = sqlx::Result<T>>,
    ) -> Result<T> {
        let Some(probe) = &self.probe else {
            return connect.await.map_err(store_error);
        };
        tokio::select! {
            biased;
            connected = connect => connected.map_err(store_error),
            failure = self.failure(probe) => Err(failure),
        }
    }

    async fn failure(&self, probe: &Probe) -> StoreError {
        loop {
            tokio::time::sleep(SUSPICIOUS_AFTER).await;
            let mut last = self.last.lock().await;
            last.take_if(|(at, verdict)| {
                at.elapsed()
                    > if verdict.is_ok() {
                        UP_LASTS
                    } else {
                        DOWN_LASTS
                    }
            });
            if last.is_none() {
                let verdict = probe().await;
                *last = Some((Instant::now(), verdict));
            }
            if let Some((_, Err(failure))) = &*last {
                return failure.clone();
            }
        }
    }
}
