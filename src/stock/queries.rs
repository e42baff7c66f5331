use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{Adjustment, KnownSku, Result, Stock, StockError, StockStore};

pub async fn sku(store: &impl StockStore, id: Uuid) -> Result<KnownSku> {
    store.find_sku(id).await?.ok_or(StockError::UnknownSku)
}

pub async fn get(store: &impl StockStore, organization: Uuid, sku_id: Uuid) -> Result<Stock> {
    store
        .find(organization, sku_id)
        .await?
        .ok_or(StockError::NotFound)
}

pub async fn list(
    store: &impl StockStore,
    organization: Uuid,
    request: &PageRequest,
) -> Result<Page<Stock>> {
    store.page(organization, request).await
}

pub async fn has_any(store: &impl StockStore, organization: Uuid) -> Result<bool> {
    store.has_any(organization).await
}

pub async fn adjustment(
    store: &impl StockStore,
    organization: Uuid,
    id: Uuid,
) -> Result<Adjustment> {
    store
        .find_adjustment(organization, id)
        .await?
        .ok_or(StockError::AdjustmentNotFound)
}

pub async fn adjustments(
    store: &impl StockStore,
    organization: Uuid,
    sku_id: Option<Uuid>,
    request: &PageRequest,
) -> Result<Page<Adjustment>> {
    store.adjustments(organization, sku_id, request).await
}
