#![doc = include_str!("front_page.md")]
#![warn(missing_docs)]

// The floors, from the lowest. Each imports only from those before it, as `scripts/check_layers.py`
// holds.
mod base;

#[cfg(feature = "discovery")]
mod discovery;
mod request;

#[cfg(feature = "client")]
pub mod client;
mod tokens;

mod stages;

mod pipeline;

mod server;

mod app;

pub mod testing;

pub use app::{Access, App, Program, Service};
pub use base::messages::Messages;
pub use base::settings::{Setting, Settings};
pub use base::{CredentialFault, Error, ErrorCode, Result, StartError, types};
pub use pipeline::AppEndpoint;
pub use poem;
pub use poem::http::StatusCode;
pub use poem_openapi;
pub use request::{Authenticator, Caller, Credential, CredentialKind, RequestHead};
pub use sestina_common::{
    Argument, Audit, AuditEntry, AuditSearch, AuditStatus, AuditStore, Command, ETag, FieldChange,
    Gauge, IdempotencyStore, Message, Page, PageRequest, SortKey, StoreError, StoreErrorKind,
    Worker,
};
pub use sestina_macros::{ErrorCode, Fields, convert, mapping, try_convert};
pub use stages::decode::Verdict;
pub use stages::encode::{ErrorFormat, ErrorReport, FieldFault, ProblemJson, set_envelope_message};
#[cfg(feature = "jwt")]
pub use tokens::jwt;
pub use tokens::{FlatToken, Session, SignedSessions};
pub use validator::{self, Validate};

/// Declares one module for each contract that `sestina-build` compiled, named after its file.
#[macro_export]
macro_rules! include_contracts {
    () => {
        include!(concat!(env!("OUT_DIR"), "/sestina/contracts.rs"));
    };
}

/// What generated code and the CLI need. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use serde::{self, Deserialize, Deserializer, Serialize, Serializer};
    pub use serde_json::Value;
    pub use sestina_macros::{members, resume};
    pub use validator::ValidationErrors;

    pub use crate::base::Contract;
    pub use crate::base::generated::*;
    pub use crate::stages::decode::Candidate;
    pub use crate::stages::encode::Reply;
    pub use crate::stages::handler::Call;
    pub use crate::stages::hooks::Binder;
    pub use crate::{
        __open_text_enum as open_text_enum, __open_value_enum as open_value_enum,
        __text_enum as text_enum, __value_enum as value_enum,
    };
}
