use sestina::mapping;
use sestina_data::{Changes, Db, Page, PageRequest, Projection};
use uuid::Uuid;

use super::domain::{Permission, PermissionError, PermissionStore, Result};
use crate::role::hierarchy;
use crate::tables::{NewPermissionRow, PermissionRow, RolePermissionRow};

#[derive(Clone)]
pub struct SqlPermissions(pub Db);

#[derive(Projection)]
#[projection(from = PermissionRow)]
struct Named {
    name: String,
}

impl PermissionStore for SqlPermissions {
    async fn insert(&self, name: String, description: Option<String>) -> Result<Permission> {
        let new = NewPermissionRow {
            name,
            description,
            built_in: false,
        };
        Ok(self.0.repo::<PermissionRow>().insert(new).await?.into())
    }

    async fn register(&self, names: &[&str]) -> Result<()> {
        let permissions = self.0.repo::<PermissionRow>();
        let new = |name: &&str| NewPermissionRow {
            name: (*name).to_owned(),
            description: None,
            built_in: true,
        };
        permissions
            .insert_all_skipping_duplicates(names.iter().map(new))
            .await?;
        let made_by_hand = permissions.filter(
            PermissionRow::NAME
                .is_in(names)
                .and(PermissionRow::BUILT_IN.eq(false)),
        );
        made_by_hand
            .modify(Changes::new().set(PermissionRow::BUILT_IN, true))
            .await?;
        Ok(())
    }

    async fn describe(&self, id: Uuid, description: Option<String>) -> Result<Permission> {
        let changes = Changes::new().set(PermissionRow::DESCRIPTION, description);
        Ok(self.0.repo().modify(id, changes).await?.into())
    }

    async fn delete(&self, id: Uuid) -> Result<()> {
        let existed = self.0.repo::<PermissionRow>().hard_delete(id).await?;
        if !existed {
            return Err(PermissionError::NotFound);
        }
        Ok(())
    }

    async fn find(&self, id: Uuid) -> Result<Option<Permission>> {
        let permissions = self.0.repo::<PermissionRow>();
        Ok(permissions.fetch_by_id(id).await?.map(Into::into))
    }

    async fn exists(&self, name: &str) -> Result<bool> {
        let named = self.0.repo().filter(PermissionRow::NAME.eq(name));
        Ok(named.exists().await?)
    }

    async fn other_holder(&self, name: &str, own: Option<Uuid>) -> Result<Option<Uuid>> {
        let links = self.0.repo().filter(RolePermissionRow::PERMISSION.eq(name));
        let roles = links.fetch_distinct(RolePermissionRow::ROLE).await?;
        Ok(hierarchy::other_holder(&self.0, roles, own).await?)
    }

    async fn names(&self) -> Result<Vec<String>> {
        let all = self
            .0
            .repo::<PermissionRow>()
            .all()
            .select::<Named>()
            .fetch_all()
            .await?;
        Ok(all.into_iter().map(|row| row.name).collect())
    }

    async fn page(&self, request: &PageRequest) -> Result<Page<Permission>> {
        let permissions = self.0.repo::<PermissionRow>();
        let page = permissions.all().page(request).await?;
        Ok(page.map(Into::into))
    }
}

mapping!(PermissionRow => Permission);
