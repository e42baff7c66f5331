//! The types that generated models and handlers are made of.

mod accept;
mod binary;
mod events;
mod scalars;
mod upload;

pub use accept::Accept;
pub use binary::Binary;
pub use bytes::Bytes;
pub use chrono::{NaiveDate, NaiveDateTime, NaiveTime};
pub use events::{Event, EventStream};
pub use futures_util::stream::{BoxStream, Stream, StreamExt, TryStreamExt};
pub use poem_openapi::payload::{Attachment, AttachmentType};
pub use poem_openapi::types::MaybeUndefined;
pub use rust_decimal::Decimal;
pub use scalars::{Base64, DecimalNumber, UnknownValue};
pub use serde_json::Value;
pub use upload::Upload;
pub(crate) use upload::{MOST_BYTES_IN_MEMORY, Spool, Uploads};
pub use uuid::Uuid;

/// `format: date-time`, with the offset that it was written in. A `DateTime<Utc>` converts with
/// `.into()`.
pub type DateTime = chrono::DateTime<chrono::FixedOffset>;
