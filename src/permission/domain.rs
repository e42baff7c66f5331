use chrono::{DateTime, Utc};
use sestina::{ErrorCode, Fields, Page, PageRequest, StoreError};
use uuid::Uuid;

use crate::common::GrantError;

#[derive(Fields)]
pub struct Permission {
    pub id: Uuid,
    pub name: String,
    pub description: Option<String>,
    pub built_in: bool,
    pub created_at: DateTime<Utc>,
}

#[derive(Debug, ErrorCode)]
pub enum PermissionError {
    #[code(404, "PERMISSION_NOT_FOUND", store = NotFound)]
    NotFound,
    #[code(400, "PERMISSION_EXISTS", store = Unique)]
    NameTaken,
    #[code(409, "PERMISSION_IN_USE")]
    BuiltIn,
    #[code(from)]
    Grant(GrantError),
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, PermissionError>;

pub trait PermissionStore: Send + Sync + 'static {
    fn insert(
        &self,
        name: String,
        description: Option<String>,
    ) -> impl Future<Output = Result<Permission>> + Send;
    /// Adds those that are missing, and marks them all as built in.
    fn register(&self, names: &[&str]) -> impl Future<Output = Result<()>> + Send;
    fn describe(
        &self,
        id: Uuid,
        description: Option<String>,
    ) -> impl Future<Output = Result<Permission>> + Send;
    fn delete(&self, id: Uuid) -> impl Future<Output = Result<()>> + Send;
    fn find(&self, id: Uuid) -> impl Future<Output = Result<Option<Permission>>> + Send;
    fn exists(&self, name: &str) -> impl Future<Output = Result<bool>> + Send;
    /// An organization other than `own`, one of whose members holds the permission.
    fn other_holder(
        &self,
        name: &str,
        own: Option<Uuid>,
    ) -> impl Future<Output = Result<Option<Uuid>>> + Send;
    fn names(&self) -> impl Future<Output = Result<Vec<String>>> + Send;
    fn page(&self, request: &PageRequest) -> impl Future<Output = Result<Page<Permission>>> + Send;
}
