//! Argon2id, off the async threads.

use std::num::NonZero;
use std::sync::Arc;
use std::time::Duration;

use argon2::password_hash::Error;
use argon2::password_hash::phc::{Output, ParamsString, PasswordHash, Salt};
use argon2::{Algorithm, Argon2, Block, Params, Version};
use tokio::sync::Semaphore;

use super::domain::{AuthError, Fault, Result};

const LONGEST_WAIT: Duration = Duration::from_secs(10);
/// glibc gives an allocation this large back when it is freed. A smaller one would stay, once for
/// each thread.
const RETURNED_BYTES: usize = 33 << 20;

pub struct Passwords {
    /// Each hash takes a core and 19 MiB, so more at once would only use more memory.
    hashing: Arc<Semaphore>,
}

impl Default for Passwords {
    fn default() -> Self {
        Self {
            hashing: Arc::new(Semaphore::new(
                std::thread::available_parallelism().map_or(1, NonZero::get),
            )),
        }
    }
}

impl Passwords {
    pub async fn hash(&self, password: String) -> Result<String> {
        let mut salt = [0; 16];
        getrandom::fill(&mut salt).map_err(Fault::new)?;
        self.run(move || {
            let mut hash = PasswordHash {
                algorithm: Algorithm::Argon2id.ident(),
                version: Some(Version::V0x13.into()),
                params: ParamsString::try_from(&Params::DEFAULT)?,
                salt: Some(Salt::new(&salt)?),
                hash: None,
            };
            hash.hash = Some(output(&password, &hash)?);
            Ok(hash.to_string())
        })
        .await
    }

    pub async fn matches(&self, password: String, hash: String) -> Result<bool> {
        self.run(move || {
            let stored = PasswordHash::new(&hash)?;
            // Outputs compare in constant time.
            Ok(Some(output(&password, &stored)?) == stored.hash)
        })
        .await
    }

    async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> std::result::Result<T, Error> + Send + 'static,
    ) -> Result<T> {
        let turn =
            tokio::time::timeout(LONGEST_WAIT, Arc::clone(&self.hashing).acquire_owned()).await;
        let permit = turn
            .map_err(|_| AuthError::Overloaded)?
            .map_err(Fault::new)?;
        let task = tokio::task::spawn_blocking(move || {
            let _held = permit;
            work()
        });
        Ok(task.await.map_err(Fault::new)?.map_err(Fault::new)?)
    }
}

/// The hash of a password, with the salt and the costs of another.
fn output(password: &str, like: &PasswordHash) -> std::result::Result<Output, Error> {
    let params = Params::try_from(like)?;
    let mut memory = Vec::with_capacity(RETURNED_BYTES / Block::SIZE);
    memory.resize(params.block_count(), Block::new());
    let mut bytes = vec![0; params.output_len().unwrap_or(Params::DEFAULT_OUTPUT_LEN)];
    let argon2 = Argon2::new(Algorithm::Argon2id, Version::V0x13, params);
    let salt = like.salt.ok_or(Error::SaltInvalid)?;
    argon2.hash_password_into_with_memory(password.as_bytes(), &salt, &mut bytes, memory)?;
    Ok(Output::new(&bytes)?)
}

/// 120 random bits, in characters that are hard to misread.
pub fn random() -> Result<String> {
    const ALPHABET: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";
    let mut bytes = [0; 24];
    getrandom::fill(&mut bytes).map_err(Fault::new)?;
    let to_letter = |byte: u8| char::from(ALPHABET[usize::from(byte % 32)]);
    Ok(bytes.into_iter().map(to_letter).collect())
}

#[cfg(test)]
mod tests {
    use argon2::password_hash::{PasswordHasher, PasswordVerifier};

    use super::*;

    #[tokio::test]
    async fn hashes_are_those_of_the_argon2_crate() {
        let passwords = Passwords::default();
        let theirs = Argon2::default().hash_password(b"right").unwrap();
        let ours = PasswordHash::new(&passwords.hash("right".into()).await.unwrap()).unwrap();
        assert!(
            Argon2::default().verify_password(b"right", &ours).is_ok()
                && ours.params == theirs.params
        );
        for (given, expected) in [("right", true), ("wrong", false)] {
            assert_eq!(
                passwords
                    .matches(given.into(), theirs.to_string())
                    .await
                    .unwrap(),
                expected
            );
        }
    }
}
