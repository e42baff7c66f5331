use sestina::{Caller, Page, PageRequest, Result};
use uuid::Uuid;

use super::domain::{Reservation, ReservationStore, Search, Status};
use super::{commands, queries};
use crate::api::inventory::{
    CreateReservationParams, CreateReservationRequest, ListReservationsParams, ReservationApi,
    ReservationData, ReservationStatus,
};
use crate::stock::domain::StockStore;
use crate::stock::web::organization;

pub struct Reservations<R, S> {
    pub store: R,
    pub stock: S,
}

impl<R: ReservationStore, S: StockStore> ReservationApi for Reservations<R, S> {
    async fn list_reservations(
        &self,
        caller: Caller,
        params: ListReservationsParams,
        page: PageRequest,
    ) -> Result<Page<ReservationData>> {
        let status = params.status.map(|status| match status {
            ReservationStatus::Held => Status::Held,
            ReservationStatus::Fulfilled => Status::Fulfilled,
            ReservationStatus::Released => Status::Released,
        });
        let search = Search {
            sku_id: params.sku_id,
            status,
        };
        Ok(
            queries::search(&self.store, organization(&caller)?, search, &page)
                .await?
                .map(Into::into),
        )
    }

    async fn create_reservation(
        &self,
        caller: Caller,
        _: CreateReservationParams,
        body: CreateReservationRequest,
    ) -> Result<ReservationData> {
        Ok(commands::hold(
            &self.store,
            &self.stock,
            organization(&caller)?,
            body.sku_id,
            body.quantity,
        )
        .await?
        .into())
    }

    async fn get_reservation(&self, caller: Caller, id: Uuid) -> Result<ReservationData> {
        Ok(queries::get(&self.store, organization(&caller)?, id)
            .await?
            .into())
    }

    async fn release_reservation(&self, caller: Caller, id: Uuid) -> Result<()> {
        Ok(
            commands::end(&self.store, organization(&caller)?, id, Status::Released)
                .await
                .map(drop)?,
        )
    }

    async fn fulfil_reservation(&self, caller: Caller, id: Uuid) -> Result<ReservationData> {
        Ok(
            commands::end(&self.store, organization(&caller)?, id, Status::Fulfilled)
                .await?
                .into(),
        )
    }
}

impl From<Reservation> for ReservationData {
    fn from(
        Reservation {
            id,
            sku_id,
            quantity,
            status,
            created_at,
            updated_at,
        }: Reservation,
    ) -> Self {
        let status = match status {
            Status::Held => ReservationStatus::Held,
            Status::Fulfilled => ReservationStatus::Fulfilled,
            Status::Released => ReservationStatus::Released,
        };
        Self {
            id,
            sku_id,
            quantity,
            status,
            created_at: created_at.into(),
            updated_at: updated_at.into(),
        }
    }
}
