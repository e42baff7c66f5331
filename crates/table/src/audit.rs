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
    /// Those of the whole contract. A row that is added or removed is recorded whole, also with
    /// fields that this operation never names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub row_secrets: Vec<String>,
}

impl Audited {
    /// The entry of an operation that says nothing of its own.
    pub fn usual(
        method: &str,
        answers_created: bool,
        path_parameters: usize,
        entity: &str,
    ) -> Self {
        let creates = method == "POST" && (answers_created || path_parameters == 0);
        let action = match method {
            _ if creates => "CREATE",
            "DELETE" => "DELETE",
            _ if is_change(method) => "UPDATE",
            _ => "READ",
        };
        let resource = path_parameters.checked_sub(1).filter(|_| !creates);
        Self {
            action: action.into(),
            entity: entity.into(),
            resource,
            creates,
            secrets: Vec::new(),
            row_secrets: Vec::new(),
        }
    }
}

pub fn is_change(method: &str) -> bool {
    ["POST", "PUT", "PATCH", "DELETE"].contains(&method)
}
