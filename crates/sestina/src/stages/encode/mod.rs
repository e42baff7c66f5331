//! From what a handler returns, or what refused the request, to a response.

mod encoder;
mod errors;
mod events;
mod page;
mod reply;

pub(crate) use self::events::Filler;
pub(crate) use encoder::ResponseEncoder;
pub(crate) use errors::{DynErrorFormat, ErrorEncoder, Rewriting, Standard};
pub use errors::{ErrorFormat, ErrorReport, ProblemJson};
pub use reply::Reply;
pub(crate) use reply::{InMemory, json_response};
