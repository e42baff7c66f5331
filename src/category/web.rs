use sestina::{Caller, Page, PageRequest, Result};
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
        Ok(
            commands::create(&self.0, Placement::new(&body.name, body.parent_id.take()))
                .await?
                .into(),
        )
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
        Ok(commands::place(
            &self.0,
            id,
            Placement::new(&body.name, body.parent_id.take()),
        )
        .await?
        .into())
    }

    async fn delete_category(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::delete(&self.0, id).await?)
    }
}

impl From<Category> for CategoryData {
    fn from(
        Category {
            id,
            placement: Placement { name, parent_id },
            created_at,
            updated_at,
        }: Category,
    ) -> Self {
        Self {
            id,
            name,
            parent_id,
            created_at: created_at.into(),
            updated_at: updated_at.into(),
        }
    }
}
