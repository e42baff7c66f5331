//! How an [`Identity`](crate::Identity) differs from the usual.

use std::time::Duration;

use chrono::TimeDelta;

use crate::caller_cache::CallerCache;
use crate::passwords::Passwords;
use crate::policy::PasswordPolicy;

/// Longer would be no limit at all.
const LONGEST_LIFETIME: TimeDelta = TimeDelta::days(3650);

/// Makes an [`Identity`](crate::Identity).
#[derive(Debug, Clone)]
#[must_use]
pub struct IdentityOptions {
    pub(crate) issuer: String,
    pub(crate) audience: String,
    pub(crate) token_lifetime: TimeDelta,
    pub(crate) session_lifetime: TimeDelta,
    pub(crate) refresh_prefix: String,
    pub(crate) passwords: Passwords,
    pub(crate) policy: PasswordPolicy,
    pub(crate) rehashes: bool,
    pub(crate) has_declared_tables: bool,
    pub(crate) callers: Option<CallerCache>,
}

impl IdentityOptions {
    /// `issuer` is each token's `iss`, and its `aud` too.
    pub fn new(issuer: &str) -> Self {
        Self {
            issuer: issuer.to_owned(),
            audience: issuer.to_owned(),
            token_lifetime: TimeDelta::minutes(15),
            session_lifetime: TimeDelta::days(30),
            refresh_prefix: "refresh_".to_owned(),
            passwords: Passwords::new(),
            policy: PasswordPolicy::new(),
            rehashes: false,
            has_declared_tables: false,
            callers: None,
        }
    }

    /// Sets each token's `aud`.
    pub fn audience(mut self, audience: &str) -> Self {
        self.audience = audience.to_owned();
        self
    }

    /// How long an access token works: 15 minutes unless set.
    pub fn token_lifetime(mut self, lifetime: Duration) -> Self {
        self.token_lifetime = bounded(lifetime);
        self
    }

    /// How long after a login its refresh tokens work: 30 days unless set.
    pub fn session_lifetime(mut self, lifetime: Duration) -> Self {
        self.session_lifetime = bounded(lifetime);
        self
    }

    /// What each refresh token starts with, so that a secret scanner can find one: `refresh_`
    /// unless set.
    pub fn refresh_prefix(mut self, prefix: &str) -> Self {
        self.refresh_prefix = prefix.to_owned();
        self
    }

    /// Sets how new passwords are hashed.
    pub fn passwords(mut self, passwords: Passwords) -> Self {
        self.passwords = passwords;
        self
    }

    /// Sets which passwords may be chosen.
    pub fn password_policy(mut self, policy: PasswordPolicy) -> Self {
        self.policy = policy;
        self
    }

    /// At a login, replaces a bcrypt hash by an Argon2id one, through
    /// [`Users::replace_hash`](crate::Users::replace_hash). Wait until no service is left that reads
    /// only bcrypt.
    pub fn rehash(mut self) -> Self {
        self.rehashes = true;
        self
    }

    /// Spares most reads the statements that look their caller up. The sessions' table is watched
    /// without being named.
    pub fn cache_callers(mut self, cache: CallerCache) -> Self {
        self.callers = Some(cache);
        self
    }

    /// Your migrations make `sessions`, `refresh_tokens`, `login_failures` and `signing_keys`, with the
    /// columns that `sestina migration own-tables identity` prints. But `sessions.user_id` is a UUID,
    /// and so must each subject be. It can then be a foreign key.
    pub fn declared_tables(mut self) -> Self {
        self.has_declared_tables = true;
        self
    }
}

fn bounded(lifetime: Duration) -> TimeDelta {
    TimeDelta::from_std(lifetime).map_or(LONGEST_LIFETIME, |own| own.min(LONGEST_LIFETIME))
}
