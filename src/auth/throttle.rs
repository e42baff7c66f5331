//! Counts failed logins in the database, so that every instance sees them.
//! A name with no account is counted alike.

use chrono::{TimeDelta, Utc};

use super::domain::{AuthError, AuthStore, Failures, Result};
use super::tokens;
use crate::common::name_key;

const EVERY_SOURCE: &str = "*";
const FROM_ONE_SOURCE: Limit = Limit {
    failures: 5,
    within: TimeDelta::minutes(1),
};
/// More than one source can reach, so that one source can't lock an account's owner out.
const FROM_EVERY_SOURCE: Limit = Limit {
    failures: 100,
    within: TimeDelta::minutes(15),
};

struct Limit {
    failures: i32,
    within: TimeDelta,
}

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
        let sources = [self.source, EVERY_SOURCE];
        let counts = self.store.failures(&self.username_hash, sources).await?;
        for failures in &counts {
            require_under_limit(failures, failures.count)?;
        }
        Ok(counts.iter().any(|failures| failures.source == self.source))
    }

    /// Guesses that are sent all at once all pass the first check. So the limit is checked again
    /// here, for a right password too, and they learn no more than guesses sent one by one.
    pub async fn settle(self, is_right: bool) -> Result<()> {
        let name = &self.username_hash;
        if !is_right {
            for source in [self.source, EVERY_SOURCE] {
                let expires_at = Utc::now() + limit_of(source).within;
                let failures = self.store.add_failure(name, source, expires_at).await?;
                require_under_limit(&failures, failures.count - 1)?;
            }
        } else if self.check().await? {
            self.store.forget_failures(name, Some(self.source)).await?;
        }
        Ok(())
    }
}

/// `earlier` is how many attempts failed before this one.
fn require_under_limit(failures: &Failures, earlier: i32) -> Result<()> {
    if earlier < limit_of(&failures.source).failures {
        return Ok(());
    }
    let time_left = failures.expires_at - Utc::now();
    let seconds = time_left.num_seconds().unsigned_abs() + 1;
    Err(AuthError::Throttled { seconds })
}

pub async fn lift(store: &impl AuthStore, username: &str) -> Result<()> {
    let username_hash = tokens::hash(&name_key(username));
    store.forget_failures(&username_hash, None).await
}

fn limit_of(source: &str) -> Limit {
    if source == EVERY_SOURCE {
        FROM_EVERY_SOURCE
    } else {
        FROM_ONE_SOURCE
    }
}
