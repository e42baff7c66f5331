use uuid::Uuid;

use super::domain::{Category, CategoryError, CategoryStore, Result};
use crate::common::{Page, PageRequest};

pub async fn get(store: &impl CategoryStore, id: Uuid) -> Result<Category> {
    store.find(id).await?.ok_or(CategoryError::NotFound)
}

pub async fn list(store: &impl CategoryStore, request: PageRequest) -> Result<Page<Category>> {
    store.page_by_name(request).await
}
