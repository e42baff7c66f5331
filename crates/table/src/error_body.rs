//! `x-error-body`: an error body that the contract declares, and the runtime fills.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::Layout;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ErrorBody {
    pub media_type: String,
    pub layout: Layout<ErrorFact>,
    /// The status that every error is sent with.
    pub status: Option<u16>,
    /// What takes the place of a validation error's 400.
    pub validation_status: Option<u16>,
    /// The contract's own code for each of these.
    pub codes: BTreeMap<String, Value>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum ErrorFact {
    Status,
    /// The status's reason phrase, such as `Not Found`.
    Reason,
    Code,
    /// The code where the contract wants a number. An error that has none gives its status.
    NumericCode,
    Message,
    Description,
    /// An object with a message for each failing field.
    Details,
    /// The same with a list of messages for each.
    DetailLists,
    Method,
    Path,
    RequestId,
    OperationId,
    /// The app's name.
    Service,
    /// This and the next two are of one fault.
    Field,
    Keyword,
    FieldMessage,
}
