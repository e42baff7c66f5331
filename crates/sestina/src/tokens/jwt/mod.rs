//! A resource server for any issuer of JSON Web Tokens, or of opaque ones.

mod authenticator;
mod claims;
mod introspection;
mod key_file;
mod keys;
mod permissions;
mod provider;
mod remote;
mod rules;
mod secret;
mod settings;
mod signatures;
mod verified;

pub use authenticator::JwtAuthenticator;
pub use claims::Claims;
pub use introspection::Introspection;
pub use keys::KeySource;
pub use permissions::RemotePermissions;
pub use provider::install_provider;
pub(crate) use settings::SETTINGS;
