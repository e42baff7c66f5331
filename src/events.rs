//! What the services tell each other. An event outlives the release that wrote it, so add only
//! optional fields.

use rust_decimal::Decimal;
use serde::{Deserialize, Serialize};
use sestina::Fields;
use sestina_data::outbox::Event;
use uuid::Uuid;

/// A SKU was added, changed or withdrawn, or its product was published or hidden. It holds the whole of it, so the latest one alone is
/// enough.
#[derive(Serialize, Deserialize, Fields)]
#[serde(rename_all = "camelCase")]
pub struct SkuChanged {
    pub id: Uuid,
    pub product_id: Uuid,
    pub code: String,
    pub price: Decimal,
    pub withdrawn: bool,
    /// Whether its product is published. `None` leaves that as it was.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub published: Option<bool>,
}

impl Event for SkuChanged {
    const TOPIC: &str = "catalog.sku.changed";

    fn aggregate(&self) -> String {
        format!("sku/{}", self.id)
    }
}
