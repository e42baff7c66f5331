use sestina::{Caller, Page, PageRequest, Result, mapping};
use uuid::Uuid;

use super::domain::{Adjustment, Change, Levels, Stock, StockError, StockStore};
use super::{commands, queries};
use crate::api::inventory::{
    AdjustmentApi, AdjustmentData, CreateAdjustmentParams, CreateAdjustmentRequest, HoldingsData,
    ListAdjustmentsParams, StockApi, StockData,
};
use crate::common::organization_of;

pub struct Stocks<S>(pub S);

/// No request can name an organization, so none can reach another's stock.
pub fn organization(caller: &Caller) -> Result<Uuid> {
    Ok(organization_of(caller).ok_or(StockError::NoOrganization)?)
}

impl<S: StockStore> StockApi for Stocks<S> {
    async fn list_stock(&self, caller: Caller, page: PageRequest) -> Result<Page<StockData>> {
        let organization = organization(&caller)?;
        let stock = queries::list(&self.0, organization, &page).await?;
        Ok(stock.map(Into::into))
    }

    async fn get_stock(&self, caller: Caller, sku_id: Uuid) -> Result<StockData> {
        let organization = organization(&caller)?;
        let stock = queries::get(&self.0, organization, sku_id).await?;
        Ok(stock.into())
    }

    async fn get_holdings(&self, _: Caller, id: Uuid) -> Result<HoldingsData> {
        let has_stock = queries::has_any(&self.0, id).await?;
        Ok(HoldingsData { has_stock })
    }
}

impl<S: StockStore> AdjustmentApi for Stocks<S> {
    async fn list_adjustments(
        &self,
        caller: Caller,
        params: ListAdjustmentsParams,
        page: PageRequest,
    ) -> Result<Page<AdjustmentData>> {
        let organization = organization(&caller)?;
        let adjustments = queries::adjustments(&self.0, organization, params.sku_id, &page).await?;
        Ok(adjustments.map(Into::into))
    }

    async fn create_adjustment(
        &self,
        caller: Caller,
        _: CreateAdjustmentParams,
        body: CreateAdjustmentRequest,
    ) -> Result<AdjustmentData> {
        let organization = organization(&caller)?;
        let change = Change {
            sku_id: body.sku_id,
            quantity: body.quantity,
            reason: body.reason,
        };
        let adjustment = commands::adjust(&self.0, organization, change).await?;
        Ok(adjustment.into())
    }

    async fn get_adjustment(&self, caller: Caller, id: Uuid) -> Result<AdjustmentData> {
        let organization = organization(&caller)?;
        let adjustment = queries::adjustment(&self.0, organization, id).await?;
        Ok(adjustment.into())
    }
}

mapping!(|stock: Stock| StockData {
    sku_id: stock.sku.id,
    revision: stock.revision,
    available: stock.levels.available(),
    ..(stock.levels as Levels, stock.sku)
});
mapping!(|adjustment: Adjustment| AdjustmentData {
    ..(adjustment.change as Change, adjustment)
});
