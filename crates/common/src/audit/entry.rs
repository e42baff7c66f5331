use std::collections::BTreeMap;

use chrono::{DateTime, Utc};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use uuid::Uuid;

/// Who did what to which thing, and how it ended.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct AuditEntry {
    /// A UUIDv7.
    pub id: Uuid,
    /// When it was recorded.
    pub created_at: DateTime<Utc>,
    /// `CREATE`, `UPDATE`, `DELETE` or `READ`, unless `x-audit` names another.
    pub action: String,
    /// The operation's tag, unless `x-audit` names another.
    pub entity: String,
    /// The thing's id, if it has one.
    pub resource_id: Option<String>,
    /// How it ended.
    pub status: AuditStatus,
    /// The error's code, unless it succeeded.
    pub error: Option<String>,
    /// The caller's subject, if they were identified.
    pub subject: Option<String>,
    /// The caller's username, or else their subject.
    pub username: Option<String>,
    /// The caller's tenant.
    pub tenant: Option<String>,
    /// The client's IP address.
    pub address: Option<String>,
    /// The `operationId`.
    pub operation_id: Option<String>,
    /// The id under which the request is logged.
    pub request_id: Option<String>,
    /// The fields that an update changed, or all those of a row that was added or deleted.
    pub changes: BTreeMap<String, FieldChange>,
}

/// How an audited request ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum AuditStatus {
    /// It was done.
    Success,
    /// It was refused, with a 4xx.
    Refused,
    /// It failed, with a 5xx.
    Failed,
}

/// A field's value before and after.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct FieldChange {
    /// The value before.
    pub old: Value,
    /// The value after.
    pub new: Value,
}

/// Which entries to list. What is `None`, blank or an empty list matches every entry.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct AuditSearch {
    /// The thing's id.
    pub resource_id: Option<String>,
    /// The action.
    pub action: Option<String>,
    /// The entity.
    pub entity: Option<String>,
    /// The caller's username.
    pub username: Option<String>,
    /// The caller's tenant.
    pub tenant: Option<String>,
    /// The outcome.
    pub status: Option<AuditStatus>,
    /// The earliest time, included.
    pub from: Option<DateTime<Utc>>,
    /// The latest time, included.
    pub to: Option<DateTime<Utc>>,
    /// The ids of several things, any of which matches.
    pub resource_ids: Vec<String>,
    /// Leaves out the entries about these things.
    pub excluded_resource_ids: Vec<String>,
    /// Leaves out these actions.
    pub excluded_actions: Vec<String>,
    /// Leaves out these entities.
    pub excluded_entities: Vec<String>,
    /// Leaves out what these callers did.
    pub excluded_usernames: Vec<String>,
}

impl AuditEntry {
    /// A success that happens now, for what is done outside of a request.
    pub fn new(action: impl Into<String>, entity: impl Into<String>) -> Self {
        Self {
            id: Uuid::now_v7(),
            created_at: Utc::now(),
            action: action.into(),
            entity: entity.into(),
            resource_id: None,
            status: AuditStatus::Success,
            error: None,
            subject: None,
            username: None,
            tenant: None,
            address: None,
            operation_id: None,
            request_id: None,
            changes: BTreeMap::new(),
        }
    }
}
