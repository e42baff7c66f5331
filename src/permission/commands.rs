use sestina::Caller;
use uuid::Uuid;

use super::domain::{Permission, PermissionError, PermissionStore, Result};
use super::queries;
use crate::common::{organization_of, require_membership, require_permission};

pub async fn register(store: &impl PermissionStore, names: &[&str]) -> Result<()> {
    store.register(names).await
}

pub async fn create(
    store: &impl PermissionStore,
    name: String,
    description: Option<String>,
) -> Result<Permission> {
    store.insert(name, description).await
}

pub async fn describe(
    store: &impl PermissionStore,
    id: Uuid,
    description: Option<String>,
) -> Result<Permission> {
    store.describe(id, description).await
}

pub async fn delete(store: &impl PermissionStore, caller: &Caller, id: Uuid) -> Result<()> {
    let permission = queries::get(store, id).await?;
    require_permission(caller, &permission.name)?;
    if permission.built_in {
        return Err(PermissionError::BuiltIn);
    }
    // Each of its holders loses it.
    if let Some(other) = store
        .other_holder(&permission.name, organization_of(caller))
        .await?
    {
        require_membership(caller, &other.to_string())?;
    }
    store.delete(id).await
}
