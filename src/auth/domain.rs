//! None of these types has `Debug`, so that a password, a hash or a key can't reach a log.

use chrono::{DateTime, Utc};
use sestina::StoreError;
use uuid::Uuid;

pub const ADMIN_USERNAME: &str = "admin";
pub const ADMIN_ROLE: &str = "ROLE_ADMIN";
pub const SHOPPER_ROLE: &str = "ROLE_USER";
const LEAST_PASSWORD_CHARACTERS: usize = 8;
/// The most that the contract lets anyone log in with.
const MOST_PASSWORD_CHARACTERS: usize = 128;

pub struct Profile {
    pub username: String,
    pub email: String,
    pub first_name: String,
    pub last_name: String,
}

pub struct User {
    pub id: Uuid,
    pub profile: Profile,
    pub password_hash: String,
    pub roles: Vec<String>,
    pub created_at: DateTime<Utc>,
}

pub struct SigningKey {
    pub id: Uuid,
    /// A P-256 key, as PKCS #8 DER.
    pub private_key: Vec<u8>,
}

#[derive(Debug, thiserror::Error)]
pub enum AuthError {
    #[error("Another account has this username")]
    UsernameTaken,
    #[error("Another account has this email address")]
    EmailTaken,
    #[error("A password must have {LEAST_PASSWORD_CHARACTERS} to {MOST_PASSWORD_CHARACTERS} characters")]
    WeakPassword,
    #[error("The username or the password is wrong")]
    WrongCredentials,
    #[error(transparent)]
    Store(#[from] StoreError),
    #[error(transparent)]
    Fault(#[from] Fault),
}

/// A failure of hashing or signing, which is not the caller's doing.
#[derive(Debug, thiserror::Error)]
#[error(transparent)]
pub struct Fault(Box<dyn std::error::Error + Send + Sync>);

impl Fault {
    pub fn broken(cause: impl Into<Box<dyn std::error::Error + Send + Sync>>) -> Self {
        Self(cause.into())
    }
}

pub type Result<T> = std::result::Result<T, AuthError>;

pub fn check_strength(password: &str) -> Result<()> {
    let is_strong = (LEAST_PASSWORD_CHARACTERS..=MOST_PASSWORD_CHARACTERS).contains(&password.chars().count());
    is_strong.then_some(()).ok_or(AuthError::WeakPassword)
}

pub trait AccountStore: Send + Sync + 'static {
    fn insert(&self, profile: Profile, password_hash: String, role: &str) -> impl Future<Output = Result<User>> + Send;
    /// In any letter case.
    fn find_by_username(&self, username: &str) -> impl Future<Output = Result<Option<User>>> + Send;
    /// Stores `fresh` only if there is no key yet, and returns the key that is stored.
    fn keep_first_key(&self, fresh: SigningKey) -> impl Future<Output = Result<SigningKey>> + Send;
}
