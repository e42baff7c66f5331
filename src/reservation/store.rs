use chrono::Utc;
use sestina::{Fields, convert, mapping};
use sestina_data::{Changes, Db, Page, PageRequest, Record, optional};
use uuid::Uuid;

use super::domain::{
    Hold, Overdue, Reservation, ReservationError, ReservationStore, Result, Search, Status,
};
use crate::stock::store::change_levels;
use crate::tables::{NewReservationRow, ReservationRow};

/// A repository reaches only one organization's.
const OVERDUE: &str = "
    SELECT id, organization_id FROM reservations
    WHERE status = 'HELD' AND expires_at IS NOT NULL AND expires_at <= {now}";
const OVERDUE_AT_ONCE: u32 = 200;

#[derive(Record, Fields)]
struct OverdueRow {
    id: Uuid,
    organization_id: Uuid,
}

pub struct SqlReservations(pub Db);

impl ReservationStore for SqlReservations {
    async fn hold(&self, organization: Uuid, hold: Hold) -> Result<Reservation> {
        let transaction = self.0.begin().await?;
        let status = Status::Held;
        change_levels(
            &transaction,
            organization,
            hold.sku_id,
            status.effect(hold.quantity),
        )
        .await?;
        let reservations = transaction.tenant(organization).repo::<ReservationRow>();
        let new = convert!(NewReservationRow {
            status,
            ..hold as Hold
        });
        let held = reservations.insert(new).await?;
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
        let is_overdue = row.expires_at.is_some_and(|time| time <= Utc::now());
        if is_overdue && row.status == Status::Held && status == Status::Fulfilled {
            return Err(ReservationError::Closed);
        }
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

    async fn overdue(&self) -> Result<Vec<Overdue>> {
        let all = self
            .0
            .sql::<OverdueRow>(OVERDUE)
            .bind("now", Utc::now())
            .all();
        let rows = all.limit(OVERDUE_AT_ONCE).fetch_all().await?;
        Ok(rows.into_iter().map(Into::into).collect())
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
        let in_status = ReservationRow::STATUS.eq(optional(search.status));
        let matching = match search.sku_id {
            Some(sku_id) => ReservationRow::SKU_ID
                .eq(sku_id)
                .and(in_status.unselective()),
            None => in_status,
        };
        let reservations = self.0.tenant(organization).repo();
        let page = reservations.filter(matching).page(request).await?;
        Ok(page.map(Into::into))
    }
}

mapping!(ReservationRow => Reservation);
mapping!(OverdueRow => Overdue);
