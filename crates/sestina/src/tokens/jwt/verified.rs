//! Tokens whose signatures were checked, which costs far more than the rest of a request.

use std::sync::Arc;

use jsonwebtoken::{Algorithm, DecodingKey};
use quick_cache::sync::Cache;

use crate::request::Caller;

const MOST_TOKENS: usize = 4096;
/// The end of a signature is as good as random, and quicker to hash than a whole token.
type SignatureSuffix = [u8; 24];

pub(super) struct VerifiedTokens(Cache<SignatureSuffix, Arc<Verified>>);

pub(super) struct Verified {
    pub token: String,
    pub key_id: Option<String>,
    pub algorithm: Algorithm,
    pub key: Arc<DecodingKey>,
    /// In seconds since 1970.
    pub expires: u64,
    pub caller: Caller,
}

impl VerifiedTokens {
    pub fn new() -> Self {
        Self(Cache::new(MOST_TOKENS))
    }

    /// One that has not expired. Whether its key still counts is for the caller to ask.
    pub fn find(&self, token: &str) -> Option<Arc<Verified>> {
        let known = self.0.get(token.as_bytes().last_chunk::<24>()?)?;
        (known.token == token && jsonwebtoken::get_current_timestamp() < known.expires)
            .then_some(known)
    }

    pub fn add(&self, verified: Verified) {
        if let Some(ending) = verified.token.as_bytes().last_chunk() {
            self.0.insert(*ending, Arc::new(verified));
        }
    }
}
