use chrono::{DateTime, Utc};
use sestina::{Audit, ErrorCode, Fields, Page, PageRequest, StoreError};
use uuid::Uuid;

use crate::common::GrantError;
use crate::permission::domain::PermissionError;

#[derive(Fields)]
pub struct Role {
    pub id: Uuid,
    pub name: String,
    pub description: Option<String>,
    pub built_in: bool,
    pub permissions: Vec<String>,
    /// The roles that a holder of this one has too.
    pub includes: Vec<String>,
    pub created_at: DateTime<Utc>,
}

/// All that some roles come to, through the roles that they include.
#[derive(Default)]
pub struct Rights {
    pub roles: Vec<String>,
    pub permissions: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Assignment {
    Grant,
    Revoke,
}

impl Assignment {
    /// A link is inserted or deleted, and never updated, so the audit entry must be told what
    /// changed.
    pub fn record(self, field: &str, name: &str) {
        Audit::change(
            field,
            (self == Self::Revoke).then_some(name),
            (self == Self::Grant).then_some(name),
        );
    }
}

#[derive(Debug, ErrorCode)]
pub enum RoleError {
    #[code(404, "ROLE_NOT_FOUND", store = NotFound)]
    NotFound,
    #[code(400, "ROLE_EXISTS", store = Unique)]
    NameTaken,
    #[code(409, "ROLE_IN_USE")]
    BuiltIn,
    #[code(400, "ROLE_CYCLE")]
    Cycle,
    #[code(400, "ROLE_RESERVED")]
    Reserved { name: String },
    #[code(from)]
    Grant(GrantError),
    #[code(from)]
    Permission(PermissionError),
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, RoleError>;

pub trait RoleStore: Send + Sync + 'static {
    fn insert(
        &self,
        name: String,
        description: Option<String>,
    ) -> impl Future<Output = Result<Role>> + Send;
    /// Adds those that are missing, and marks them all as built in.
    fn register(&self, names: &[String]) -> impl Future<Output = Result<()>> + Send;
    fn describe(
        &self,
        id: Uuid,
        description: Option<String>,
    ) -> impl Future<Output = Result<()>> + Send;
    fn delete(&self, id: Uuid) -> impl Future<Output = Result<()>> + Send;
    fn set_permission(
        &self,
        role: &str,
        permission: &str,
        how: Assignment,
    ) -> impl Future<Output = Result<()>> + Send;
    /// Refuses a cycle in the same transaction, so that two changes at once can't make one.
    fn set_inclusion(
        &self,
        role: &str,
        included: &str,
        how: Assignment,
    ) -> impl Future<Output = Result<()>> + Send;
    fn find(&self, id: Uuid) -> impl Future<Output = Result<Option<Role>>> + Send;
    fn exists(&self, name: &str) -> impl Future<Output = Result<bool>> + Send;
    fn names(&self) -> impl Future<Output = Result<Vec<String>>> + Send;
    fn rights(&self, names: &[String]) -> impl Future<Output = Result<Rights>> + Send;
    /// An organization other than `own`, one of whose members holds the role.
    fn other_holder(
        &self,
        role: &str,
        own: Option<Uuid>,
    ) -> impl Future<Output = Result<Option<Uuid>>> + Send;
    fn page(&self, request: &PageRequest) -> impl Future<Output = Result<Page<Role>>> + Send;
}
