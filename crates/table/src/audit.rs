use serde::{Deserialize, Serialize};

/// What the audit trail says of an operation.
#[derive(Debug, Clone, Default, Serialize, Deserialize)]
pub struct Audited {
    pub action: String,
    pub entity: String,
    /// The path parameter that names the thing.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub resource: Option<usize>,
    /// The thing is one that the operation makes.
    pub creates: bool,
    /// The names of its `writeOnly` and password fields.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub secrets: Vec<String>,
}
