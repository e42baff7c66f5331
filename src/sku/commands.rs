use uuid::Uuid;

use super::domain::{Offer, Result, Sku, SkuError, SkuStore};
use super::queries;
use crate::product::domain::{ProductStore, Visibility};

pub async fn create(store: &impl SkuStore, product_id: Uuid, offer: Offer) -> Result<Sku> {
    store.insert(product_id, offer).await
}

pub async fn replace(
    store: &impl SkuStore,
    products: &impl ProductStore,
    product_id: Uuid,
    id: Uuid,
    offer: Offer,
) -> Result<Sku> {
    queries::get(store, products, product_id, id, &Visibility::All).await?;
    store.replace(id, offer).await
}

pub async fn withdraw(
    store: &impl SkuStore,
    products: &impl ProductStore,
    product_id: Uuid,
    id: Uuid,
) -> Result<()> {
    queries::get(store, products, product_id, id, &Visibility::All).await?;
    let existed = store.withdraw(id).await?;
    if !existed {
        return Err(SkuError::NotFound);
    }
    Ok(())
}
