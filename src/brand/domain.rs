use chrono::{DateTime, Utc};
use sestina::{ErrorCode, Fields, Page, PageRequest, StoreError};
use uuid::Uuid;

#[derive(Fields)]
pub struct Brand {
    pub id: Uuid,
    pub name: String,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

#[derive(Debug, ErrorCode)]
pub enum BrandError {
    #[code(404, "BRAND_NOT_FOUND", store = NotFound)]
    NotFound,
    #[code(400, "BRAND_EXISTS", store = Unique)]
    NameTaken,
    #[code(409, "BRAND_IN_USE", store = ForeignKey)]
    InUse,
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, BrandError>;

pub trait BrandStore: Send + Sync + 'static {
    fn insert(&self, name: &str) -> impl Future<Output = Result<Brand>> + Send;
    fn rename(&self, id: Uuid, name: &str) -> impl Future<Output = Result<Brand>> + Send;
    /// Returns whether there was such a brand.
    fn delete(&self, id: Uuid) -> impl Future<Output = Result<bool>> + Send;
    fn find(&self, id: Uuid) -> impl Future<Output = Result<Option<Brand>>> + Send;
    fn page(&self, request: &PageRequest) -> impl Future<Output = Result<Page<Brand>>> + Send;
}
