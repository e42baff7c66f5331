use sestina::{Caller, Page, PageRequest, Result, mapping};
use uuid::Uuid;

use super::domain::{Holdings, Organization, OrganizationStore};
use super::{commands, queries};
use crate::api::iam::{
    CreateOrganizationRequest, OrganizationApi, OrganizationData, UpdateOrganizationRequest,
};

pub struct Organizations<S, H> {
    pub store: S,
    pub inventory: H,
}

impl<S: OrganizationStore, H: Holdings> OrganizationApi for Organizations<S, H> {
    async fn list_organizations(
        &self,
        _: Caller,
        page: PageRequest,
    ) -> Result<Page<OrganizationData>> {
        Ok(queries::list(&self.store, &page).await?.map(Into::into))
    }

    async fn create_organization(
        &self,
        _: Caller,
        body: CreateOrganizationRequest,
    ) -> Result<OrganizationData> {
        Ok(commands::create(&self.store, &body.name).await?.into())
    }

    async fn get_organization(&self, _: Caller, id: Uuid) -> Result<OrganizationData> {
        Ok(queries::get(&self.store, id).await?.into())
    }

    async fn update_organization(
        &self,
        _: Caller,
        id: Uuid,
        body: UpdateOrganizationRequest,
    ) -> Result<OrganizationData> {
        Ok(commands::rename(&self.store, id, &body.name).await?.into())
    }

    async fn delete_organization(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::delete(&self.store, &self.inventory, id).await?)
    }
}

mapping!(Organization => OrganizationData);
