use chrono::{DateTime, Utc};
use rust_decimal::Decimal;
use sestina::{ErrorCode, Fields, Page, PageRequest, StoreError};
use uuid::Uuid;

use crate::product::domain::ProductError;

#[derive(Fields)]
pub struct Sku {
    pub id: Uuid,
    pub product_id: Uuid,
    pub offer: Offer,
    pub created_at: DateTime<Utc>,
    pub updated_at: DateTime<Utc>,
}

/// What a SKU is called, and what it costs.
#[derive(Fields)]
pub struct Offer {
    pub code: String,
    pub price: Decimal,
}

impl Offer {
    pub fn new(code: &str, price: Decimal) -> Self {
        // PostgreSQL's driver sends any zero as `0`, so SQLite is given the same.
        Self {
            code: code.trim().to_owned(),
            price: if price.is_zero() {
                Decimal::ZERO
            } else {
                price
            },
        }
    }
}

#[derive(Debug, ErrorCode)]
pub enum SkuError {
    #[code(404, "SKU_NOT_FOUND", store = NotFound)]
    NotFound,
    #[code(400, "SKU_EXISTS", store = Unique)]
    CodeTaken,
    #[code(from)]
    Product(ProductError),
    #[code(from)]
    Store(StoreError),
}

pub type Result<T> = std::result::Result<T, SkuError>;

pub trait SkuStore: Send + Sync + 'static {
    /// Refuses a missing product in the same transaction, so that no SKU outlives one that is being
    /// withdrawn.
    fn insert(&self, product_id: Uuid, offer: Offer) -> impl Future<Output = Result<Sku>> + Send;
    fn replace(&self, id: Uuid, offer: Offer) -> impl Future<Output = Result<Sku>> + Send;
    /// Returns whether there was such a SKU.
    fn withdraw(&self, id: Uuid) -> impl Future<Output = Result<bool>> + Send;
    fn find(&self, id: Uuid) -> impl Future<Output = Result<Option<Sku>>> + Send;
    fn page(
        &self,
        product_id: Uuid,
        request: &PageRequest,
    ) -> impl Future<Output = Result<Page<Sku>>> + Send;
}
