use uuid::Uuid;

use super::domain::{Category, CategoryError, CategoryStore, Placement, Result};
use crate::common::now;

pub async fn create(store: &impl CategoryStore, placement: Placement) -> Result<Category> {
    let now = now();
    let category = Category { id: Uuid::now_v7(), placement, created_at: now, updated_at: now };
    store.insert(&category).await?;
    Ok(category)
}

pub async fn place(store: &impl CategoryStore, id: Uuid, placement: Placement) -> Result<Category> {
    store.place(id, &placement, now()).await
}

pub async fn delete(store: &impl CategoryStore, id: Uuid) -> Result<()> {
    store.delete(id).await?.then_some(()).ok_or(CategoryError::NotFound)
}
