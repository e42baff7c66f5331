use sestina::{Caller, Page, PageRequest, Result, mapping};
use uuid::Uuid;

use super::domain::{Brand, BrandStore};
use super::{commands, queries};
use crate::api::catalog::{BrandApi, BrandData, CreateBrandRequest, UpdateBrandRequest};

pub struct Brands<S>(pub S);

impl<S: BrandStore> BrandApi for Brands<S> {
    async fn list_brands(&self, page: PageRequest) -> Result<Page<BrandData>> {
        Ok(queries::list(&self.0, &page).await?.map(Into::into))
    }

    async fn create_brand(&self, _: Caller, body: CreateBrandRequest) -> Result<BrandData> {
        Ok(commands::create(&self.0, &body.name).await?.into())
    }

    async fn get_brand(&self, id: Uuid) -> Result<BrandData> {
        Ok(queries::get(&self.0, id).await?.into())
    }

    async fn update_brand(
        &self,
        _: Caller,
        id: Uuid,
        body: UpdateBrandRequest,
    ) -> Result<BrandData> {
        Ok(commands::rename(&self.0, id, &body.name).await?.into())
    }

    async fn delete_brand(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::delete(&self.0, id).await?)
    }
}

mapping!(Brand => BrandData);
