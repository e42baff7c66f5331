use sestina::{Caller, Page, PageRequest, Result};
use uuid::Uuid;

use super::domain::{Adjustment, Change, KnownSku, Levels, Stock, StockError, StockStore};
use super::{commands, queries};
use crate::api::inventory::{
    AdjustmentApi, AdjustmentData, CreateAdjustmentParams, CreateAdjustmentRequest,
    ListAdjustmentsParams, StockApi, StockData,
};

pub struct Stocks<S>(pub S);

/// No request can name an organization, so none can reach another's stock.
pub fn organization(caller: &Caller) -> Result<Uuid> {
    Ok(caller
        .tenant()
        .and_then(|tenant| tenant.parse().ok())
        .ok_or(StockError::NoOrganization)?)
}

impl<S: StockStore> StockApi for Stocks<S> {
    async fn list_stock(&self, caller: Caller, page: PageRequest) -> Result<Page<StockData>> {
        Ok(queries::list(&self.0, organization(&caller)?, &page)
            .await?
            .map(Into::into))
    }

    async fn get_stock(&self, caller: Caller, sku_id: Uuid) -> Result<StockData> {
        Ok(queries::get(&self.0, organization(&caller)?, sku_id)
            .await?
            .into())
    }
}

impl<S: StockStore> AdjustmentApi for Stocks<S> {
    async fn list_adjustments(
        &self,
        caller: Caller,
        params: ListAdjustmentsParams,
        page: PageRequest,
    ) -> Result<Page<AdjustmentData>> {
        Ok(
            queries::adjustments(&self.0, organization(&caller)?, params.sku_id, &page)
                .await?
                .map(Into::into),
        )
    }

    async fn create_adjustment(
        &self,
        caller: Caller,
        _: CreateAdjustmentParams,
        CreateAdjustmentRequest {
            sku_id,
            quantity,
            reason,
        }: CreateAdjustmentRequest,
    ) -> Result<AdjustmentData> {
        Ok(commands::adjust(
            &self.0,
            organization(&caller)?,
            Change {
                sku_id,
                quantity,
                reason,
            },
        )
        .await?
        .into())
    }

    async fn get_adjustment(&self, caller: Caller, id: Uuid) -> Result<AdjustmentData> {
        Ok(queries::adjustment(&self.0, organization(&caller)?, id)
            .await?
            .into())
    }
}

impl From<Stock> for StockData {
    fn from(
        Stock {
            sku:
                KnownSku {
                    id,
                    code,
                    withdrawn,
                    ..
                },
            revision,
            levels,
        }: Stock,
    ) -> Self {
        let Levels { on_hand, reserved } = levels;
        Self {
            sku_id: id,
            code,
            withdrawn,
            revision,
            on_hand,
            reserved,
            available: levels.available(),
        }
    }
}

impl From<Adjustment> for AdjustmentData {
    fn from(
        Adjustment {
            id,
            change:
                Change {
                    sku_id,
                    quantity,
                    reason,
                },
            created_at,
        }: Adjustment,
    ) -> Self {
        Self {
            id,
            sku_id,
            quantity,
            reason,
            created_at: created_at.into(),
        }
    }
}
