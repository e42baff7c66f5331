use sestina::{Caller, Page, PageRequest, RequestHead, Result, mapping};
use uuid::Uuid;

use super::domain::{Offer, Sku, SkuStore};
use super::{commands, queries};
use crate::api::catalog::{CreateSkuRequest, SkuApi, SkuData, UpdateSkuRequest};
use crate::product;
use crate::product::domain::{ProductStore, Visibility};

pub struct Skus<S, P> {
    pub store: S,
    pub products: P,
}

impl<S: SkuStore, P: ProductStore> SkuApi for Skus<S, P> {
    async fn list_skus(
        &self,
        reader: Option<Caller>,
        may_see_unpublished: bool,
        id: Uuid,
        page: PageRequest,
    ) -> Result<Page<SkuData>> {
        let visibility = Visibility::of(reader, may_see_unpublished);
        let skus = queries::list(&self.store, &self.products, id, &visibility, &page).await?;
        Ok(skus.map(Into::into))
    }

    async fn create_sku(&self, _: Caller, id: Uuid, body: CreateSkuRequest) -> Result<SkuData> {
        let offer = Offer::new(&body.code, body.price);
        let sku = commands::create(&self.store, id, offer).await?;
        Ok(sku.into())
    }

    async fn get_sku(
        &self,
        reader: Option<Caller>,
        may_see_unpublished: bool,
        id: Uuid,
        sku_id: Uuid,
    ) -> Result<SkuData> {
        let visibility = Visibility::of(reader, may_see_unpublished);
        let sku = queries::get(&self.store, &self.products, id, sku_id, &visibility).await?;
        Ok(sku.into())
    }

    async fn update_sku(
        &self,
        _: Caller,
        id: Uuid,
        sku_id: Uuid,
        body: UpdateSkuRequest,
    ) -> Result<SkuData> {
        let offer = Offer::new(&body.code, body.price);
        let sku = commands::replace(&self.store, &self.products, id, sku_id, offer).await?;
        Ok(sku.into())
    }

    async fn delete_sku(&self, _: Caller, id: Uuid, sku_id: Uuid) -> Result<()> {
        Ok(commands::withdraw(&self.store, &self.products, id, sku_id).await?)
    }

    async fn policy_product_owner(&self, caller: Caller, request: RequestHead) -> Result<bool> {
        let id = request.path_parameter("id").ok();
        Ok(product::queries::is_owned_by(&self.products, id, caller.subject()).await?)
    }
}

mapping!(|sku: Sku| SkuData {
    ..(sku.offer as Offer, sku)
});
