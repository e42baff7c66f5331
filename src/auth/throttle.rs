//! Counts failed logins in the database, so that every instance sees them. A name with no account is counted alike.

use chrono::{TimeDelta, Utc};

use super::domain::{AuthError, AuthStore, Failures, Result};
use super::tokens;
use crate::common::name_key;

const EVERY_SOURCE: &str = "*";
/// How many failures are allowed, and within what time.
const FROM_ONE_SOURCE: (i32, TimeDelta) = (5, TimeDelta::minutes(1));
/// More than one source can reach, so that one source can't lock an account's owner out.
const FROM_EVERY_SOURCE: (i32, TimeDelta) = (100, TimeDelta::minutes(15));

pub struct Attempt<'a, S> {
    store: &'a S,
    username_hash: Vec<u8>,
    source: &'a str,
}

impl<'a, S: AuthStore> Attempt<'a, S> {
    pub fn new(store: &'a S, username: &str, source: &'a str) -> Self {
        Self {
            store,
            username_hash: tokens::hash(&name_key(username)),
            source,
        }
    }

    /// Returns whether there are failures to forget.
    pub async fn check(&self) -> Result<bool> {
        let failures = self
            .store
            .failures(&self.username_hash, [self.source, EVERY_SOURCE])
            .await?;
        failures
            .iter()
            .try_for_each(|failures| judge(failures, failures.count))?;
        Ok(failures
            .iter()
            .any(|failures| failures.source == self.source))
    }

    /// It judges again, right or wrong, so that guesses that were sent all at once learn no more than others.
    pub async fn settle(self, is_right: bool) -> Result<()> {
        if !is_right {
            for source in [self.source, EVERY_SOURCE] {
                let failures = self
                    .store
                    .add_failure(&self.username_hash, source, Utc::now() + limit_of(source).1)
                    .await?;
                judge(&failures, failures.count - 1)?;
            }
        } else if self.check().await? {
            self.store
                .forget_failures(&self.username_hash, Some(self.source))
                .await?;
        }
        Ok(())
    }
}

fn judge(failures: &Failures, earlier: i32) -> Result<()> {
    let seconds = (failures.expires_at - Utc::now())
        .num_seconds()
        .unsigned_abs()
        + 1;
    if earlier < limit_of(&failures.source).0 {
        Ok(())
    } else {
        Err(AuthError::Throttled { seconds })
    }
}

pub async fn lift(store: &impl AuthStore, username: &str) -> Result<()> {
    store
        .forget_failures(&tokens::hash(&name_key(username)), None)
        .await
}

fn limit_of(source: &str) -> (i32, TimeDelta) {
    if source == EVERY_SOURCE {
        FROM_EVERY_SOURCE
    } else {
        FROM_ONE_SOURCE
    }
}
