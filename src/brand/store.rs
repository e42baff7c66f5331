use sestina::mapping;
use sestina_data::{Changes, Db, Page, PageRequest};
use uuid::Uuid;

use super::domain::{Brand, BrandStore, Result};
use crate::tables::{BrandRow, NewBrandRow};

pub struct SqlBrands(pub Db);

impl SqlBrands {
    async fn key_for(&self, name: &str, own: Option<Uuid>) -> Result<String> {
        let all = self.0.repo::<BrandRow>().all();
        Ok(all.name_key_for(BrandRow::NAME_KEY, name, own).await?)
    }
}

impl BrandStore for SqlBrands {
    async fn insert(&self, name: &str) -> Result<Brand> {
        let new = NewBrandRow {
            name: name.to_owned(),
            name_key: self.key_for(name, None).await?,
        };
        Ok(self.0.repo::<BrandRow>().insert(new).await?.into())
    }

    async fn rename(&self, id: Uuid, name: &str) -> Result<Brand> {
        let changes = Changes::new()
            .set(BrandRow::NAME, name)
            .set(BrandRow::NAME_KEY, self.key_for(name, Some(id)).await?);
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
