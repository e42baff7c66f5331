use uuid::Uuid;

use super::domain::{Brand, BrandError, BrandStore, Result};

pub async fn create(store: &impl BrandStore, name: &str) -> Result<Brand> {
    store.insert(name.trim()).await
}

pub async fn rename(store: &impl BrandStore, id: Uuid, name: &str) -> Result<Brand> {
    store.rename(id, name.trim()).await
}

pub async fn delete(store: &impl BrandStore, id: Uuid) -> Result<()> {
    let existed = store.delete(id).await?;
    if !existed {
        return Err(BrandError::NotFound);
    }
    Ok(())
}
