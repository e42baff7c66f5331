//! Hashes passwords, off the async threads.

mod argon;

use std::num::NonZero;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use sestina::{Error, Message, Result};
use sestina_data::__private::{composed, forms};
use tokio::sync::Semaphore;

use crate::policy::weak;

const LONGEST_WAIT: Duration = Duration::from_secs(10);
/// bcrypt reads no further.
const MOST_BCRYPT_BYTES: usize = 72;

/// Each hash takes a core, and Argon2 19 MiB too, so more at once would only use more memory.
static HASHING: LazyLock<Arc<Semaphore>> = LazyLock::new(|| {
    let cores = std::thread::available_parallelism().map_or(1, NonZero::get);
    Arc::new(Semaphore::new(cores))
});

/// Makes and verifies hashes of passwords. It verifies Argon2 and bcrypt, also with Spring
/// Security's prefixes, as in `{bcrypt}$2a$10$…`.
///
/// One hash runs on each core at a time. One that waits 10 seconds for its turn fails with 503.
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Passwords {
    /// `None` for Argon2id.
    bcrypt_cost: Option<u32>,
    has_prefix: bool,
}

#[derive(PartialEq)]
enum Scheme {
    Argon2,
    Bcrypt,
}

impl Passwords {
    /// New hashes are Argon2id.
    pub fn new() -> Self {
        Self::default()
    }

    /// New hashes are bcrypt of this cost, so that a Spring service can still read them. Spring's
    /// cost is 10. A password may then have at most 72 bytes.
    pub fn bcrypt(cost: u32) -> Self {
        Self {
            bcrypt_cost: Some(cost),
            has_prefix: false,
        }
    }

    /// New hashes start with `{bcrypt}` or `{argon2}`, as Spring's `DelegatingPasswordEncoder` needs.
    pub fn with_spring_prefix(self) -> Self {
        Self {
            has_prefix: true,
            ..self
        }
    }

    /// A hash with a new salt.
    pub async fn hash(&self, password: &str) -> Result<String> {
        if self.bcrypt_cost.is_some() && password.len() > MOST_BCRYPT_BYTES {
            return Err(weak(
                Message::new("login-password-bytes").with("bytes", MOST_BCRYPT_BYTES),
            ));
        }
        let mut salt = [0; 16];
        getrandom::fill(&mut salt).map_err(Error::internal)?;
        // Spring reads a bcrypt hash too, and compares the password as it was typed.
        let password = match self.bcrypt_cost {
            Some(_) => password.to_owned(),
            None => composed(password),
        };

        let (prefix, hash) = match self.bcrypt_cost {
            None => (
                "{argon2}",
                in_turn(move || argon::hash(&password, &salt)).await?,
            ),
            Some(cost) => {
                let parts = in_turn(move || bcrypt::hash_with_salt(password, cost, salt)).await?;
                ("{bcrypt}", parts.format_for_version(bcrypt::Version::TwoA))
            }
        };
        Ok(if self.has_prefix {
            format!("{prefix}{hash}")
        } else {
            hash
        })
    }

    /// Whether this is the password of a hash. No password is that of an empty hash, or of one of
    /// another kind.
    pub async fn verify(&self, password: &str, hash: &str) -> Result<bool> {
        let Some((scheme, hash)) = recognize(hash) else {
            tracing::warn!(
                "a user's stored password is neither Argon2 nor bcrypt, so none matches it"
            );
            return self.spend_the_time(password).await.map(|()| false);
        };
        // A stored hash may be of either way to write an accent, and so may what is typed.
        for form in forms(password) {
            if Self::matches(&scheme, form, hash.to_owned()).await? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    async fn matches(scheme: &Scheme, password: String, hash: String) -> Result<bool> {
        // Their own errors would repeat the hash.
        let broken = "a user's stored password hash is broken";
        match scheme {
            Scheme::Argon2 => {
                in_turn(move || argon::matches(&password, &hash).map_err(|_| broken)).await
            }
            Scheme::Bcrypt => {
                in_turn(move || bcrypt::verify(password, &hash).map_err(|_| broken)).await
            }
        }
    }

    /// A password of 120 random bits, in characters that are hard to misread.
    pub fn random() -> Result<String> {
        const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
        let mut bytes = [0; 24];
        getrandom::fill(&mut bytes).map_err(Error::internal)?;
        let to_letter = |byte: u8| char::from(ALPHABET[usize::from(byte % 32)]);
        Ok(bytes.into_iter().map(to_letter).collect())
    }

    /// Does the work of a verification, so that the time doesn't tell which accounts exist.
    pub(crate) async fn spend_the_time(&self, password: &str) -> Result<()> {
        for _ in forms(password) {
            self.hash("any password").await?;
        }
        Ok(())
    }

    /// Whether a new hash would be of another scheme.
    pub(crate) fn is_outdated(&self, hash: &str) -> bool {
        let own = self.bcrypt_cost.map_or(Scheme::Argon2, |_| Scheme::Bcrypt);
        recognize(hash).is_some_and(|(scheme, _)| scheme != own)
    }
}

/// Also returns the hash without Spring's prefix, and without the padding of a `CHAR` column.
fn recognize(stored: &str) -> Option<(Scheme, &str)> {
    let stored = stored.trim_end();
    let hash = match stored
        .strip_prefix('{')
        .and_then(|rest| rest.split_once('}'))
    {
        Some((id, hash)) if id == "bcrypt" || id.starts_with("argon2") => hash,
        _ => stored,
    };
    match hash.split('$').take(2).collect::<Vec<_>>()[..] {
        ["", "2a" | "2b" | "2y"] => Some((Scheme::Bcrypt, hash)),
        ["", "argon2id" | "argon2i" | "argon2d"] => Some((Scheme::Argon2, hash)),
        _ => None,
    }
}

async fn in_turn<T: Send + 'static, E: ToString>(
    work: impl FnOnce() -> Result<T, E> + Send + 'static,
) -> Result<T> {
    let turn = tokio::time::timeout(LONGEST_WAIT, Arc::clone(&HASHING).acquire_owned()).await;
    let permit = turn
        .map_err(|_| Error::unavailable("too many passwords wait to be hashed"))?
        .map_err(Error::internal)?;
    let task = tokio::task::spawn_blocking(move || {
        let _held = permit;
        work().map_err(|error| error.to_string())
    });
    task.await
        .map_err(Error::internal)?
        .map_err(Error::internal)
}
