use sestina::mapping;
use sestina_data::{Changes, Db, Page, PageRequest};
use uuid::Uuid;

use super::domain::{Brand, BrandStore, Result};
use crate::common::name_key;
use crate::tables::{BrandRow, NewBrandRow};

pub struct SqlBrands(pub Db);

impl BrandStore for SqlBrands {
    async fn insert(&self, name: &str) -> Result<Brand> {
        let new = NewBrandRow {
            name: name.to_owned(),
            name_key: name_key(name),
        };
        Ok(self.0.repo::<BrandRow>().insert(new).await?.into())
    }

    async fn rename(&self, id: Uuid, name: &str) -> Result<Brand> {
        let changes = Changes::new()
            .set(BrandRow::NAME, name)
            .set(BrandRow::NAME_KEY, name_key(name));
        Ok(self.0.repo::<BrandRow>().modify(id, changes).await?.into())
    }

    async fn delete(&self, id: Uuid) -> Result<bool> {
        Ok(self.0.repo::<BrandRow>().hard_delete(id).await?)
    }

    async fn find(&self, id: Uuid) -> Result<Option<Brand>> {
        let brands = self.0.repo::<BrandRow>();
        Ok(brands.fetch_by_id(id).await?.map(Into::into))
    }

    async fn page(&self, request: &PageRequest) -> Result<Page<Brand>> {
        let brands = self
            .0
            .repo::<BrandRow>()
            .all()
            .sort_field("name", BrandRow::NAME_KEY);
        Ok(brands.page(request).await?.map(Into::into))
    }
}

mapping!(BrandRow => Brand);
