//! What a transaction of an audited request writes, gathered for the entry that it commits with.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use heck::ToLowerCamelCase;
use sestina_common::{FieldChange, Recording, RowChanges, Written};

use crate::db::backend::Row;
use crate::query::{Condition, Deleted, Selection};
use crate::schema::{ColumnInfo, Field, Role, Table};
use crate::value::Cell;
use crate::{Db, Result};

/// A bulk update's entry holds the changes of this many rows.
const MOST_ROWS: usize = 100;

pub struct Capture {
    pub recording: Arc<Recording>,
    /// `None` until something is written.
    written: Mutex<Option<Written>>,
}

/// Rows as they were before an update.
pub struct Snapshot {
    rows: Selection,
    before: Vec<Vec<Cell>>,
}

impl Capture {
    pub fn new(recording: Arc<Recording>) -> Self {
        Self {
            recording,
            written: Mutex::default(),
        }
    }

    pub fn note_write(&self) {
        self.written().get_or_insert_default();
    }

    pub fn note_insert(&self, table: &'static Table, row: &Row) -> Result<()> {
        let key = key_text(table, &cells(table, row)?);
        let mut written = self.written();
        let inserted = &mut written.get_or_insert_default().inserted;
        if inserted.iter().all(|(earlier, _)| *earlier != table.name) {
            inserted.push((table.name, key));
        }
        Ok(())
    }

    pub fn take(&self) -> Option<Written> {
        self.written().take()
    }

    /// Locks the rows, so that what is read is what the update then replaces.
    pub async fn snapshot(&self, db: &Db, rows: &Selection) -> Result<Snapshot> {
        let room = MOST_ROWS.saturating_sub(
            self.written()
                .as_ref()
                .map_or(0, |written| written.updated.len()),
        );
        let locked = Selection {
            limit: Some(room as u64),
            is_locking: true,
            ..rows.clone()
        };
        let found = if room == 0 {
            Vec::new()
        } else {
            locked.fetch(db, &rows.table.fields()).await?
        };
        let before = found
            .iter()
            .map(|row| cells(rows.table, row))
            .collect::<Result<_>>()?;
        Ok(Snapshot {
            rows: Selection {
                deleted: Deleted::Included,
                ..Selection::new(rows.table, rows.tenant.clone())
            },
            before,
        })
    }

    pub async fn compare(&self, db: &Db, Snapshot { rows, before }: Snapshot) -> Result<()> {
        if before.is_empty() {
            return Ok(());
        }
        let table = rows.table;
        let keys = before.iter().map(|old| {
            Condition::matching(key_of(table, old).map(|(field, cell)| (field, cell.clone())))
        });
        let rows = rows.and(Condition::Or(keys.collect()));
        for row in rows.fetch(db, &table.fields()).await? {
            let new = cells(table, &row)?;
            if let Some(old) = before
                .iter()
                .find(|old| key_of(table, old).eq(key_of(table, &new)))
            {
                self.note_update(table, old, &new);
            }
        }
        Ok(())
    }

    fn note_update(&self, table: &'static Table, old: &[Cell], new: &[Cell]) {
        let is_told = |column: &ColumnInfo| {
            column.is_audited && matches!(column.role, Role::Plain | Role::Deleted)
        };
        let changed = table
            .columns
            .iter()
            .zip(old.iter().zip(new))
            .filter(|(column, (old, new))| is_told(column) && old != new);
        let key = key_text(table, new);
        let mut written = self.written();
        let updated = &mut written.get_or_insert_default().updated;
        let index = updated
            .iter()
            .position(|row| row.table == table.name && row.key == key)
            .unwrap_or_else(|| {
                updated.push(RowChanges {
                    table: table.name,
                    key,
                    fields: BTreeMap::new(),
                });
                updated.len() - 1
            });
        for (column, (old, new)) in changed {
            let first = FieldChange {
                old: old.to_json(),
                new: Default::default(),
            };
            updated[index]
                .fields
                .entry(wire_name(column.field))
                .or_insert(first)
                .new = new.to_json();
        }
    }

    fn written(&self) -> MutexGuard<'_, Option<Written>> {
        self.written.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn wire_name(field: Field) -> String {
    field.name.to_lower_camel_case()
}

fn cells(table: &Table, row: &Row) -> Result<Vec<Cell>> {
    table
        .columns
        .iter()
        .enumerate()
        .map(|(index, column)| table.cell(row, index, column.field))
        .collect()
}

fn key_of<'r>(table: &'r Table, row: &'r [Cell]) -> impl Iterator<Item = (Field, &'r Cell)> {
    table
        .columns
        .iter()
        .zip(row)
        .filter(|(column, _)| column.is_key)
        .map(|(column, cell)| (column.field, cell))
}

fn key_text(table: &Table, row: &[Cell]) -> String {
    let text = |(field, cell): (Field, &Cell)| match cell.to_json() {
        _ if sestina_common::is_secret_name(field.name) => "…".to_owned(),
        serde_json::Value::String(text) => text,
        other => other.to_string(),
    };
    key_of(table, row).map(text).collect::<Vec<_>>().join(",")
}
