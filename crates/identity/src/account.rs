//! What a service says of its users.

use serde_json::{Map, Value};
use sestina::{Caller, Error, Message, Result};
use sha2::{Digest, Sha256};

/// Finds a service's users, wherever it keeps them.
pub trait Users: Send + Sync + 'static {
    /// The account that someone logs in to by this name or address.
    fn by_login(&self, login: &str) -> impl Future<Output = Result<Option<Account>>> + Send;

    /// The account whose [caller](Account::caller) has this subject. It is asked at each request,
    /// so a change of roles reaches the tokens that are out.
    fn by_subject(&self, subject: &str) -> impl Future<Output = Result<Option<Account>>> + Send;

    /// Stores a new hash of the same password, if the user still has the account's old one. Only
    /// [`IdentityOptions::rehash`](crate::IdentityOptions::rehash) needs it.
    fn replace_hash(
        &self,
        account: &Account,
        new_hash: &str,
    ) -> impl Future<Output = Result<()>> + Send {
        let _ = (account, new_hash);
        std::future::ready(Err(Error::internal(
            "to rehash passwords, implement `Users::replace_hash`",
        )))
    }
}

/// One user, as far as logging in is concerned.
#[derive(Clone)]
pub struct Account {
    caller: Caller,
    password_hash: String,
    stated_epoch: Option<i64>,
    pub(crate) refusal: Option<(&'static str, Message)>,
    pub(crate) claims: Map<String, Value>,
}

impl Account {
    /// `caller` is what handlers get. Its subject must never change, so use the user's id.
    pub fn new(caller: Caller, password_hash: impl Into<String>) -> Self {
        Self {
            caller,
            password_hash: password_hash.into(),
            stated_epoch: None,
            refusal: None,
            claims: Map::new(),
        }
    }

    /// A number that each token holds. When it changes, all of the account's tokens end. Unless it
    /// is given, it changes with the password's hash.
    #[must_use]
    pub fn with_token_epoch(self, epoch: i64) -> Self {
        Self {
            stated_epoch: Some(epoch),
            ..self
        }
    }

    /// Adds a claim to its access tokens, for other services to read. It can't replace one of the
    /// standard claims.
    #[must_use]
    pub fn with_claim(mut self, name: &str, value: impl Into<Value>) -> Self {
        self.claims.insert(name.to_owned(), value.into());
        self
    }

    /// Refuses its tokens. A login with the right password gets 401 with this code and message.
    #[must_use]
    pub fn disabled(self, code: &'static str, message: impl Into<Message>) -> Self {
        Self {
            refusal: Some((code, message.into())),
            ..self
        }
    }

    /// Who it is, and what it holds.
    pub fn caller(&self) -> &Caller {
        &self.caller
    }

    /// The hash as it is stored.
    pub fn password_hash(&self) -> &str {
        &self.password_hash
    }

    /// Whether a token of this epoch still speaks for it.
    pub(crate) fn accepts(&self, epoch: i64) -> bool {
        self.refusal.is_none() && self.token_epoch() == epoch
    }

    /// Six bytes of a salted hash's digest tell nothing of the password, and fit JSON's numbers.
    pub(crate) fn token_epoch(&self) -> i64 {
        self.stated_epoch.unwrap_or_else(|| {
            let digest = Sha256::digest(&self.password_hash);
            digest[..6]
                .iter()
                .fold(0, |number, byte| number << 8 | i64::from(*byte))
        })
    }
}
