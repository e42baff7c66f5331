use sestina::{Page, PageRequest};
use uuid::Uuid;

use super::domain::{Organization, OrganizationError, OrganizationStore, Result};

pub async fn get(store: &impl OrganizationStore, id: Uuid) -> Result<Organization> {
    store.find(id).await?.ok_or(OrganizationError::NotFound)
}

pub async fn list(
    store: &impl OrganizationStore,
    request: &PageRequest,
) -> Result<Page<Organization>> {
    store.page(request).await
}
