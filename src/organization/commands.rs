use sestina::Audit;
use uuid::Uuid;

use super::domain::{Organization, OrganizationError, OrganizationStore, Result};

pub async fn create(store: &impl OrganizationStore, name: &str) -> Result<Organization> {
    Audit::change("name", (), name.trim());
    store.insert(name.trim()).await
}

pub async fn rename(store: &impl OrganizationStore, id: Uuid, name: &str) -> Result<Organization> {
    store.rename(id, name.trim()).await
}

pub async fn delete(store: &impl OrganizationStore, id: Uuid) -> Result<()> {
    let existed = store.delete(id).await?;
    if !existed {
        return Err(OrganizationError::NotFound);
    }
    Ok(())
}
