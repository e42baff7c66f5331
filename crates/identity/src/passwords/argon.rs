//! Argon2, in memory that goes back to the system afterwards.

use argon2::password_hash::Error;
use argon2::password_hash::phc::{Output, ParamsString, PasswordHash, Salt};
use argon2::{Algorithm, Argon2, Block, Params, Version};

/// glibc gives an allocation this large back when it is freed. A smaller one would stay, once for
/// each thread.
const RETURNED_BYTES: usize = 33 << 20;

pub fn hash(password: &str, salt: &[u8]) -> Result<String, Error> {
    let mut hash = PasswordHash {
        algorithm: Algorithm::Argon2id.ident(),
        version: Some(Version::V0x13.into()),
        params: ParamsString::try_from(&Params::DEFAULT)?,
        salt: Some(Salt::new(salt)?),
        hash: None,
    };
    hash.hash = Some(output(password, &hash)?);
    Ok(hash.to_string())
}

pub fn matches(password: &str, hash: &str) -> Result<bool, Error> {
    let stored = PasswordHash::new(hash)?;
    // Outputs compare in constant time.
    Ok(Some(output(password, &stored)?) == stored.hash)
}

/// The hash of a password, with the salt and the costs of another.
fn output(password: &str, like: &PasswordHash) -> Result<Output, Error> {
    let params = Params::try_from(like)?;
    let mut memory = Vec::with_capacity(RETURNED_BYTES / Block::SIZE);
    memory.resize(params.block_count(), Block::new());
    let mut bytes = vec![0; params.output_len().unwrap_or(Params::DEFAULT_OUTPUT_LEN)];

    let algorithm = Algorithm::new(like.algorithm.as_str())?;
    let version = like.version.map_or(Ok(Version::V0x10), Version::try_from)?;
    let salt = like.salt.ok_or(Error::SaltInvalid)?;
    let argon2 = Argon2::new(algorithm, version, params);
    argon2.hash_password_into_with_memory(password.as_bytes(), &salt, &mut bytes, memory)?;
    Ok(Output::new(&bytes)?)
}

#[cfg(test)]
mod tests {
    use argon2::password_hash::{PasswordHasher, PasswordVerifier};

    use super::*;

    #[test]
    fn hashes_are_those_of_the_argon2_crate() {
        let theirs = Argon2::default().hash_password(b"right").unwrap();
        let ours = PasswordHash::new(&hash("right", b"sixteen of salt.").unwrap()).unwrap();
        assert!(Argon2::default().verify_password(b"right", &ours).is_ok());
        assert_eq!(ours.params, theirs.params);

        assert!(matches("right", &theirs.to_string()).unwrap());
        assert!(!matches("wrong", &theirs.to_string()).unwrap());
    }
}
