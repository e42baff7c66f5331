use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{Category, CategoryError, CategoryStore, Result};

pub async fn get(store: &impl CategoryStore, id: Uuid) -> Result<Category> {
    store.find(id).await?.ok_or(CategoryError::NotFound)
}

pub async fn list(store: &impl CategoryStore, request: &PageRequest) -> Result<Page<Category>> {
    store.page(request).await
}

pub async fn exists(store: &impl CategoryStore, id: Uuid) -> Result<bool> {
    Ok(store.find(id).await?.is_some())
}
