//! Who is calling, and whether they may.

mod caller;
mod credential;
mod guard;
mod sessions;

pub use caller::Caller;
pub(crate) use credential::DynAuthenticator;
pub use credential::{Authenticator, Credential, CredentialKind};
pub(crate) use guard::{Guard, Impersonation};
pub use sessions::{Session, SignedSessions};
