//! Exports old entries, and removes them.

use std::io::Write;

use serde_json::{Value, json};
use sestina_common::{AuditEntry, AuditStatus, FieldChange};

use super::{AuditLog, Entry, insert};
use crate::db::backend::Statement;
use crate::{
    DateTime, Db, Dialect, Filter, PageRequest, Result, StoreError, StoreErrorKind, Utc,
    store_error,
};

/// One transaction removes so many, while other writers of entries wait.
const BATCH: u32 = 2000;

impl AuditLog {
    /// Writes each entry from before this time as a line of JSON, the oldest first, and records that.
    /// Returns how many.
    pub async fn export(
        &self,
        before: DateTime<Utc>,
        out: &mut (impl Write + Send),
    ) -> Result<u64> {
        insert(&self.0, record_of("EXPORT", before)).await?;
        let mut count = 0;
        let mut request = PageRequest::new(BATCH).without_count();
        loop {
            let page = self.oldest(before).page(&request).await?;
            let next = page.next_cursor().map(|cursor| request.after(cursor));
            count += write_all(page.into_items(), out)?;
            match next {
                Some(next) => request = next?,
                None => return Ok(count),
            }
        }
    }

    /// Removes the entries from before this time, and records that. Each batch is first written to
    /// `archive` as by [`export`](Self::export), and flushed. Returns how many.
    ///
    /// On PostgreSQL it needs the table's owner.
    pub async fn prune(
        &self,
        before: DateTime<Utc>,
        archive: &mut (impl Write + Send),
    ) -> Result<u64> {
        let record = record_of("PRUNE", before);
        // Its own record must outlive it.
        let before = before.min(record.created_at - chrono::TimeDelta::microseconds(1));
        insert(&self.0, record).await?;

        let mut count = 0;
        loop {
            let batch = self.oldest(before).limit(BATCH).fetch_all().await?;
            if batch.is_empty() {
                return Ok(count);
            }
            let archived = Entry::ID.is_in(Vec::from_iter(batch.iter().map(|entry| entry.id)));
            write_all(batch, archive)?;
            count += remove(&self.0, archived).await?;
        }
    }

    fn oldest(&self, before: DateTime<Utc>) -> crate::Query<Entry> {
        let entries = self.0.repo().filter(Entry::CREATED_AT.lt(before));
        entries.order_by(Entry::CREATED_AT.asc())
    }
}

/// The trigger that refuses a delete is lifted inside the transaction, so nobody else finds it gone.
async fn remove(db: &Db, entries: Filter<Entry>) -> Result<u64> {
    let transaction = db.begin().await?;
    let [lift, restore] = around_the_guard(&transaction).await?;
    let run = async |statements: Vec<String>| {
        for sql in statements {
            transaction
                .execute(Statement::with_values(sql, Vec::new()).used_once())
                .await?;
        }
        Ok::<_, StoreError>(())
    };
    run(lift).await?;
    let count = transaction.repo().filter(entries).hard_delete().await?;
    run(restore).await?;
    transaction.commit().await?;
    Ok(count)
}

/// What lifts our trigger and what puts it back. A DBA may have made the table without it.
async fn around_the_guard(db: &Db) -> Result<[Vec<String>; 2]> {
    let question = match db.dialect() {
        Dialect::Sqlite => {
            "SELECT 'DROP TRIGGER ' || name, sql FROM sqlite_schema WHERE name = 'sestina_audit_no_delete'"
        }
        Dialect::Postgres => {
            "SELECT 'ALTER TABLE sestina_audit DISABLE TRIGGER ' || tgname, \
                    'ALTER TABLE sestina_audit ENABLE TRIGGER ' || tgname \
             FROM pg_trigger WHERE tgrelid = 'sestina_audit'::regclass AND tgname = 'sestina_audit_no_change'"
        }
        Dialect::MySql => return Ok(Default::default()),
    };
    let mut steps: [Vec<String>; 2] = Default::default();
    for row in db.fetch(Statement::again(question, Vec::new())).await? {
        for (step, sql) in steps.iter_mut().zip(row.texts().map_err(store_error)?) {
            step.push(sql);
        }
    }
    Ok(steps)
}

fn record_of(action: &str, before: DateTime<Utc>) -> AuditEntry {
    let mut entry = AuditEntry::new(action, "AuditEntry");
    let change = FieldChange {
        old: Value::Null,
        new: json!(before),
    };
    entry.changes.insert("before".to_owned(), change);
    entry
}

fn write_all(entries: Vec<Entry>, out: &mut impl Write) -> Result<u64> {
    let count = entries.len() as u64;
    let lines: String = entries
        .into_iter()
        .map(|row| format!("{}\n", as_json(row.into())))
        .collect();
    let written = out.write_all(lines.as_bytes()).and_then(|()| out.flush());
    written.map_err(|error| {
        StoreError::new(
            StoreErrorKind::Other,
            format!("can't write the entries: {error}"),
        )
    })?;
    Ok(count)
}

fn as_json(entry: AuditEntry) -> Value {
    let status = match entry.status {
        AuditStatus::Success => "SUCCESS",
        AuditStatus::Refused => "REFUSED",
        AuditStatus::Failed => "FAILED",
    };
    json!({
        "id": entry.id,
        "createdAt": entry.created_at,
        "action": entry.action,
        "entity": entry.entity,
        "resourceId": entry.resource_id,
        "status": status,
        "error": entry.error,
        "subject": entry.subject,
        "username": entry.username,
        "tenant": entry.tenant,
        "address": entry.address,
        "operationId": entry.operation_id,
        "requestId": entry.request_id,
        "changes": entry.changes,
    })
}
