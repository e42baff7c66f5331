use uuid::Uuid;

use super::domain::{Reservation, ReservationError, ReservationStore, Result, Status};
use crate::stock;
use crate::stock::domain::StockStore;

pub async fn hold(
    store: &impl ReservationStore,
    stock: &impl StockStore,
    organization: Uuid,
    sku_id: Uuid,
    quantity: i64,
) -> Result<Reservation> {
    if stock::queries::sku(stock, sku_id).await?.withdrawn {
        return Err(ReservationError::SkuWithdrawn);
    }
    store.hold(organization, sku_id, quantity).await
}

pub async fn end(
    store: &impl ReservationStore,
    organization: Uuid,
    id: Uuid,
    status: Status,
) -> Result<Reservation> {
    let ended = store.end(organization, id, status).await?;
    if ended.status == status {
        Ok(ended)
    } else {
        Err(ReservationError::Closed)
    }
}
