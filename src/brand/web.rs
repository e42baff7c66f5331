use sestina::{Caller, Error, Result};
use uuid::Uuid;

use super::domain::{Brand, BrandError, BrandStore};
use super::{commands, queries};
use crate::api::catalog::{BrandApi, BrandData, BrandPage, CreateBrandRequest, ListBrandsParams, UpdateBrandRequest};
use crate::common::PageRequest;

pub struct Brands<S>(pub S);

impl<S: BrandStore> BrandApi for Brands<S> {
    async fn list_brands(&self, ListBrandsParams { page, size }: ListBrandsParams) -> Result<BrandPage> {
        let found = queries::list(&self.0, PageRequest { page, size }).await?;
        let (total_count, has_next) = (found.total_count, found.has_next());
        Ok(BrandPage { items: found.items.into_iter().map(Into::into).collect(), page, size, total_count, has_next })
    }

    async fn create_brand(&self, _: Caller, body: CreateBrandRequest) -> Result<BrandData> {
        Ok(commands::create(&self.0, &body.name).await?.into())
    }

    async fn get_brand(&self, id: Uuid) -> Result<BrandData> {
        Ok(queries::get(&self.0, id).await?.into())
    }

    async fn update_brand(&self, _: Caller, id: Uuid, body: UpdateBrandRequest) -> Result<BrandData> {
        Ok(commands::rename(&self.0, id, &body.name).await?.into())
    }

    async fn delete_brand(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::delete(&self.0, id).await?)
    }
}

impl From<Brand> for BrandData {
    fn from(Brand { id, name, created_at, updated_at }: Brand) -> Self {
        Self { id, name, created_at: created_at.into(), updated_at: updated_at.into() }
    }
}

impl From<BrandError> for Error {
    fn from(error: BrandError) -> Self {
        match error {
            BrandError::NotFound => Self::not_found("BRAND_NOT_FOUND", error.to_string()),
            BrandError::NameTaken => Self::bad_request("BRAND_EXISTS", error.to_string()),
            BrandError::Fault(fault) => fault.into(),
        }
    }
}
