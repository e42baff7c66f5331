use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{Brand, BrandError, BrandStore, Result};

pub async fn get(store: &impl BrandStore, id: Uuid) -> Result<Brand> {
    store.find(id).await?.ok_or(BrandError::NotFound)
}

pub async fn list(store: &impl BrandStore, request: &PageRequest) -> Result<Page<Brand>> {
    store.page(request).await
}

pub async fn exists(store: &impl BrandStore, id: Uuid) -> Result<bool> {
    Ok(store.find(id).await?.is_some())
}
