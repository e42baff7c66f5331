use sestina::mapping;
use sestina_data::{Changes, Db, Page, PageRequest};
use uuid::Uuid;

use super::domain::{Organization, OrganizationStore, Result};
use crate::tables::{NewOrganizationRow, OrganizationRow};

pub struct SqlOrganizations(pub Db);

impl SqlOrganizations {
    async fn key_for(&self, name: &str, own: Option<Uuid>) -> Result<String> {
        let all = self.0.repo::<OrganizationRow>().all();
        Ok(all
            .name_key_for(OrganizationRow::NAME_KEY, name, own)
            .await?)
    }
}

impl OrganizationStore for SqlOrganizations {
    async fn insert(&self, name: &str) -> Result<Organization> {
        let new = NewOrganizationRow {
            name: name.to_owned(),
            name_key: self.key_for(name, None).await?,
        };
        Ok(self.0.repo::<OrganizationRow>().insert(new).await?.into())
    }

    async fn rename(&self, id: Uuid, name: &str) -> Result<Organization> {
        let changes = Changes::new().set(OrganizationRow::NAME, name).set(
            OrganizationRow::NAME_KEY,
            self.key_for(name, Some(id)).await?,
        );
        let organizations = self.0.repo::<OrganizationRow>();
        let row = organizations.modify(id, changes).await?;
        Ok(row.into())
    }

    async fn delete(&self, id: Uuid) -> Result<bool> {
        Ok(self.0.repo::<OrganizationRow>().hard_delete(id).await?)
    }

    async fn find(&self, id: Uuid) -> Result<Option<Organization>> {
        let organizations = self.0.repo::<OrganizationRow>();
        Ok(organizations.fetch_by_id(id).await?.map(Into::into))
    }

    async fn page(&self, request: &PageRequest) -> Result<Page<Organization>> {
        let organizations = self
            .0
            .repo::<OrganizationRow>()
            .all()
            .sort_field("name", OrganizationRow::NAME_KEY);
        Ok(organizations.page(request).await?.map(Into::into))
    }
}

mapping!(OrganizationRow => Organization);
