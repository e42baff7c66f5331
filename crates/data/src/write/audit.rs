//! Which rows a write adds or removes, and how it changes others, for the entry of an audited request.

use std::collections::BTreeMap;

use serde_json::Value;
use sestina_common::{FieldChange, RowChanges};

use crate::db::Capture;
use crate::db::backend::Row;
use crate::query::{Condition, Deleted, Selection};
use crate::schema::{ColumnInfo, Field, Role, Table};
use crate::value::{Cell, Kind};
use crate::{Db, Result};

/// A bulk update's entry holds the changes of this many rows.
const MOST_ROWS: usize = 100;

/// Rows as they were before a write.
pub(super) struct Snapshot {
    rows: Selection,
    before: Vec<Vec<Cell>>,
}

impl Snapshot {
    /// The same rows, as they are now.
    pub async fn read_again(&self, db: &Db) -> Result<Vec<Row>> {
        if self.before.is_empty() {
            return Ok(Vec::new());
        }
        let table = self.rows.table;
        let keys = self.before.iter().map(|old| {
            Condition::matching(key_of(table, old).map(|(field, cell)| (field, cell.clone())))
        });
        let rows = self.rows.clone().and(Condition::Or(keys.collect()));
        rows.fetch(db, &table.fields()).await
    }
}

impl Capture {
    pub(super) fn note_insert(&self, table: &'static Table, row: &Row) -> Result<()> {
        let added = whole(table, &cells(table, row)?, |new| FieldChange {
            old: Value::Null,
            new,
        });
        let mut written = self.written();
        let inserted = &mut written.get_or_insert_default().inserted;
        if !added.key.is_empty() && inserted.iter().all(|earlier| earlier.table != added.table) {
            inserted.push(added);
        }
        Ok(())
    }

    pub(super) fn note_deleted(&self, snapshot: &Snapshot) {
        for row in &snapshot.before {
            self.note_removed(snapshot.rows.table, row);
        }
    }

    fn note_removed(&self, table: &'static Table, row: &[Cell]) {
        let removed = whole(table, row, |old| FieldChange {
            old,
            new: Value::Null,
        });
        self.written().get_or_insert_default().removed.push(removed);
    }

    /// Locks the rows, so that what is read is what the update then replaces.
    pub(super) async fn snapshot(&self, db: &Db, rows: &Selection) -> Result<Snapshot> {
        let room = MOST_ROWS.saturating_sub(self.written().as_ref().map_or(0, |written| {
            written.updated.len().max(written.removed.len())
        }));
        let locked = Selection {
            limit: Some(room as u64),
            is_locking: true,
            ..rows.clone()
        };
        // With no key, a row can't be found again to see how it changed.
        let is_skipped = room == 0 || rows.table.key().next().is_none();
        let found = if is_skipped {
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

    pub(super) fn compare(&self, snapshot: &Snapshot, after: &[Row]) -> Result<()> {
        let table = snapshot.rows.table;
        for row in after {
            let new = cells(table, row)?;
            if let Some(old) = snapshot
                .before
                .iter()
                .find(|old| key_of(table, old).eq(key_of(table, &new)))
            {
                self.note_update(table, old, &new);
            }
        }
        Ok(())
    }

    fn note_update(&self, table: &'static Table, old: &[Cell], new: &[Cell]) {
        let is_hidden = |row: &[Cell]| {
            let mut marks = table.columns.iter().zip(row);
            marks.any(|(column, cell)| {
                column.role == Role::Deleted && *cell != column.field.unstamped() && !cell.is_null()
            })
        };
        if is_hidden(new) && !is_hidden(old) {
            self.note_removed(table, old);
        }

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
            .position(|row| row.table == table.audited() && row.key == key)
            .unwrap_or_else(|| {
                updated.push(RowChanges {
                    table: table.audited(),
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
                .entry(column.field.wire_name())
                .or_insert(first)
                .new = new.to_json();
        }
    }
}

/// What a program has said of a row. Bytes are left out, as too large or as a secret.
fn whole(table: &'static Table, row: &[Cell], change: impl Fn(Value) -> FieldChange) -> RowChanges {
    let is_told = |(column, _): &(&ColumnInfo, &Cell)| {
        let is_given = matches!(column.role, Role::Plain | Role::InsertOnly);
        column.is_audited && is_given && !column.is_key && column.field.kind != Kind::Bytes
    };
    let told = table.columns.iter().zip(row).filter(is_told);
    RowChanges {
        table: table.audited(),
        key: key_text(table, row),
        fields: told
            .map(|(column, cell)| (column.field.wire_name(), change(cell.to_json())))
            .collect(),
    }
}

fn cells(table: &Table, row: &Row) -> Result<Vec<Cell>> {
    table.cells(row, 0, &table.fields())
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
    let key: Vec<Cell> = key_of(table, row).map(|(_, cell)| cell.clone()).collect();
    table.key_text(&key)
}
