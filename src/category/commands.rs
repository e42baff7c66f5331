use uuid::Uuid;

use super::domain::{Category, CategoryError, CategoryStore, Placement, Result};

pub async fn create(store: &impl CategoryStore, placement: Placement) -> Result<Category> {
    store.insert(placement).await
}

pub async fn place(store: &impl CategoryStore, id: Uuid, placement: Placement) -> Result<Category> {
    store.place(id, placement).await
}

pub async fn delete(store: &impl CategoryStore, id: Uuid) -> Result<()> {
    let existed = store.delete(id).await?;
    if !existed {
        return Err(CategoryError::NotFound);
    }
    Ok(())
}
