//! What decoding hands on to the later stages.

use bytes::Bytes;
use serde_json::Value;
use sestina_common::PageRequest;

use crate::base::types::{Binary, Uploads};

pub(crate) struct Input {
    /// In the order of the operation's parameters.
    pub parameters: Vec<Option<Value>>,
    pub page: Option<PageRequest>,
    /// With the index of its media type.
    pub body: Option<(usize, RequestBody)>,
}

pub(crate) enum RequestBody {
    /// JSON for a type that enforces its whole schema. The judge is asked only if that type refuses
    /// it.
    Unjudged(Bytes),
    Valid(Value, Uploads),
    Binary(Binary),
}
