use sestina::{Caller, Page, PageRequest, Result, mapping};
use uuid::Uuid;

use super::domain::{Permission, PermissionStore};
use super::{commands, queries};
use crate::api::iam::{
    CreatePermissionRequest, PermissionApi, PermissionData, UpdatePermissionRequest,
};

pub struct Permissions<S>(pub S);

impl<S: PermissionStore> PermissionApi for Permissions<S> {
    async fn list_permissions(&self, _: Caller, page: PageRequest) -> Result<Page<PermissionData>> {
        Ok(queries::list(&self.0, &page).await?.map(Into::into))
    }

    async fn create_permission(
        &self,
        _: Caller,
        body: CreatePermissionRequest,
    ) -> Result<PermissionData> {
        let description = body.description.take();
        let permission = commands::create(&self.0, body.name, description).await?;
        Ok(permission.into())
    }

    async fn get_permission(&self, _: Caller, id: Uuid) -> Result<PermissionData> {
        Ok(queries::get(&self.0, id).await?.into())
    }

    async fn update_permission(
        &self,
        _: Caller,
        id: Uuid,
        body: UpdatePermissionRequest,
    ) -> Result<PermissionData> {
        let description = body.description.take();
        let permission = commands::describe(&self.0, id, description).await?;
        Ok(permission.into())
    }

    async fn delete_permission(&self, caller: Caller, id: Uuid) -> Result<()> {
        Ok(commands::delete(&self.0, &caller, id).await?)
    }
}

mapping!(Permission => PermissionData);
