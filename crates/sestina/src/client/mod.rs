//! Calls other services: through a client generated from their contract, or as plain HTTP.
//!
//! ```
//! # use sestina::client::Connection;
//! # fn main() -> Result<(), sestina::StartError> {
//! let catalog = Connection::gateway("https://api.example.com", "catalog")?.retries(1).token("a token".to_owned());
//! // let client = api::catalog::client::Client::new(catalog);
//! # Ok(()) }
//! ```

mod address;
mod answer;
mod bodies;
mod connection;
mod events;
mod exchange;
mod forwarding;
mod oauth;
mod outgoing;
mod pages;
mod plain;
mod response;
mod settings;
mod styles;
mod tokens;

pub use address::Resolver;
pub use connection::Connection;
#[doc(hidden)]
pub use exchange::Exchange;
pub use oauth::ClientCredentials;
pub(crate) use oauth::OAUTH_SETTINGS;
pub use plain::Request;
pub use poem::http::Method;
pub use response::Response;
pub use settings::Clients;
pub(crate) use settings::SETTINGS;
pub use tokens::{CallersToken, TokenSource};
