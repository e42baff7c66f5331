use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{Reservation, ReservationError, ReservationStore, Result, Search};

pub async fn get(
    store: &impl ReservationStore,
    organization: Uuid,
    id: Uuid,
) -> Result<Reservation> {
    store
        .find(organization, id)
        .await?
        .ok_or(ReservationError::NotFound)
}

pub async fn search(
    store: &impl ReservationStore,
    organization: Uuid,
    search: Search,
    request: &PageRequest,
) -> Result<Page<Reservation>> {
    store.search(organization, search, request).await
}
