use chrono::{DateTime, Utc};
use sestina::{ErrorCode, Fields, Page, PageRequest, StoreError};
use uuid::Uuid;

use crate::stock::domain::StockError;

#[derive(Fields)]
pub struct Organization {
    pub id: Uuid,
    pub name: String,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

#[derive(Debug, ErrorCode)]
pub enum OrganizationError {
    #[code(404, "ORGANIZATION_NOT_FOUND", store = NotFound)]
    NotFound,
    #[code(400, "ORGANIZATION_EXISTS", store = Unique)]
    NameTaken,
    #[code(409, "ORGANIZATION_IN_USE", store = ForeignKey)]
    InUse,
    #[code(409, "ORGANIZATION_IN_USE", key = "organization-has-stock")]
    HasStock,
    #[code(from)]
    Stock(StockError),
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, OrganizationError>;

pub trait OrganizationStore: Send + Sync + 'static {
    fn insert(&self, name: &str) -> impl Future<Output = Result<Organization>> + Send;
    fn rename(&self, id: Uuid, name: &str) -> impl Future<Output = Result<Organization>> + Send;
    /// Returns whether there was such an organization.
    fn delete(&self, id: Uuid) -> impl Future<Output = Result<bool>> + Send;
    fn find(&self, id: Uuid) -> impl Future<Output = Result<Option<Organization>>> + Send;
    fn page(
        &self,
        request: &PageRequest,
    ) -> impl Future<Output = Result<Page<Organization>>> + Send;
}

/// The inventory, which may run apart, so that no foreign key can stand in for asking it.
pub trait Holdings: Send + Sync + 'static {
    fn has_stock(&self, organization: Uuid) -> impl Future<Output = Result<bool>> + Send;
}
