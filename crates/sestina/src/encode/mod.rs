//! From what a handler returns, or what refused the request, to a response.

mod errors;
mod events;
mod page;
mod reply;

pub(crate) use errors::{DynErrorFormat, Refusal, Standard, error_response};
pub use errors::{ErrorFormat, ErrorReport, ProblemJson};
pub use reply::Reply;
#[cfg(feature = "client")]
pub(crate) use reply::sent_media_type;
pub(crate) use reply::{Outgoing, json_response, plain_text};
