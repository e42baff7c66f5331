//! Asks the inventory, wherever it runs.

use sestina::{StoreError, StoreErrorKind};
use uuid::Uuid;

use super::domain::{Holdings, Result};
use crate::api::inventory::client::Client;
use crate::messages::catalogs;
use crate::stock::{self, SqlStock};

pub enum Inventory {
    Here(SqlStock),
    Apart(Client),
}

impl Holdings for Inventory {
    async fn has_stock(&self, organization: Uuid) -> Result<bool> {
        match self {
            Self::Here(store) => Ok(stock::queries::has_any(store, organization).await?),
            Self::Apart(client) => {
                let answer = client.get_holdings(organization).await;
                Ok(answer.map_err(unavailable)?.has_stock)
            }
        }
    }
}

/// Even a 401 is about this service, and not about its caller.
fn unavailable(error: sestina::Error) -> StoreError {
    let cause = format!("inventory: {}", catalogs().explain(&error));
    StoreError::new(StoreErrorKind::Unavailable, cause)
}
