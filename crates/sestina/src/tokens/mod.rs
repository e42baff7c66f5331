//! Authenticators that verify a token.

mod flat_token;
#[cfg(feature = "jwt")]
pub mod jwt;
mod sessions;

pub use flat_token::FlatToken;
pub use sessions::{Session, SignedSessions};
