//! Authenticators that verify a token.

#[cfg(feature = "jwt")]
pub mod jwt;
mod sessions;

pub use sessions::{Session, SignedSessions};
