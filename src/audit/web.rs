use sestina::{
    AuditEntry, AuditSearch, AuditStatus, Caller, FieldChange, Page, PageRequest, Result,
};
use sestina_data::AuditLog;
use uuid::Uuid;

use super::domain::EntryError;
use crate::api::audit::{ChangeData, EntryApi, EntryData, EntryStatus, ListEntriesParams};

pub struct Entries(pub AuditLog);

impl EntryApi for Entries {
    async fn list_entries(
        &self,
        _: Caller,
        params: ListEntriesParams,
        page: PageRequest,
    ) -> Result<Page<EntryData>> {
        let mut search = AuditSearch::default();
        search.resource_id = params.resource_id;
        search.resource_ids = params.resource_ids.unwrap_or_default();
        search.excluded_resource_ids = params.excluded_resource_ids.unwrap_or_default();
        search.action = params.action;
        search.excluded_actions = params.excluded_actions.unwrap_or_default();
        search.entity = params.entity;
        search.username = params.username;
        search.from = params.from.map(Into::into);
        search.to = params.to.map(Into::into);
        search.status = params.status.map(|status| match status {
            EntryStatus::Success => AuditStatus::Success,
            EntryStatus::Refused => AuditStatus::Refused,
            EntryStatus::Failed => AuditStatus::Failed,
        });
        Ok(self.0.page(search, &page).await?.map(Into::into))
    }

    async fn get_entry(&self, _: Caller, id: Uuid) -> Result<EntryData> {
        let found = self.0.fetch_by_id(id).await?;
        Ok(found.ok_or(EntryError::NotFound)?.into())
    }
}

impl From<AuditEntry> for EntryData {
    fn from(entry: AuditEntry) -> Self {
        let change = |(field, FieldChange { old, new })| (field, ChangeData { old, new });
        Self {
            id: entry.id,
            created_at: entry.created_at.into(),
            action: entry.action,
            entity: entry.entity,
            resource_id: entry.resource_id,
            status: match entry.status {
                AuditStatus::Success => EntryStatus::Success,
                AuditStatus::Refused => EntryStatus::Refused,
                AuditStatus::Failed => EntryStatus::Failed,
            },
            error: entry.error,
            user_id: entry.subject,
            username: entry.username,
            organization_id: entry.tenant,
            address: entry.address,
            operation_id: entry.operation_id,
            request_id: entry.request_id,
            changes: entry.changes.into_iter().map(change).collect(),
        }
    }
}
