use sestina::mapping;
use sestina_data::{Changes, Db, Page, PageRequest, Projection};
use uuid::Uuid;

use super::domain::{Assignment, Result, Rights, Role, RoleError, RoleStore};
use super::hierarchy;
use crate::common::ADMIN_ROLE;
use crate::tables::{
    NewRoleInclusionRow, NewRolePermissionRow, NewRoleRow, RoleInclusionRow, RolePermissionRow,
    RoleRow,
};

#[derive(Clone)]
pub struct SqlRoles(pub Db);

#[derive(Projection)]
#[projection(from = RoleRow)]
struct RoleWithGrants {
    #[projection(whole)]
    role: RoleRow,
    #[many(RoleRow::NAME = RolePermissionRow::ROLE, of = RolePermissionRow::PERMISSION)]
    permissions: Vec<String>,
    #[many(RoleRow::NAME = RoleInclusionRow::ROLE, of = RoleInclusionRow::INCLUDED)]
    includes: Vec<String>,
}

impl RoleStore for SqlRoles {
    async fn insert(&self, name: String, description: Option<String>) -> Result<Role> {
        let role = self
            .0
            .repo::<RoleRow>()
            .insert(NewRoleRow {
                name,
                description,
                built_in: false,
            })
            .await?;
        Ok(RoleWithGrants {
            role,
            permissions: Vec::new(),
            includes: Vec::new(),
        }
        .into())
    }

    async fn register(&self, names: &[String]) -> Result<()> {
        let new = |name: &String| NewRoleRow {
            name: name.clone(),
            description: None,
            built_in: true,
        };
        self.0
            .repo::<RoleRow>()
            .insert_all_skipping_duplicates(names.iter().map(new))
            .await?;
        let made_by_hand = self
            .0
            .repo()
            .filter(RoleRow::NAME.is_in(names).and(RoleRow::BUILT_IN.eq(false)));
        made_by_hand
            .modify(Changes::new().set(RoleRow::BUILT_IN, true))
            .await?;
        Ok(())
    }

    async fn describe(&self, id: Uuid, description: Option<String>) -> Result<()> {
        self.0
            .repo()
            .modify(id, Changes::new().set(RoleRow::DESCRIPTION, description))
            .await?;
        Ok(())
    }

    async fn delete(&self, id: Uuid) -> Result<()> {
        let existed = self.0.repo::<RoleRow>().hard_delete(id).await?;
        if !existed {
            return Err(RoleError::NotFound);
        }
        Ok(())
    }

    async fn set_permission(&self, role: &str, permission: &str, how: Assignment) -> Result<()> {
        let transaction = self.0.begin().await?;
        let links = transaction.repo::<RolePermissionRow>();
        let key = (role.to_owned(), permission.to_owned());
        let is_changed = match how {
            Assignment::Grant => {
                links
                    .insert_all_skipping_duplicates([NewRolePermissionRow {
                        role: key.0,
                        permission: key.1,
                    }])
                    .await?
                    > 0
            }
            Assignment::Revoke => links.hard_delete(key).await?,
        };
        if is_changed {
            how.record("permission", permission);
        }
        Ok(transaction.commit().await?)
    }

    async fn set_inclusion(&self, role: &str, included: &str, how: Assignment) -> Result<()> {
        let transaction = self.0.begin().await?;
        // Any one row would do: changes to the hierarchy take turns on it.
        transaction
            .repo()
            .filter(RoleRow::NAME.eq(ADMIN_ROLE))
            .for_update()
            .fetch_one()
            .await?;
        let below = hierarchy::rights(&transaction, &[included.to_owned()]).await?;
        let links = transaction.repo::<RoleInclusionRow>();
        let key = (role.to_owned(), included.to_owned());
        let is_changed = match how {
            Assignment::Grant if below.roles.contains(&key.0) => return Err(RoleError::Cycle),
            Assignment::Grant => {
                links
                    .insert_all_skipping_duplicates([NewRoleInclusionRow {
                        role: key.0,
                        included: key.1,
                    }])
                    .await?
                    > 0
            }
            Assignment::Revoke => links.hard_delete(key).await?,
        };
        if is_changed {
            how.record("includes", included);
        }
        Ok(transaction.commit().await?)
    }

    async fn find(&self, id: Uuid) -> Result<Option<Role>> {
        let roles = self.0.repo::<RoleRow>();
        let found = roles
            .by_id(id)
            .select::<RoleWithGrants>()
            .fetch_one()
            .await?;
        Ok(found.map(Into::into))
    }

    async fn exists(&self, name: &str) -> Result<bool> {
        let named = self.0.repo().filter(RoleRow::NAME.eq(name));
        Ok(named.exists().await?)
    }

    async fn names(&self) -> Result<Vec<String>> {
        Ok(self.0.repo().all().fetch_distinct(RoleRow::NAME).await?)
    }

    async fn rights(&self, names: &[String]) -> Result<Rights> {
        Ok(hierarchy::rights(&self.0, names).await?)
    }

    async fn other_holder(&self, role: &str, own: Option<Uuid>) -> Result<Option<Uuid>> {
        Ok(hierarchy::other_holder(&self.0, vec![role.to_owned()], own).await?)
    }

    async fn page(&self, request: &PageRequest) -> Result<Page<Role>> {
        let roles = self.0.repo::<RoleRow>();
        let page = roles.all().select::<RoleWithGrants>().page(request).await?;
        Ok(page.map(Into::into))
    }
}

mapping!(|found: RoleWithGrants| Role {
    permissions: found.permissions,
    includes: found.includes,
    ..found.role
});
