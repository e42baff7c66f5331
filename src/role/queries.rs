use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{Result, Rights, Role, RoleError, RoleStore};
use crate::common::{ADMIN_ROLE, INTERNAL_ROLE};
use crate::permission;
use crate::permission::domain::PermissionStore;

pub async fn get(store: &impl RoleStore, id: Uuid) -> Result<Role> {
    store.find(id).await?.ok_or(RoleError::NotFound)
}

pub async fn require(store: &impl RoleStore, name: &str) -> Result<()> {
    let exists = store.exists(name).await?;
    if !exists {
        return Err(RoleError::NotFound);
    }
    Ok(())
}

pub async fn list(store: &impl RoleStore, request: &PageRequest) -> Result<Page<Role>> {
    store.page(request).await
}

/// Each list is sorted.
pub async fn rights_of(
    store: &impl RoleStore,
    permissions: &impl PermissionStore,
    roles: &[String],
) -> Result<Rights> {
    let mut rights = match roles.iter().any(|role| role == ADMIN_ROLE) {
        true => Rights {
            permissions: permission::queries::names(permissions).await?,
            roles: store.names().await?,
        },
        false => store.rights(roles).await?,
    };
    rights.roles.retain(|role| role != INTERNAL_ROLE);
    rights.roles.sort();
    rights.permissions.sort();
    Ok(rights)
}
