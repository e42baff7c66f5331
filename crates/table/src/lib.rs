//! What Sestina's generator writes and its runtime reads: the route table, and the judge of its
//! schemas.
//!
//! Both sides link this one definition, so they can't disagree on a pattern, a format or a default.
//! It is internal to Sestina and has no stable API.

mod access;
mod audit;
mod date_pattern;
mod deprecation;
mod error_body;
mod explain;
mod fault;
pub mod formats;
mod judge;
pub mod keyword;
mod layout;
mod lenient;
mod media_type;
mod operation;
mod own_message;
mod paging;
mod plain;
mod rules;
mod template;
mod terse;
mod types;
mod unknown_fields;
mod walk;

pub use access::{Access, Grant, Rule, Scheme, SchemeUse};
pub use audit::{Audited, is_change};
pub use date_pattern::{DatePattern, TimeKind};
pub use deprecation::Deprecation;
pub use error_body::{ErrorBody, ErrorFact};
pub use fault::{Fault, FieldPath, Problem, Step};
pub use judge::{Direction, Judge, SchemaError, Schemas};
pub use layout::{Absent, Envelope, EnvelopeFact, Layout, Member, TimeFormat};
pub use lenient::Source;
pub use media_type::essence;
pub use operation::{
    Body, Content, Field, Location, Operation, Parameter, Payload, Response, Selector, Shape,
    Status, Style, Table,
};
pub use own_message::OwnMessage;
pub use paging::{PageFact, PageParameter, Paging};
pub use rules::{HttpRules, RateLimit};
pub use template::{Piece, Template};
pub use types::{Types, as_list, same_value};
pub use walk::CustomCheck;
