//! From what a handler returns, or what refused the request, to a response.

mod encoder;
mod envelope;
mod error_body;
mod error_format;
mod errors;
mod events;
mod json;
mod layout;
mod page;
mod page_url;
mod reply;

pub(crate) use self::events::Filler;
pub(crate) use encoder::{ResponseEncoder, SharedByResponses};
pub use envelope::set_envelope_message;
pub(crate) use error_format::{DynErrorFormat, Rewriting, Standard};
pub use error_format::{ErrorFormat, ErrorReport, FieldFault, ProblemJson};
pub(crate) use errors::{ErrorEncoder, MountFormat};
pub use reply::Reply;
pub(crate) use reply::{InMemory, json_response};
