use chrono::{TimeDelta, Utc};
use sestina::{Caller, Page, PageRequest, Result, convert, mapping};
use uuid::Uuid;

use super::domain::{Hold, Reservation, ReservationStore, Search, Status};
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
        let organization = organization(&caller)?;
        let reservations = queries::search(&self.store, organization, search, &page).await?;
        Ok(reservations.map(Into::into))
    }

    async fn create_reservation(
        &self,
        caller: Caller,
        _: CreateReservationParams,
        body: CreateReservationRequest,
    ) -> Result<ReservationData> {
        let organization = organization(&caller)?;
        let from_now = |seconds| Utc::now() + TimeDelta::seconds(seconds);
        let hold = convert!(
            Hold {
                expires_at: body.expires_in_seconds.map(from_now),
                ..body as CreateReservationRequest
            },
            except(expires_in_seconds)
        );
        let reservation = commands::hold(&self.store, &self.stock, organization, hold).await?;
        Ok(reservation.into())
    }

    async fn get_reservation(&self, caller: Caller, id: Uuid) -> Result<ReservationData> {
        let organization = organization(&caller)?;
        let reservation = queries::get(&self.store, organization, id).await?;
        Ok(reservation.into())
    }

    async fn release_reservation(&self, caller: Caller, id: Uuid) -> Result<()> {
        let organization = organization(&caller)?;
        commands::end(&self.store, organization, id, Status::Released).await?;
        Ok(())
    }

    async fn fulfil_reservation(&self, caller: Caller, id: Uuid) -> Result<ReservationData> {
        let organization = organization(&caller)?;
        let reservation = commands::end(&self.store, organization, id, Status::Fulfilled).await?;
        Ok(reservation.into())
    }
}

mapping!(Reservation => ReservationData);
mapping!(Status => ReservationStatus);
