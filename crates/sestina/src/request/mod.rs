//! What is known of one request, for as long as it is served. It knows nothing of the stages that
//! fill it in.

mod body_reader;
mod caller;
mod context;
mod credential;
mod head;
mod input;
pub mod limits;
mod parameters;
pub mod proxies;

pub(crate) use body_reader::{BodyReader, too_large};
pub use caller::Caller;
pub(crate) use context::{Impersonation, RequestContext, RoutedOperation, request_id};
pub(crate) use credential::DynAuthenticator;
pub use credential::{Authenticator, Credential, CredentialKind};
pub use head::RequestHead;
pub(crate) use input::{Input, RequestBody};
pub(crate) use parameters::{Judged, ParameterReader, request_judge};
