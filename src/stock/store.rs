use sestina::{convert, mapping};
use sestina_data::{
    Changes, Db, Filter, Page, PageRequest, Projection, Transaction, name_key, optional,
};
use uuid::Uuid;

use super::domain::{Adjustment, Change, KnownSku, Levels, Result, Stock, StockError, StockStore};
use crate::tables::{
    AdjustmentRow, KnownSkuRow, NewAdjustmentRow, NewKnownSkuRow, NewStockRow, StockRow,
};

pub struct SqlStock(pub Db);

#[derive(Projection)]
#[projection(from = KnownSkuRow)]
struct SkuWithStock {
    #[projection(whole)]
    sku: KnownSkuRow,
    #[one(KnownSkuRow::ID = StockRow::SKU_ID)]
    stock: Option<StockRow>,
}

/// The one place where stock changes. The row stays locked until the transaction ends, so nothing
/// is promised twice.
pub async fn change_levels(
    transaction: &Transaction,
    organization: Uuid,
    sku_id: Uuid,
    change: Levels,
) -> Result<()> {
    let stock = transaction.tenant(organization).repo::<StockRow>();
    stock
        .insert_all_skipping_duplicates([NewStockRow {
            sku_id,
            on_hand: 0,
            reserved: 0,
        }])
        .await?;
    let row = stock
        .by_id(sku_id)
        .for_update()
        .fetch_one()
        .await?
        .ok_or(StockError::UnknownSku)?;
    let Levels { on_hand, reserved } = Levels::from(row).plus(change)?;
    stock
        .by_id(sku_id)
        .modify(
            Changes::new()
                .set(StockRow::ON_HAND, on_hand)
                .set(StockRow::RESERVED, reserved),
        )
        .await?;
    Ok(())
}

impl SqlStock {
    fn is_on_hand(&self, organization: Uuid) -> Filter<KnownSkuRow> {
        let on_hand = self
            .0
            .tenant(organization)
            .repo()
            .filter(StockRow::ON_HAND.gt(0));
        KnownSkuRow::ID.has_match_in(on_hand.values(StockRow::SKU_ID))
    }
}

impl StockStore for SqlStock {
    async fn learn(
        &self,
        KnownSku {
            id,
            code,
            withdrawn,
            as_of,
        }: KnownSku,
        published: Option<bool>,
    ) -> Result<()> {
        let unpublished = published.map(|published| !published);
        let transaction = self.0.begin().await?;
        let skus = transaction.repo::<KnownSkuRow>();
        let code_key = name_key(&code);
        if skus.by_id(id).increment(KnownSkuRow::REVISION, 1).await? == 0 {
            skus.insert((
                id,
                NewKnownSkuRow {
                    code,
                    code_key,
                    withdrawn,
                    as_of,
                    revision: 1,
                    unpublished,
                },
            ))
            .await?;
        } else {
            let news = Changes::new()
                .set(KnownSkuRow::CODE, code)
                .set(KnownSkuRow::CODE_KEY, code_key)
                .set(KnownSkuRow::WITHDRAWN, withdrawn)
                .set_if_given(KnownSkuRow::UNPUBLISHED, unpublished)
                .set(KnownSkuRow::AS_OF, as_of);
            skus.by_id(id)
                .filter(KnownSkuRow::AS_OF.lt(as_of))
                .modify(news)
                .await?;
        }
        Ok(transaction.commit().await?)
    }

    async fn find_sku(&self, id: Uuid) -> Result<Option<KnownSku>> {
        let skus = self.0.repo::<KnownSkuRow>();
        Ok(skus.fetch_by_id(id).await?.map(Into::into))
    }

    async fn find(&self, organization: Uuid, sku_id: Uuid) -> Result<Option<Stock>> {
        let sku = self
            .0
            .tenant(organization)
            .repo::<KnownSkuRow>()
            .by_id(sku_id)
            .filter(
                KnownSkuRow::UNPUBLISHED
                    .eq(false)
                    .or(self.is_on_hand(organization)),
            );
        Ok(sku
            .select::<SkuWithStock>()
            .fetch_one()
            .await?
            .map(Into::into))
    }

    async fn page(&self, organization: Uuid, request: &PageRequest) -> Result<Page<Stock>> {
        let own = self.0.tenant(organization);
        let is_on_offer = KnownSkuRow::WITHDRAWN
            .eq(false)
            .and(KnownSkuRow::UNPUBLISHED.eq(false));
        let is_listed = is_on_offer.or(self.is_on_hand(organization));

        let skus = own
            .repo()
            .filter(is_listed)
            .sort_field("code", KnownSkuRow::CODE_KEY);
        let page = skus.select::<SkuWithStock>().page(request).await?;
        Ok(page.map(Into::into))
    }

    async fn has_any(&self, organization: Uuid) -> Result<bool> {
        let stock = self.0.tenant(organization).repo();
        Ok(stock.filter(StockRow::ON_HAND.gt(0)).exists().await?)
    }

    async fn adjust(
        &self,
        organization: Uuid,
        Change {
            sku_id,
            quantity,
            reason,
        }: Change,
    ) -> Result<Adjustment> {
        let transaction = self.0.begin().await?;
        change_levels(
            &transaction,
            organization,
            sku_id,
            Levels {
                on_hand: quantity,
                reserved: 0,
            },
        )
        .await?;
        let adjustments = transaction.tenant(organization).repo::<AdjustmentRow>();
        let adjustment = adjustments
            .insert(NewAdjustmentRow {
                sku_id,
                quantity,
                reason,
            })
            .await?;
        transaction.commit().await?;
        Ok(adjustment.into())
    }

    async fn find_adjustment(&self, organization: Uuid, id: Uuid) -> Result<Option<Adjustment>> {
        let adjustments = self.0.tenant(organization).repo::<AdjustmentRow>();
        Ok(adjustments.fetch_by_id(id).await?.map(Into::into))
    }

    async fn adjustments(
        &self,
        organization: Uuid,
        sku_id: Option<Uuid>,
        request: &PageRequest,
    ) -> Result<Page<Adjustment>> {
        let found = self
            .0
            .tenant(organization)
            .repo()
            .filter(AdjustmentRow::SKU_ID.eq(optional(sku_id)));
        Ok(found.page(request).await?.map(Into::into))
    }
}

mapping!(KnownSkuRow => KnownSku);
mapping!(StockRow => Levels);
mapping!(|row: AdjustmentRow| Adjustment {
    change: convert!(Change { ..row }),
    ..row
});

impl From<SkuWithStock> for Stock {
    fn from(found: SkuWithStock) -> Self {
        Self {
            revision: found.sku.revision,
            sku: found.sku.into(),
            levels: found.stock.map(Into::into).unwrap_or_default(),
        }
    }
}
