use sestina::mapping;
use sestina_data::{Changes, Db, Page, PageRequest, optional};
use uuid::Uuid;

use super::domain::{Reservation, ReservationError, ReservationStore, Result, Search, Status};
use crate::stock::store::change_levels;
use crate::tables::{NewReservationRow, ReservationRow};

pub struct SqlReservations(pub Db);

impl ReservationStore for SqlReservations {
    async fn hold(&self, organization: Uuid, sku_id: Uuid, quantity: i64) -> Result<Reservation> {
        let transaction = self.0.begin().await?;
        let status = Status::Held;
        change_levels(&transaction, organization, sku_id, status.effect(quantity)).await?;
        let reservations = transaction.tenant(organization).repo::<ReservationRow>();
        let held = reservations
            .insert(NewReservationRow {
                sku_id,
                quantity,
                status,
            })
            .await?;
        transaction.commit().await?;
        Ok(held.into())
    }

    async fn end(&self, organization: Uuid, id: Uuid, status: Status) -> Result<Reservation> {
        let transaction = self.0.begin().await?;
        let reservations = transaction.tenant(organization).repo::<ReservationRow>();
        let mut row = reservations
            .by_id(id)
            .for_update()
            .fetch_one()
            .await?
            .ok_or(ReservationError::NotFound)?;
        if row.status == Status::Held {
            change_levels(
                &transaction,
                organization,
                row.sku_id,
                status.effect(row.quantity),
            )
            .await?;
            row = reservations
                .modify(id, Changes::new().set(ReservationRow::STATUS, status))
                .await?;
        }
        transaction.commit().await?;
        Ok(row.into())
    }

    async fn find(&self, organization: Uuid, id: Uuid) -> Result<Option<Reservation>> {
        let reservations = self.0.tenant(organization).repo::<ReservationRow>();
        Ok(reservations.fetch_by_id(id).await?.map(Into::into))
    }

    async fn search(
        &self,
        organization: Uuid,
        search: Search,
        request: &PageRequest,
    ) -> Result<Page<Reservation>> {
        let matching = ReservationRow::SKU_ID
            .eq(optional(search.sku_id))
            .and(ReservationRow::STATUS.eq(optional(search.status)));
        let reservations = self.0.tenant(organization).repo();
        let page = reservations.filter(matching).page(request).await?;
        Ok(page.map(Into::into))
    }
}

mapping!(ReservationRow => Reservation);
