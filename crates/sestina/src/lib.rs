//! The runtime of Sestina: contract-first REST services.
//!
//! `sestina-build` turns an OpenAPI contract into traits and models. You implement the traits and mount
//! them on an [`App`], which routes, guards and validates each request before your code sees it.
//!
//! A request goes one way: request id, route, limits, authenticate, authorize, decode and validate, handler, audit, encode.
//! Whatever refuses it, the client gets one shape of [`Error`].

#![warn(missing_docs)]

mod access;
mod app;
mod audit;
mod changes;
#[cfg(feature = "client")]
pub mod client;
mod code_first;
mod cors;
mod decode;
mod docs;
mod encode;
mod endpoint;
mod error;
#[doc(hidden)]
mod generated;
mod head;
mod idempotency;
#[cfg(feature = "jwt")]
pub mod jwt;
mod limits;
mod messages;
mod mounts;
mod open_routes;
#[cfg(any(feature = "client", feature = "jwt", feature = "otlp"))]
mod outbound;
mod pipeline;
mod proxies;
mod router;
mod server;
mod service;
mod store_error;
mod telemetry;
pub mod testing;
pub mod types;

pub use access::{Authenticator, Caller, Credential, CredentialKind, Session, SignedSessions};
pub use app::App;
pub use code_first::Access;
pub use decode::Verdict;
pub use encode::{ErrorFormat, ErrorReport, ProblemJson};
pub use endpoint::AppEndpoint;
pub use error::{Error, Result};
pub use head::RequestHead;
pub use messages::{ErrorCode, Messages};
pub use poem;
pub use poem::http::StatusCode;
pub use poem_openapi;
pub use server::{Command, Setting, Settings, StartError};
pub use service::Service;
pub use sestina_common::{
    Argument, Audit, AuditEntry, AuditSearch, AuditStatus, AuditStore, FieldChange, Gauge,
    IdempotencyStore, Message, Page, PageRequest, SortKey, StoreError, StoreErrorKind, Worker,
};
pub use sestina_macros::ErrorCode;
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
    pub use validator::ValidationErrors;

    pub use crate::generated::*;
    pub use crate::service::{Binder, Contract};
    pub use crate::{__text_enum as text_enum, __value_enum as value_enum};
}
