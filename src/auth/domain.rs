//! No type here that holds a password, a token or a key has `Debug`, so that none can reach a log.

use std::collections::HashSet;

use chrono::{DateTime, TimeDelta, Utc};
use sestina::{ErrorCode, StoreError};
use uuid::Uuid;

use crate::user::domain::{Profile, UserError};

pub const ACCESS_TOKEN_LIFETIME: TimeDelta = TimeDelta::minutes(15);
/// From the login, however often its tokens are refreshed.
pub const SESSION_LIFETIME: TimeDelta = TimeDelta::days(30);

const LEAST_PASSWORD_CHARACTERS: usize = 8;
/// The most that the contract lets anyone log in with.
const MOST_PASSWORD_CHARACTERS: usize = 128;
const LEAST_DISTINCT_CHARACTERS: usize = 4;
/// The first guesses of anyone who has only a few.
const COMMON_PASSWORDS: &str = "password password1 password12 password123 passw0rd p@ssw0rd qwertyui qwertyuiop qwerty123 \
    asdfghjk abcdefgh abcd1234 abc12345 1q2w3e4r 1qaz2wsx iloveyou sunshine football baseball superman princess \
    welcome1 letmein1 changeme trustno1 admin123 administrator";

pub struct TokenPair {
    pub access_token: String,
    pub refresh_token: String,
}

pub struct Session {
    pub user_id: Uuid,
    pub token_epoch: i64,
    pub expires_at: DateTime<Utc>,
}

pub struct SigningKey {
    pub id: Uuid,
    pub generation: i32,
    /// A P-256 key, as PKCS #8 DER.
    pub private_key: Vec<u8>,
    pub created_at: DateTime<Utc>,
}

pub struct Failures {
    pub source: String,
    pub count: i32,
    pub expires_at: DateTime<Utc>,
}

#[derive(Debug, ErrorCode)]
pub enum AuthError {
    #[code(400, "PASSWORD_WEAK", key = "password-length")]
    PasswordLength { least: usize, most: usize },
    #[code(400, "PASSWORD_WEAK")]
    GuessablePassword,
    #[code(401, "INVALID_CREDENTIALS")]
    WrongCredentials,
    #[code(401, "ACCOUNT_INACTIVE")]
    Inactive,
    #[code(401, "ACCOUNT_BLOCKED")]
    Blocked,
    #[code(401, "UNAUTHORIZED", key = "invalid-token")]
    InvalidToken,
    #[code(401, "TOKEN_EXPIRED", key = "expired-token")]
    ExpiredToken,
    #[code(429, "TOO_MANY_REQUESTS", key = "too-many-logins")]
    Throttled {
        #[code(retry_after)]
        seconds: u64,
    },
    #[code(503, "SERVICE_UNAVAILABLE", key = "unavailable")]
    Overloaded,
    #[code(from)]
    User(UserError),
    #[code(from)]
    Store(StoreError),
    #[code(from)]
    Fault(Fault),
}

/// A failure of hashing or signing, which is not the caller's doing.
#[derive(Debug)]
pub struct Fault(Box<dyn std::error::Error + Send + Sync>);

impl Fault {
    pub fn new(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self(cause.into())
    }
}

impl From<Fault> for sestina::Error {
    fn from(fault: Fault) -> Self {
        Self::internal(fault.0)
    }
}

pub type Result<T> = std::result::Result<T, AuthError>;

/// Length and guessability, and no rule on kinds of character, as NIST SP 800-63B advises.
pub fn check_strength(password: &str, owner: &Profile) -> Result<()> {
    if !(LEAST_PASSWORD_CHARACTERS..=MOST_PASSWORD_CHARACTERS).contains(&password.chars().count()) {
        return Err(AuthError::PasswordLength {
            least: LEAST_PASSWORD_CHARACTERS,
            most: MOST_PASSWORD_CHARACTERS,
        });
    }
    let mut known = COMMON_PASSWORDS
        .split(' ')
        .chain([&*owner.username, &*owner.email]);
    let is_guessable = known.any(|known| known.eq_ignore_ascii_case(password))
        || password.chars().collect::<HashSet<_>>().len() < LEAST_DISTINCT_CHARACTERS
        || password.chars().all(|character| character.is_ascii_digit());
    if is_guessable {
        Err(AuthError::GuessablePassword)
    } else {
        Ok(())
    }
}

pub trait AuthStore: Send + Sync + 'static {
    fn start_session(
        &self,
        session: Session,
        token_hash: Vec<u8>,
    ) -> impl Future<Output = Result<()>> + Send;
    /// Uses up a refresh token, and puts the next in its place. One that was used before ends its
    /// session.
    fn rotate(
        &self,
        token_hash: Vec<u8>,
        next_hash: Vec<u8>,
    ) -> impl Future<Output = Result<Option<Session>>> + Send;
    fn find_session(
        &self,
        token_hash: Vec<u8>,
    ) -> impl Future<Output = Result<Option<Session>>> + Send;
    fn end_session(&self, token_hash: Vec<u8>) -> impl Future<Output = Result<()>> + Send;
    /// Deletes the sessions that have expired, with their tokens.
    fn delete_expired_sessions(&self) -> impl Future<Output = Result<()>> + Send;

    /// Those that have not expired.
    fn failures(
        &self,
        username_hash: &[u8],
        sources: [&str; 2],
    ) -> impl Future<Output = Result<Vec<Failures>>> + Send;
    /// Returns them with this one. `expires_at` counts only if this is the first failure.
    fn add_failure(
        &self,
        username_hash: &[u8],
        source: &str,
        expires_at: DateTime<Utc>,
    ) -> impl Future<Output = Result<Failures>> + Send;
    fn delete_expired_failures(&self) -> impl Future<Output = Result<()>> + Send;
    /// With no source, from all of them.
    fn forget_failures(
        &self,
        username_hash: &[u8],
        source: Option<&str>,
    ) -> impl Future<Output = Result<()>> + Send;

    /// The newest first.
    fn keys(&self) -> impl Future<Output = Result<Vec<SigningKey>>> + Send;
    /// Does nothing if there is a key of this generation already.
    fn add_key(
        &self,
        generation: i32,
        private_key: Vec<u8>,
    ) -> impl Future<Output = Result<()>> + Send;
    fn delete_keys_before(&self, generation: i32) -> impl Future<Output = Result<()>> + Send;
}
