use uuid::Uuid;

use super::domain::{Holdings, Organization, OrganizationError, OrganizationStore, Result};

pub async fn create(store: &impl OrganizationStore, name: &str) -> Result<Organization> {
    store.insert(name.trim()).await
}

pub async fn rename(store: &impl OrganizationStore, id: Uuid, name: &str) -> Result<Organization> {
    store.rename(id, name.trim()).await
}

/// Only a member can add stock, and an organization with members can't be deleted either.
pub async fn delete(
    store: &impl OrganizationStore,
    inventory: &impl Holdings,
    id: Uuid,
) -> Result<()> {
    if inventory.has_stock(id).await? {
        return Err(OrganizationError::HasStock);
    }
    let existed = store.delete(id).await?;
    if !existed {
        return Err(OrganizationError::NotFound);
    }
    Ok(())
}
