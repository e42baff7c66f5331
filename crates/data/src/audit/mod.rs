//! Audit entries in the service's own database, so that a change and its entry commit together.

mod archive;

use std::collections::BTreeMap;

use sestina_common::{AuditEntry, AuditSearch, AuditStatus, AuditStore, FieldChange};
use sestina_schema::own_tables::Feature;

use crate::migrate::extras::{self, Extra};
use crate::query::Condition;
use crate::{
    Column, ColumnType, DateTime, Db, Dialect, Entity, Filter, Json, Page, PageRequest, Result,
    Utc, Uuid, optional,
};

/// The table `sestina_audit`. Pass it to `App::audit`. No entry is ever changed, and only
/// [`prune`](Self::prune) removes any.
///
/// ```
/// use sestina_data::{AuditLog, AuditSearch, PageRequest};
///
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let log = AuditLog::open(&db).await?;
///
/// let mut search = AuditSearch::default();
/// search.username = Some("ann".to_owned());
/// let entries = log.page(search, &PageRequest::new(20)).await?;
/// assert_eq!(entries.total_count(), Some(0));
/// # Ok(()) }
/// ```
#[derive(Debug, Clone)]
pub struct AuditLog(Db);

#[derive(Entity)]
#[entity(table = "sestina_audit")]
struct Entry {
    #[column(key)]
    id: Uuid,
    created_at: DateTime<Utc>,
    action: String,
    entity: String,
    resource_id: Option<String>,
    status: Status,
    error: Option<String>,
    subject: Option<String>,
    username: Option<String>,
    tenant: Option<String>,
    address: Option<String>,
    operation_id: Option<String>,
    request_id: Option<String>,
    changes: Json<BTreeMap<String, FieldChange>>,
}

#[derive(ColumnType)]
enum Status {
    Success,
    Refused,
    Failed,
}

impl AuditLog {
    /// Makes the table if it is not there.
    pub async fn open(db: &Db) -> Result<Self> {
        let log = Self(db.with_own_tables(Feature::Audit).await?);
        // From now on, a transaction of an audited request can store its entry before it commits.
        db.own_tables()
            .audit_log
            .get_or_init(|| |db, entry| Box::pin(async move { insert(&db, entry).await }));
        Ok(log)
    }

    /// Adds an index each for a search by action, by entity and by status, unless they are there.
    /// Each entry then costs more to write.
    pub async fn index_searches(self) -> Result<Self> {
        let dialect = self.0.dialect();
        let index = |column: &str| {
            // There the column is a TEXT, of which an index holds only the start.
            let length = if dialect == Dialect::MySql {
                "(100)"
            } else {
                ""
            };
            let name = format!("sestina_audit_by_{column}");
            Extra::index(
                dialect,
                "sestina_audit",
                &name,
                &format!("{column}{length}, created_at"),
            )
        };
        extras::ensure(&self.0, &["action", "entity", "status"].map(index)).await?;
        Ok(self)
    }

    /// The entries that match, the newest first unless the request sorts.
    pub async fn page(
        &self,
        search: AuditSearch,
        request: &PageRequest,
    ) -> Result<Page<AuditEntry>> {
        let has_ids = !search.resource_ids.is_empty();
        let of_resource = Entry::RESOURCE_ID
            .eq(optional(search.resource_id))
            .and(Entry::RESOURCE_ID.is_in(search.resource_ids).when(has_ids));
        let narrowest_first = [
            of_resource,
            Entry::USERNAME.eq(optional(search.username)),
            Entry::ENTITY.eq(optional(search.entity)),
            Entry::ACTION.eq(optional(search.action)),
            Entry::STATUS.eq(optional(search.status.map(Status::from))),
        ];
        let by_first_index = |earlier: Filter<Entry>, next: Filter<Entry>| match earlier.condition {
            Some(_) => earlier.and(next.unselective()),
            None => next,
        };
        let matching = narrowest_first
            .into_iter()
            .fold(Filter::absent(), by_first_index)
            .and(none_of(Entry::RESOURCE_ID, search.excluded_resource_ids))
            .and(none_of(Entry::ACTION, search.excluded_actions))
            .and(none_of(Entry::ENTITY, search.excluded_entities))
            .and(none_of(Entry::USERNAME, search.excluded_usernames))
            .and(Entry::TENANT.eq(optional(search.tenant)))
            .and(Entry::CREATED_AT.between(optional(search.from), optional(search.to)));
        Ok(self
            .0
            .repo()
            .filter(matching)
            .order_by(Entry::CREATED_AT.desc())
            .page(request)
            .await?
            .map(Into::into))
    }

    /// One entry.
    pub async fn fetch_by_id(&self, id: Uuid) -> Result<Option<AuditEntry>> {
        Ok(self
            .0
            .repo::<Entry>()
            .fetch_by_id(id)
            .await?
            .map(Into::into))
    }
}

impl AuditStore for AuditLog {
    async fn record(&self, entry: AuditEntry) -> Result<()> {
        insert(&self.0, entry).await
    }

    fn pool_id(&self) -> Option<usize> {
        Some(self.0.pool_id())
    }
}

/// Unlike SQL's `NOT IN`, it keeps an entry that has no value.
fn none_of<T: ColumnType<Plain = String>>(
    column: Column<Entry, T>,
    excluded: Vec<String>,
) -> Filter<Entry> {
    let applies = !excluded.is_empty();
    let is_null = Filter::new(Condition::IsNull(column.field()));
    is_null.or(!column.is_in(excluded)).when(applies)
}

async fn insert(db: &Db, entry: AuditEntry) -> Result<()> {
    let AuditEntry {
        id,
        created_at,
        action,
        entity,
        resource_id,
        error,
        subject,
        username,
        tenant,
        address,
        ..
    } = entry;
    let new = NewEntry {
        id,
        created_at,
        action,
        entity,
        resource_id,
        status: entry.status.into(),
        error,
        subject,
        username,
        tenant,
        address,
        operation_id: entry.operation_id,
        request_id: entry.request_id,
        changes: Json(entry.changes),
    };
    db.repo::<Entry>().insert_all([new]).await.map(drop)
}

impl From<AuditStatus> for Status {
    fn from(status: AuditStatus) -> Self {
        match status {
            AuditStatus::Success => Self::Success,
            AuditStatus::Refused => Self::Refused,
            AuditStatus::Failed => Self::Failed,
        }
    }
}

impl From<Entry> for AuditEntry {
    fn from(row: Entry) -> Self {
        let mut entry = Self::new(row.action, row.entity);
        (entry.id, entry.created_at, entry.resource_id, entry.error) =
            (row.id, row.created_at, row.resource_id, row.error);
        (entry.subject, entry.username, entry.tenant, entry.address) =
            (row.subject, row.username, row.tenant, row.address);
        (entry.operation_id, entry.request_id, entry.changes) =
            (row.operation_id, row.request_id, row.changes.0);
        entry.status = match row.status {
            Status::Success => AuditStatus::Success,
            Status::Refused => AuditStatus::Refused,
            Status::Failed => AuditStatus::Failed,
        };
        entry
    }
}
