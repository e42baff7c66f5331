//! Counts failed logins in the database, so that every instance sees them.

use std::net::{IpAddr, Ipv6Addr};

use chrono::{DateTime, TimeDelta, Utc};
use sestina::{Error, Message, RequestHead, Result, StatusCode};
use sestina_data::optional;
use sha2::{Digest, Sha256};

use crate::tables::{LoginFailureRow, NewLoginFailureRow, Tables};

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

/// The failures of one account, or of one name that has none.
pub struct Throttle<'a> {
    tables: &'a Tables,
    name_hash: Vec<u8>,
    source: String,
}

impl<'a> Throttle<'a> {
    /// An account may have several logins, and a database may take many spellings of one.
    pub fn of_account(tables: &'a Tables, subject: &str) -> Self {
        Self::new(tables, &format!("account {subject}"))
    }

    /// It is counted alike, so that the throttle doesn't tell which accounts exist.
    pub fn of_unknown(tables: &'a Tables, login: &str) -> Self {
        Self::new(tables, &format!("login {}", login.to_lowercase()))
    }

    fn new(tables: &'a Tables, name: &str) -> Self {
        Self {
            tables,
            name_hash: Sha256::digest(name).to_vec(),
            source: source(),
        }
    }

    /// Returns whether there are failures to forget.
    pub async fn check(&self) -> Result<bool> {
        let live = LoginFailureRow::USERNAME_HASH
            .eq(&self.name_hash)
            .and(LoginFailureRow::SOURCE.is_in([self.source.as_str(), EVERY_SOURCE]))
            .and(LoginFailureRow::EXPIRES_AT.gt(Utc::now()));
        let rows = self
            .tables
            .login_failures()
            .filter(live)
            .fetch_all()
            .await?;
        for row in &rows {
            require_under_limit(&row.source, row.failures, row.expires_at)?;
        }
        Ok(rows.iter().any(|row| row.source == self.source))
    }

    /// Guesses that are sent all at once all pass the first check. So the limit is checked again
    /// here, for a right password too, and they learn no more than guesses sent one by one.
    pub async fn settle(self, is_right: bool) -> Result<()> {
        if !is_right {
            self.add_failure(&self.source).await?;
            self.add_failure(EVERY_SOURCE).await?;
        } else if self.check().await? {
            self.forget(Some(&self.source)).await?;
        }
        Ok(())
    }

    /// With no source, from all of them.
    pub async fn forget(&self, source: Option<&str>) -> Result<()> {
        let own = LoginFailureRow::USERNAME_HASH
            .eq(&self.name_hash)
            .and(LoginFailureRow::SOURCE.eq(optional(source)));
        self.tables
            .login_failures()
            .filter(own)
            .hard_delete()
            .await?;
        Ok(())
    }

    /// Fails if the limit had been reached before this one.
    async fn add_failure(&self, source: &str) -> Result<()> {
        prune(self.tables).await?;
        let key = (self.name_hash.clone(), source.to_owned());
        let none_yet = NewLoginFailureRow {
            username_hash: self.name_hash.clone(),
            source: source.to_owned(),
            failures: 0,
            expires_at: Utc::now() + limit_of(source).within,
        };

        let transaction = self.tables.db.begin().await?;
        let all = self.tables.through(&transaction).login_failures();
        all.insert_all_skipping_duplicates([none_yet]).await?;
        all.by_id(key.clone())
            .increment(LoginFailureRow::FAILURES, 1)
            .await?;
        let counted = all.fetch_by_id(key).await?;
        transaction.commit().await?;

        // The row is gone only if a login has just succeeded.
        counted.map_or(Ok(()), |row| {
            require_under_limit(source, row.failures - 1, row.expires_at)
        })
    }
}

pub async fn prune(tables: &Tables) -> Result<()> {
    let expired = LoginFailureRow::EXPIRES_AT.lte(Utc::now());
    tables
        .login_failures()
        .filter(expired)
        .hard_delete()
        .await?;
    Ok(())
}

/// `earlier` is how many attempts failed before this one.
fn require_under_limit(source: &str, earlier: i32, expires_at: DateTime<Utc>) -> Result<()> {
    if earlier < limit_of(source).failures {
        return Ok(());
    }
    let seconds = (expires_at - Utc::now()).num_seconds().unsigned_abs() + 1;
    let message = Message::new("login-throttled").with("seconds", seconds);
    Err(
        Error::new(StatusCode::TOO_MANY_REQUESTS, "TOO_MANY_REQUESTS", message)
            .with_retry_after(seconds),
    )
}

fn limit_of(source: &str) -> Limit {
    if source == EVERY_SOURCE {
        FROM_EVERY_SOURCE
    } else {
        FROM_ONE_SOURCE
    }
}

/// Where a guess comes from. One IPv6 subscriber has a whole /64.
fn source() -> String {
    match RequestHead::current().and_then(|request| request.address()) {
        Some(IpAddr::V6(address)) => Ipv6Addr::from_bits(address.to_bits() >> 64 << 64).to_string(),
        Some(address) => address.to_string(),
        None => "unknown".to_owned(),
    }
}
