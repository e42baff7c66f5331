//! From what a handler returns, or what refused the request, to a response.

mod errors;
mod events;
mod page;
mod reply;

pub(crate) use errors::{DynErrorFormat, Refusal, Standard, error_response};
pub use errors::{ErrorFormat, ErrorReport, ProblemJson};
pub use reply::Reply;
pub(crate) use reply::{Outgoing, json_response, plain_text};
