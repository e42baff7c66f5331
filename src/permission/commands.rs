use sestina::{Audit, Caller};
use uuid::Uuid;

use super::domain::{Permission, PermissionError, PermissionStore, Result};
use super::queries;
use crate::common::require_permission;

pub async fn register(store: &impl PermissionStore, names: &[&str]) -> Result<()> {
    store.register(names).await
}

pub async fn create(
    store: &impl PermissionStore,
    name: String,
    description: Option<String>,
) -> Result<Permission> {
    Audit::change("name", (), &name);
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
    Audit::change("name", &permission.name, ());
    if permission.built_in {
        Err(PermissionError::BuiltIn)
    } else {
        store.delete(id).await
    }
}
