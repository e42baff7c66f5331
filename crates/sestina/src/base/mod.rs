//! The lowest floor: errors, messages, settings, wire types and text codecs. It knows nothing of
//! requests.

mod causes;
pub mod chunks;
mod contract;
mod error;
mod error_code;
#[doc(hidden)]
pub mod generated;
pub mod headers;
pub mod hook;
pub mod messages;
#[cfg(any(feature = "discovery", feature = "otlp"))]
pub mod outbound;
pub mod poem_errors;
mod refusal;
pub mod settings;
mod start_error;
mod store_error;
pub mod text;
pub mod types;
pub mod workers;

#[cfg(feature = "discovery")]
pub(crate) use causes::chain;
pub use contract::Contract;
pub(crate) use error::VALIDATION_ERROR;
pub use error::{CredentialFault, Error, Result};
#[cfg(feature = "client")]
pub(crate) use error::{FaultMessage, code_of};
pub use error_code::ErrorCode;
pub(crate) use refusal::Refusal;
pub use start_error::StartError;
