use sestina::{Caller, Page, PageRequest, Result, mapping};
use uuid::Uuid;

use super::domain::Assignment::{Grant, Revoke};
use super::domain::{Role, RoleStore};
use super::{commands, queries};
use crate::api::iam::{CreateRoleRequest, RoleApi, RoleData, UpdateRoleRequest};
use crate::permission::domain::PermissionStore;

pub struct Roles<S, P> {
    pub store: S,
    pub permissions: P,
}

impl<S: RoleStore, P: PermissionStore> RoleApi for Roles<S, P> {
    async fn list_roles(&self, _: Caller, page: PageRequest) -> Result<Page<RoleData>> {
        Ok(queries::list(&self.store, &page).await?.map(Into::into))
    }

    async fn create_role(&self, _: Caller, body: CreateRoleRequest) -> Result<RoleData> {
        let description = body.description.take();
        let role = commands::create(&self.store, &body.name, description).await?;
        Ok(role.into())
    }

    async fn get_role(&self, _: Caller, id: Uuid) -> Result<RoleData> {
        Ok(queries::get(&self.store, id).await?.into())
    }

    async fn update_role(&self, _: Caller, id: Uuid, body: UpdateRoleRequest) -> Result<RoleData> {
        let description = body.description.take();
        let role = commands::describe(&self.store, id, description).await?;
        Ok(role.into())
    }

    async fn delete_role(&self, caller: Caller, id: Uuid) -> Result<()> {
        Ok(commands::delete(&self.store, &caller, id).await?)
    }

    async fn grant_permission(&self, caller: Caller, id: Uuid, name: String) -> Result<()> {
        commands::set_permission(&self.store, &self.permissions, &caller, id, &name, Grant).await?;
        Ok(())
    }

    async fn revoke_permission(&self, caller: Caller, id: Uuid, name: String) -> Result<()> {
        commands::set_permission(&self.store, &self.permissions, &caller, id, &name, Revoke)
            .await?;
        Ok(())
    }

    async fn include_role(&self, caller: Caller, id: Uuid, name: String) -> Result<()> {
        Ok(commands::set_inclusion(&self.store, &caller, id, &name, Grant).await?)
    }

    async fn exclude_role(&self, caller: Caller, id: Uuid, name: String) -> Result<()> {
        Ok(commands::set_inclusion(&self.store, &caller, id, &name, Revoke).await?)
    }
}

mapping!(Role => RoleData);
