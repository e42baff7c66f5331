use chrono::{DateTime, Utc};
use sestina::{ErrorCode, Fields, Page, PageRequest, StoreError};
use uuid::Uuid;

/// What inventory has heard of a SKU.
#[derive(Fields)]
pub struct KnownSku {
    pub id: Uuid,
    pub code: String,
    pub withdrawn: bool,
    /// Greater for later news.
    pub as_of: i64,
}

pub struct Stock {
    pub sku: KnownSku,
    pub revision: i64,
    pub levels: Levels,
}

#[derive(Clone, Copy, Default, Fields)]
pub struct Levels {
    pub on_hand: i64,
    pub reserved: i64,
}

impl Levels {
    pub fn available(self) -> i64 {
        self.on_hand - self.reserved
    }

    /// Nothing is ever promised that is not there.
    pub fn plus(self, change: Self) -> Result<Self> {
        let next = Self {
            on_hand: self.on_hand + change.on_hand,
            reserved: self.reserved + change.reserved,
        };
        if next.available() < 0 {
            Err(StockError::Insufficient {
                available: self.available(),
            })
        } else {
            Ok(next)
        }
    }
}

#[derive(Fields)]
pub struct Adjustment {
    pub id: Uuid,
    pub change: Change,
    pub created_at: DateTime<Utc>,
}

#[derive(Fields)]
pub struct Change {
    pub sku_id: Uuid,
    pub quantity: i64,
    pub reason: Option<String>,
}

#[derive(Debug, ErrorCode)]
pub enum StockError {
    #[code(403, "ORGANIZATION_REQUIRED")]
    NoOrganization,
    #[code(404, "SKU_NOT_FOUND", key = "sku-not-known")]
    NotFound,
    #[code(400, "SKU_NOT_FOUND", key = "sku-not-known")]
    UnknownSku,
    #[code(404, "ADJUSTMENT_NOT_FOUND")]
    AdjustmentNotFound,
    #[code(409, "INSUFFICIENT_STOCK")]
    Insufficient { available: i64 },
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, StockError>;

/// Every method that takes an organization sees only what is that organization's.
pub trait StockStore: Send + Sync + 'static {
    /// Counts the news, and keeps it unless it has later news.
    /// A `published` of `None` leaves that as it was.
    fn learn(
        &self,
        sku: KnownSku,
        published: Option<bool>,
    ) -> impl Future<Output = Result<()>> + Send;
    fn find_sku(&self, id: Uuid) -> impl Future<Output = Result<Option<KnownSku>>> + Send;
    /// A SKU that is not published is found only if the organization has some of it.
    fn find(
        &self,
        organization: Uuid,
        sku_id: Uuid,
    ) -> impl Future<Output = Result<Option<Stock>>> + Send;
    fn page(
        &self,
        organization: Uuid,
        request: &PageRequest,
    ) -> impl Future<Output = Result<Page<Stock>>> + Send;

    fn has_any(&self, organization: Uuid) -> impl Future<Output = Result<bool>> + Send;

    /// Applies [`Levels::plus`] in the transaction that records the adjustment.
    fn adjust(
        &self,
        organization: Uuid,
        change: Change,
    ) -> impl Future<Output = Result<Adjustment>> + Send;
    fn find_adjustment(
        &self,
        organization: Uuid,
        id: Uuid,
    ) -> impl Future<Output = Result<Option<Adjustment>>> + Send;
    fn adjustments(
        &self,
        organization: Uuid,
        sku_id: Option<Uuid>,
        request: &PageRequest,
    ) -> impl Future<Output = Result<Page<Adjustment>>> + Send;
}
