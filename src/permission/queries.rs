use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{Permission, PermissionError, PermissionStore, Result};

pub async fn get(store: &impl PermissionStore, id: Uuid) -> Result<Permission> {
    store.find(id).await?.ok_or(PermissionError::NotFound)
}

pub async fn require(store: &impl PermissionStore, name: &str) -> Result<()> {
    let exists = store.exists(name).await?;
    if !exists {
        return Err(PermissionError::NotFound);
    }
    Ok(())
}

pub async fn names(store: &impl PermissionStore) -> Result<Vec<String>> {
    store.names().await
}

pub async fn list(store: &impl PermissionStore, request: &PageRequest) -> Result<Page<Permission>> {
    store.page(request).await
}
