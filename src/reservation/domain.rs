use chrono::{DateTime, Utc};
use sestina::{ErrorCode, Fields, Page, PageRequest, StoreError};
use sestina_data::ColumnType;
use uuid::Uuid;

use crate::stock::domain::{Levels, StockError};

#[derive(Fields)]
pub struct Reservation {
    pub id: Uuid,
    pub sku_id: Uuid,
    pub quantity: i64,
    pub status: Status,
    pub expires_at: Option<DateTime<Utc>>,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

/// What is asked for.
#[derive(Fields)]
pub struct Hold {
    pub sku_id: Uuid,
    pub quantity: i64,
    pub expires_at: Option<DateTime<Utc>>,
}

/// A reservation that is held past its time.
#[derive(Fields)]
pub struct Overdue {
    pub id: Uuid,
    pub organization_id: Uuid,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, ColumnType, Fields)]
pub enum Status {
    Held,
    Fulfilled,
    Released,
}

impl Status {
    /// What it does to the stock when a reservation gets this status.
    pub fn effect(self, quantity: i64) -> Levels {
        match self {
            Self::Held => Levels {
                on_hand: 0,
                reserved: quantity,
            },
            Self::Fulfilled => Levels {
                on_hand: -quantity,
                reserved: -quantity,
            },
            Self::Released => Levels {
                on_hand: 0,
                reserved: -quantity,
            },
        }
    }
}

pub struct Search {
    pub sku_id: Option<Uuid>,
    pub status: Option<Status>,
}

#[derive(Debug, ErrorCode)]
pub enum ReservationError {
    #[code(404, "RESERVATION_NOT_FOUND")]
    NotFound,
    #[code(409, "RESERVATION_CLOSED")]
    Closed,
    #[code(400, "SKU_WITHDRAWN")]
    SkuWithdrawn,
    #[code(from)]
    Stock(StockError),
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, ReservationError>;

/// A write has its [effect](Status::effect) on the stock in the same transaction.
pub trait ReservationStore: Send + Sync + 'static {
    fn hold(
        &self,
        organization: Uuid,
        hold: Hold,
    ) -> impl Future<Output = Result<Reservation>> + Send;
    /// Changes only one that is held, and returns it as it is then. One whose time has passed
    /// can't be fulfilled.
    fn end(
        &self,
        organization: Uuid,
        id: Uuid,
        status: Status,
    ) -> impl Future<Output = Result<Reservation>> + Send;
    /// Some of them, of any organization.
    fn overdue(&self) -> impl Future<Output = Result<Vec<Overdue>>> + Send;
    fn find(
        &self,
        organization: Uuid,
        id: Uuid,
    ) -> impl Future<Output = Result<Option<Reservation>>> + Send;
    fn search(
        &self,
        organization: Uuid,
        search: Search,
        request: &PageRequest,
    ) -> impl Future<Output = Result<Page<Reservation>>> + Send;
}
