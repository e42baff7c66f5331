use uuid::Uuid;

use super::domain::{Hold, Reservation, ReservationError, ReservationStore, Result, Status};
use crate::stock;
use crate::stock::domain::StockStore;

pub async fn hold(
    store: &impl ReservationStore,
    stock: &impl StockStore,
    organization: Uuid,
    hold: Hold,
) -> Result<Reservation> {
    if stock::queries::sku(stock, hold.sku_id).await?.withdrawn {
        return Err(ReservationError::SkuWithdrawn);
    }
    store.hold(organization, hold).await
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

pub async fn release_overdue(store: &impl ReservationStore) -> Result<()> {
    loop {
        let overdue = store.overdue().await?;
        if overdue.is_empty() {
            return Ok(());
        }
        for own in overdue {
            store
                .end(own.organization_id, own.id, Status::Released)
                .await?;
        }
    }
}
