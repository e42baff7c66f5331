//! Logins for a service's own users. You keep the users' table and the contract, and implement
//! [`Users`]. [`Identity`] then checks passwords, throttles guesses, and issues and verifies tokens.
//!
//! ```
//! use sestina::{Caller, Result};
//! use sestina_identity::{Account, IdentityOptions, Passwords, Users};
//!
//! /// A service reads these from its table.
//! struct OneUser {
//!     password_hash: String,
//! }
//!
//! impl Users for OneUser {
//!     async fn by_login(&self, login: &str) -> Result<Option<Account>> {
//!         self.by_subject(login).await
//!     }
//!
//!     async fn by_subject(&self, subject: &str) -> Result<Option<Account>> {
//!         let caller = Caller::new("ann").with_roles(["ADMIN"]);
//!         Ok((subject == "ann").then(|| Account::new(caller, &self.password_hash)))
//!     }
//! }
//!
//! # #[tokio::main(flavor = "current_thread")]
//! # async fn main() -> Result<()> {
//! # let db = sestina_data::Db::connect("sqlite::memory:").await?;
//! let password_hash = Passwords::new().hash("a long walk").await?;
//! let identity = IdentityOptions::new("notes").open(&db, OneUser { password_hash }).await?;
//!
//! let account = identity.log_in("ann", "a long walk").await?;
//! let tokens = identity.start_session(&account).await?;
//!
//! // `App::authenticator(identity)` does this for each request.
//! assert!(identity.verify(&tokens.access_token).await?.has_role("ADMIN"));
//! # Ok(()) }
//! ```
//!
//! [`Passwords`] and [`PasswordPolicy`] work by themselves, with no database. So does
//! [`TokenVerifier`], in a service that only reads another's tokens.
//!
//! No type here that holds a password, a token or a key has `Debug`, so that none can reach a log.

#![warn(missing_docs)]

mod access_tokens;
mod account;
mod caller_cache;
mod identity;
mod keys;
mod options;
mod passwords;
mod policy;
mod sessions;
mod tables;
mod throttle;

pub use access_tokens::{TokenVerifier, VerifiedToken};
pub use account::{Account, Users};
pub use caller_cache::CallerCache;
pub use identity::{Identity, Tokens};
pub use keys::SigningKeys;
pub use options::IdentityOptions;
pub use passwords::Passwords;
pub use policy::PasswordPolicy;
