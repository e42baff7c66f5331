use sestina::Caller;
use uuid::Uuid;

use super::domain::{Assignment, Result, Role, RoleError, RoleStore};
use super::queries;
use crate::common::{
    ADMIN_ROLE, organization_of, require_membership, require_permission, require_role, role_name,
};
use crate::permission;
use crate::permission::domain::PermissionStore;

pub async fn register(store: &impl RoleStore, names: &[&str]) -> Result<()> {
    store
        .register(&Vec::from_iter(names.iter().copied().map(role_name)))
        .await
}

pub async fn create(
    store: &impl RoleStore,
    name: &str,
    description: Option<String>,
) -> Result<Role> {
    store.insert(role_name(name), description).await
}

/// A role is never renamed, or its holders would get whatever a contract gives the new name.
pub async fn describe(
    store: &impl RoleStore,
    id: Uuid,
    description: Option<String>,
) -> Result<Role> {
    store.describe(id, description).await?;
    queries::get(store, id).await
}

pub async fn delete(store: &impl RoleStore, caller: &Caller, id: Uuid) -> Result<()> {
    let role = queries::get(store, id).await?;
    if role.built_in {
        return Err(RoleError::BuiltIn);
    }
    require_role(caller, &role.name)?;
    require_holders(store, caller, &role.name).await?;
    store.delete(id).await
}

pub async fn set_permission(
    store: &impl RoleStore,
    permissions: &impl PermissionStore,
    caller: &Caller,
    id: Uuid,
    permission: &str,
    how: Assignment,
) -> Result<()> {
    let role = queries::get(store, id).await?;
    permission::queries::require(permissions, permission).await?;
    require_permission(caller, permission)?;
    require_holders(store, caller, &role.name).await?;
    store.set_permission(&role.name, permission, how).await
}

pub async fn set_inclusion(
    store: &impl RoleStore,
    caller: &Caller,
    id: Uuid,
    included: &str,
    how: Assignment,
) -> Result<()> {
    let role = queries::get(store, id).await?;
    let included = role_name(included);
    queries::require(store, &included).await?;
    require_role(caller, &included)?;
    // An admin is only ever made directly, so that the last one can be told.
    if included == ADMIN_ROLE {
        return Err(RoleError::Reserved { name: included });
    }
    require_holders(store, caller, &role.name).await?;
    store.set_inclusion(&role.name, &included, how).await
}

/// To change a role is to change what each of its holders has, which needs their membership.
async fn require_holders(store: &impl RoleStore, caller: &Caller, role: &str) -> Result<()> {
    if let Some(other) = store.other_holder(role, organization_of(caller)).await? {
        require_membership(caller, &other.to_string())?;
    }
    Ok(())
}
