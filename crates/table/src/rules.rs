//! What an operation asks of HTTP itself, beside its parameters and bodies.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct HttpRules {
    /// `x-etag`: the entity whose row has the version.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub versioned_entity: Option<String>,
    /// `x-cache-control`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cache_control: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rate_limit: Option<RateLimit>,
    /// `x-refuse-unknown`: the fields of an answer, which a client may send back all the same.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub refuses_unknown_but: Option<Vec<String>>,
}

/// `x-rate-limit`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct RateLimit {
    pub requests: u32,
    pub seconds: u32,
    /// Otherwise each caller has the whole of it.
    pub is_by_address: bool,
}

impl std::fmt::Display for RateLimit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let by = if self.is_by_address {
            "address"
        } else {
            "caller"
        };
        write!(f, "{} in {} s by {by}", self.requests, self.seconds)
    }
}
