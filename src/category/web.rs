use sestina::{Caller, Page, PageRequest, Result, mapping};
use uuid::Uuid;

use super::domain::{Category, CategoryStore, Placement};
use super::{commands, queries};
use crate::api::catalog::{
    CategoryApi, CategoryData, CreateCategoryRequest, UpdateCategoryRequest,
};

pub struct Categories<S>(pub S);

impl<S: CategoryStore> CategoryApi for Categories<S> {
    async fn list_categories(&self, page: PageRequest) -> Result<Page<CategoryData>> {
        Ok(queries::list(&self.0, &page).await?.map(Into::into))
    }

    async fn create_category(
        &self,
        _: Caller,
        body: CreateCategoryRequest,
    ) -> Result<CategoryData> {
        let placement = Placement::new(&body.name, body.parent_id.take());
        let category = commands::create(&self.0, placement).await?;
        Ok(category.into())
    }

    async fn get_category(&self, id: Uuid) -> Result<CategoryData> {
        Ok(queries::get(&self.0, id).await?.into())
    }

    async fn update_category(
        &self,
        _: Caller,
        id: Uuid,
        body: UpdateCategoryRequest,
    ) -> Result<CategoryData> {
        let placement = Placement::new(&body.name, body.parent_id.take());
        let category = commands::place(&self.0, id, placement).await?;
        Ok(category.into())
    }

    async fn delete_category(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::delete(&self.0, id).await?)
    }
}

mapping!(|category: Category| CategoryData {
    ..(category.placement as Placement, category)
});
