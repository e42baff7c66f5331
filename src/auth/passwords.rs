//! Argon2id, off the async threads.

use std::num::NonZero;
use std::sync::Arc;
use std::time::Duration;

use argon2::Argon2;
use argon2::password_hash::phc::PasswordHash;
use argon2::password_hash::{Error, PasswordHasher, PasswordVerifier};
use tokio::sync::Semaphore;

use super::domain::{AuthError, Fault, Result};

const LONGEST_WAIT: Duration = Duration::from_secs(10);

pub struct Passwords {
    /// Each hash takes a core and 19 MiB, so more at once would only use more memory.
    hashing: Arc<Semaphore>,
}

impl Default for Passwords {
    fn default() -> Self {
        Self { hashing: Arc::new(Semaphore::new(std::thread::available_parallelism().map_or(1, NonZero::get))) }
    }
}

impl Passwords {
    pub async fn hash(&self, password: String) -> Result<String> {
        self.run(move |argon2| Ok(argon2.hash_password(password.as_bytes())?.to_string())).await
    }

    pub async fn matches(&self, password: String, hash: String) -> Result<bool> {
        self.run(move |argon2| match argon2.verify_password(password.as_bytes(), &PasswordHash::new(&hash)?) {
            Err(Error::PasswordInvalid) => Ok(false),
            outcome => outcome.map(|()| true),
        })
        .await
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce(Argon2<'static>) -> std::result::Result<T, Error> + Send + 'static,
    ) -> Result<T> {
        let turn = tokio::time::timeout(LONGEST_WAIT, Arc::clone(&self.hashing).acquire_owned()).await;
        let permit = turn.map_err(|_| AuthError::Overloaded)?.map_err(Fault::new)?;
        let task = tokio::task::spawn_blocking(move || {
            let _held = permit;
            work(Argon2::default())
        });
        Ok(task.await.map_err(Fault::new)?.map_err(Fault::new)?)
    }
}

/// 120 random bits, in characters that are hard to misread.
pub fn random() -> Result<String> {
    const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).map_err(Fault::new)?;
    Ok(bytes.iter().map(|byte| char::from(ALPHABET[usize::from(byte % 32)])).collect())
}
