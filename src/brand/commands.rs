use uuid::Uuid;

use super::domain::{Brand, BrandError, BrandStore, Result};
use crate::common::now;

pub async fn create(store: &impl BrandStore, name: &str) -> Result<Brand> {
    let now = now();
    let brand = Brand { id: Uuid::now_v7(), name: name.trim().to_owned(), created_at: now, updated_at: now };
    store.insert(&brand).await?;
    Ok(brand)
}

pub async fn rename(store: &impl BrandStore, id: Uuid, name: &str) -> Result<Brand> {
    store.rename(id, name.trim(), now()).await?.ok_or(BrandError::NotFound)
}

pub async fn delete(store: &impl BrandStore, id: Uuid) -> Result<()> {
    store.delete(id).await?.then_some(()).ok_or(BrandError::NotFound)
}
