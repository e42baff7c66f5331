use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{Result, Sku, SkuError, SkuStore};
use crate::product;
use crate::product::domain::{ProductStore, Visibility};

pub async fn get(
    store: &impl SkuStore,
    products: &impl ProductStore,
    product_id: Uuid,
    id: Uuid,
    visibility: &Visibility,
) -> Result<Sku> {
    product::queries::require(products, product_id, visibility).await?;
    store
        .find(id)
        .await?
        .filter(|sku| sku.product_id == product_id)
        .ok_or(SkuError::NotFound)
}

pub async fn list(
    store: &impl SkuStore,
    products: &impl ProductStore,
    product_id: Uuid,
    visibility: &Visibility,
    request: &PageRequest,
) -> Result<Page<Sku>> {
    product::queries::require(products, product_id, visibility).await?;
    store.page(product_id, request).await
}
