use sestina::{convert, mapping};
use sestina_data::{Changes, Db, Filter, Page, PageRequest, Transaction};
use uuid::Uuid;

use super::domain::{Offer, Result, Sku, SkuStore};
use crate::events::SkuChanged;
use crate::product::domain::{MOST_SKUS, ProductError};
use crate::tables::{NewSkuRow, ProductRow, SkuRow};

pub struct SqlSkus(pub Db);

/// Returns how many there were.
pub async fn withdraw_all(
    transaction: &Transaction,
    which: Filter<SkuRow>,
) -> sestina_data::Result<u64> {
    let skus = transaction.repo::<SkuRow>();
    for sku in skus.filter(which.clone()).for_update().fetch_all().await? {
        transaction
            .publish(&SkuChanged {
                withdrawn: true,
                ..SkuChanged::from(&sku)
            })
            .await?;
    }
    skus.filter(which).soft_delete().await
}

/// Tells of each SKU of a product that was published or hidden.
pub async fn announce_all(
    transaction: &Transaction,
    product: &ProductRow,
) -> sestina_data::Result<()> {
    let skus = transaction.repo().filter(SkuRow::PRODUCT_ID.eq(product.id));
    for sku in skus.for_update().fetch_all().await? {
        let published = Some(product.published);
        transaction
            .publish(&SkuChanged {
                published,
                ..SkuChanged::from(&sku)
            })
            .await?;
    }
    Ok(())
}

/// The SKU's row must be locked. Then either this reads its product's latest change, or that change
/// tells of the SKU after this.
async fn announce(transaction: &Transaction, sku: &SkuRow) -> sestina_data::Result<()> {
    let product = transaction
        .repo::<ProductRow>()
        .fetch_by_id(sku.product_id)
        .await?;
    let published = product.map(|product| product.published);
    transaction
        .publish(&SkuChanged {
            published,
            ..SkuChanged::from(sku)
        })
        .await
}

impl SqlSkus {
    /// Publishes every SKU as it is now, also those that are withdrawn. Returns how many.
    pub async fn republish(&self) -> sestina_data::Result<u64> {
        let mut count = 0;
        let mut after = Uuid::nil();
        loop {
            let transaction = self.0.begin().await?;
            let next = transaction
                .repo()
                .filter(SkuRow::ID.gt(after))
                .with_deleted()
                .order_by(SkuRow::ID.asc());
            let Some(sku) = next.for_update().fetch_first().await? else {
                return Ok(count);
            };
            announce(&transaction, &sku).await?;
            transaction.commit().await?;
            (count, after) = (count + 1, sku.id);
        }
    }
}

impl SkuStore for SqlSkus {
    async fn insert(&self, product_id: Uuid, Offer { code, price }: Offer) -> Result<Sku> {
        let transaction = self.0.begin().await?;
        transaction
            .repo::<ProductRow>()
            .by_id(product_id)
            .for_update()
            .fetch_one()
            .await?
            .ok_or(ProductError::NotFound)?;
        let skus = transaction.repo::<SkuRow>();
        let siblings = skus.filter(SkuRow::PRODUCT_ID.eq(product_id));
        if siblings.count().await? >= MOST_SKUS.into() {
            return Err(ProductError::Full { most: MOST_SKUS }.into());
        }

        let new = NewSkuRow {
            product_id,
            code_key: skus
                .all()
                .name_key_for(SkuRow::CODE_KEY, &code, None)
                .await?,
            code,
            price,
        };
        let sku = skus.insert(new).await?;
        announce(&transaction, &sku).await?;
        transaction.commit().await?;
        Ok(sku.into())
    }

    async fn replace(&self, id: Uuid, Offer { code, price }: Offer) -> Result<Sku> {
        let all = self.0.repo::<SkuRow>().all();
        let key = all.name_key_for(SkuRow::CODE_KEY, &code, Some(id)).await?;
        let changes = Changes::new()
            .set(SkuRow::CODE, &code)
            .set(SkuRow::CODE_KEY, key);
        let transaction = self.0.begin().await?;
        let sku = transaction
            .repo::<SkuRow>()
            .modify(id, changes.set(SkuRow::PRICE, price))
            .await?;
        announce(&transaction, &sku).await?;
        transaction.commit().await?;
        Ok(sku.into())
    }

    async fn withdraw(&self, id: Uuid) -> Result<bool> {
        let transaction = self.0.begin().await?;
        let withdrawn = withdraw_all(&transaction, SkuRow::ID.eq(id)).await?;
        transaction.commit().await?;
        Ok(withdrawn > 0)
    }

    async fn find(&self, id: Uuid) -> Result<Option<Sku>> {
        let skus = self.0.repo::<SkuRow>();
        Ok(skus.fetch_by_id(id).await?.map(Into::into))
    }

    async fn page(&self, product_id: Uuid, request: &PageRequest) -> Result<Page<Sku>> {
        let skus = self
            .0
            .repo()
            .filter(SkuRow::PRODUCT_ID.eq(product_id))
            .sort_field("code", SkuRow::CODE_KEY);
        Ok(skus.page(request).await?.map(Into::into))
    }
}

mapping!(|row: SkuRow| Sku {
    offer: convert!(Offer { ..row }),
    ..row
});
mapping!(|row: &SkuRow| SkuChanged {
    code: row.code.clone(),
    withdrawn: row.deleted_at.is_some(),
    published: None,
    ..row
});
