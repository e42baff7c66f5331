use chrono::{DateTime, Utc};
use uuid::Uuid;

use crate::common::{Fault, Page, PageRequest};

pub struct Brand {
    pub id: Uuid,
    pub name: String,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

#[derive(Debug, thiserror::Error)]
pub enum BrandError {
    #[error("No brand has this id")]
    NotFound,
    #[error("Another brand has this name")]
    NameTaken,
    #[error(transparent)]
    Fault(#[from] Fault),
}

pub type Result<T> = std::result::Result<T, BrandError>;

pub trait BrandStore: Send + Sync + 'static {
    fn insert(&self, brand: &Brand) -> impl Future<Output = Result<()>> + Send;
    fn rename(&self, id: Uuid, name: &str, at: DateTime<Utc>) -> impl Future<Output = Result<Option<Brand>>> + Send;
    /// Returns whether there was such a brand.
    fn delete(&self, id: Uuid) -> impl Future<Output = Result<bool>> + Send;
    fn find(&self, id: Uuid) -> impl Future<Output = Result<Option<Brand>>> + Send;
    fn page_by_name(&self, request: PageRequest) -> impl Future<Output = Result<Page<Brand>>> + Send;
}
