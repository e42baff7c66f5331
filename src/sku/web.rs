use sestina::{Caller, Page, PageRequest, RequestHead, Result};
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
        Ok(
            queries::list(&self.store, &self.products, id, &visibility, &page)
                .await?
                .map(Into::into),
        )
    }

    async fn create_sku(&self, _: Caller, id: Uuid, body: CreateSkuRequest) -> Result<SkuData> {
        Ok(
            commands::create(&self.store, id, Offer::new(&body.code, body.price))
                .await?
                .into(),
        )
    }

    async fn get_sku(
        &self,
        reader: Option<Caller>,
        may_see_unpublished: bool,
        id: Uuid,
        sku_id: Uuid,
    ) -> Result<SkuData> {
        Ok(queries::get(
            &self.store,
            &self.products,
            id,
            sku_id,
            &Visibility::of(reader, may_see_unpublished),
        )
        .await?
        .into())
    }

    async fn update_sku(
        &self,
        _: Caller,
        id: Uuid,
        sku_id: Uuid,
        body: UpdateSkuRequest,
    ) -> Result<SkuData> {
        Ok(commands::replace(
            &self.store,
            &self.products,
            id,
            sku_id,
            Offer::new(&body.code, body.price),
        )
        .await?
        .into())
    }

    async fn delete_sku(&self, _: Caller, id: Uuid, sku_id: Uuid) -> Result<()> {
        Ok(commands::withdraw(&self.store, &self.products, id, sku_id).await?)
    }

    async fn policy_product_owner(&self, caller: Caller, request: RequestHead) -> Result<bool> {
        Ok(product::queries::is_owned_by(
            &self.products,
            request.path_parameter("id").ok(),
            caller.subject(),
        )
        .await?)
    }
}

impl From<Sku> for SkuData {
    fn from(
        Sku {
            id,
            product_id,
            offer: Offer { code, price },
            created_at,
            updated_at,
        }: Sku,
    ) -> Self {
        Self {
            id,
            product_id,
            code,
            price,
            created_at: created_at.into(),
            updated_at: updated_at.into(),
        }
    }
}
