use uuid::Uuid;

use super::domain::{Adjustment, Change, KnownSku, Result, StockStore};
use super::queries;

pub async fn learn(store: &impl StockStore, sku: KnownSku, published: Option<bool>) -> Result<()> {
    store.learn(sku, published).await
}

/// A withdrawn SKU can still be counted and written off.
pub async fn adjust(
    store: &impl StockStore,
    organization: Uuid,
    change: Change,
) -> Result<Adjustment> {
    queries::sku(store, change.sku_id).await?;
    store.adjust(organization, change).await
}
