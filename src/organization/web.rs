use sestina::{Caller, Page, PageRequest, Result, mapping};
use uuid::Uuid;

use super::domain::{Organization, OrganizationStore};
use super::{commands, queries};
use crate::api::iam::{
    CreateOrganizationRequest, OrganizationApi, OrganizationData, UpdateOrganizationRequest,
};

pub struct Organizations<S>(pub S);

impl<S: OrganizationStore> OrganizationApi for Organizations<S> {
    async fn list_organizations(
        &self,
        _: Caller,
        page: PageRequest,
    ) -> Result<Page<OrganizationData>> {
        Ok(queries::list(&self.0, &page).await?.map(Into::into))
    }

    async fn create_organization(
        &self,
        _: Caller,
        body: CreateOrganizationRequest,
    ) -> Result<OrganizationData> {
        Ok(commands::create(&self.0, &body.name).await?.into())
    }

    async fn get_organization(&self, _: Caller, id: Uuid) -> Result<OrganizationData> {
        Ok(queries::get(&self.0, id).await?.into())
    }

    async fn update_organization(
        &self,
        _: Caller,
        id: Uuid,
        body: UpdateOrganizationRequest,
    ) -> Result<OrganizationData> {
        Ok(commands::rename(&self.0, id, &body.name).await?.into())
    }

    async fn delete_organization(&self, _: Caller, id: Uuid) -> Result<()> {
        Ok(commands::delete(&self.0, id).await?)
    }
}

mapping!(Organization => OrganizationData);
