//! The server's locks that keep others from migrating at the same time. They last until the session
//! is closed.

use std::time::{Duration, Instant};

use super::refusal;
use super::session::Session;
use crate::{Dialect, Result, store_error};

const POLL: Duration = Duration::from_millis(100);
const REMIND_EVERY: Duration = Duration::from_secs(15);

pub(super) enum Lock {
    Postgres(i64),
    MySql(String),
}

impl Session {
    /// The lock that every instance of a Sestina service takes, of any release.
    pub async fn lock_out_instances(&mut self) -> Result<()> {
        match self.dialect {
            Dialect::Sqlite => Ok(()),
            Dialect::Postgres => {
                let [key] = self.row("SELECT hashtext('sestina migrations')").await?;
                let key = key.parse().map_err(|_| no_lock())?;
                self.lock(Lock::Postgres(key)).await
            }
            Dialect::MySql => {
                let database: String = self.database.chars().take(56).collect();
                self.lock(Lock::MySql(format!("sestina {database}"))).await
            }
        }
    }

    /// It asks again and again, since on PostgreSQL a statement that waits for a lock would
    /// deadlock with a `CREATE INDEX CONCURRENTLY`.
    pub async fn lock(&mut self, lock: Lock) -> Result<()> {
        if self.try_lock(&lock).await? {
            return Ok(());
        }
        tracing::info!("waiting for another process that is migrating");
        let mut told_at = Instant::now();
        while !self.try_lock(&lock).await? {
            if told_at.elapsed() > REMIND_EVERY {
                told_at = Instant::now();
                tracing::warn!(
                    "still waiting for the lock on migrations. If nothing is migrating, end the \
                     database's session that holds it, or restart the pooler"
                );
            }
            tokio::time::sleep(POLL).await;
        }
        Ok(())
    }

    async fn try_lock(&mut self, lock: &Lock) -> Result<bool> {
        let answer = match lock {
            Lock::Postgres(key) if self.pooler().is_some() => {
                return self.try_lock_behind_pooler(*key).await;
            }
            Lock::Postgres(key) => {
                let sql = "SELECT pg_try_advisory_lock($1)::int::text".to_owned();
                self.rows_with(sql, vec![(*key).into()]).await?
            }
            Lock::MySql(name) => {
                let sql = "SELECT CAST(GET_LOCK(?, 0) AS CHAR)".to_owned();
                self.rows_with(sql, vec![name.into()]).await?
            }
        };
        is_granted(answer)
    }

    /// A session's lock would stay on the pooler's connection, whoever gets that next. A
    /// transaction's lock keeps out the same processes, and ends with it.
    async fn try_lock_behind_pooler(&mut self, key: i64) -> Result<bool> {
        let is_first = self.lock_holder.is_none();
        let mut holder = match self.lock_holder.take() {
            Some(holder) => holder,
            None => self.db.exclusive().await?,
        };
        let begin = match is_first {
            true => {
                "BEGIN ISOLATION LEVEL READ COMMITTED;
                 SET LOCAL idle_in_transaction_session_timeout = 0;"
            }
            false => "",
        };
        let script = format!("{begin} SELECT pg_try_advisory_xact_lock({key})::int::text");
        let answer = holder.raw().text_rows(sqlx::AssertSqlSafe(script)).await;
        let is_granted = is_granted(answer.map_err(store_error)?)?;

        if is_granted || !is_first {
            self.lock_holder = Some(holder);
        } else {
            // Replicas that wait must leave the pooler's connections to the one that migrates.
            let ended = holder.raw().run_script("ROLLBACK").await;
            holder.close().await;
            ended.map_err(store_error)?;
        }
        Ok(is_granted)
    }
}

fn is_granted(answer: Vec<Vec<String>>) -> Result<bool> {
    match answer.concat().concat().as_str() {
        "1" => Ok(true),
        "0" => Ok(false),
        _ => Err(no_lock()),
    }
}

fn no_lock() -> crate::StoreError {
    refusal("the server gave no lock for migrating")
}
