use sestina_data::{Changes, Db, Page, PageRequest, StoreError, StoreErrorKind};
use uuid::Uuid;

use super::domain::{Offer, Result, Sku, SkuError, SkuStore};
use crate::common::name_key;
use crate::product::domain::ProductError;
use crate::tables::{NewSkuRow, ProductRow, SkuRow};

pub struct SqlSkus(pub Db);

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
        let new = NewSkuRow { product_id, code_key: name_key(&code), code, price };
        let sku = transaction.repo::<SkuRow>().insert(new).await?;
        transaction.commit().await?;
        Ok(sku.into())
    }

    async fn replace(&self, id: Uuid, Offer { code, price }: Offer) -> Result<Sku> {
        let changes = Changes::new().set(SkuRow::CODE, &code).set(SkuRow::CODE_KEY, name_key(&code));
        Ok(self.0.repo::<SkuRow>().modify(id, changes.set(SkuRow::PRICE, price)).await?.into())
    }

    async fn withdraw(&self, id: Uuid) -> Result<bool> {
        Ok(self.0.repo::<SkuRow>().soft_delete(id).await?)
    }

    async fn find(&self, id: Uuid) -> Result<Option<Sku>> {
        Ok(self.0.repo::<SkuRow>().fetch_by_id(id).await?.map(Into::into))
    }

    async fn page(&self, product_id: Uuid, request: &PageRequest) -> Result<Page<Sku>> {
        let skus = self.0.repo().filter(SkuRow::PRODUCT_ID.eq(product_id)).sort_field("code", SkuRow::CODE_KEY);
        Ok(skus.page(request).await?.map(Into::into))
    }
}

impl From<SkuRow> for Sku {
    fn from(SkuRow { id, product_id, code, price, created_at, updated_at, .. }: SkuRow) -> Self {
        Self { id, product_id, offer: Offer { code, price }, created_at, updated_at }
    }
}

impl From<StoreError> for SkuError {
    fn from(error: StoreError) -> Self {
        match error.kind() {
            StoreErrorKind::NotFound => Self::NotFound,
            StoreErrorKind::Unique => Self::CodeTaken,
            _ => Self::Store(error),
        }
    }
}
