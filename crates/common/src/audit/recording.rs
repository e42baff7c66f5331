use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;

use super::{AuditEntry, AuditStatus, FieldChange, Secrets};

/// Longer text in a request is cut, so that it fits an index.
const MOST_CHARACTERS: usize = 200;

/// Adds to the entry of the request that the current task serves. Call it before the write that it
/// describes. It does nothing if the request is not audited.
pub enum Audit {}

impl Audit {
    /// Names the thing, when neither the path nor the new row does.
    pub fn resource(id: impl ToString) {
        Self::note(|state| state.settle_id(id.to_string()));
    }

    /// Names who acts in an operation that reads no credential, such as a login.
    pub fn actor(subject: impl ToString, username: impl ToString) {
        Self::note(|state| {
            state.draft.subject = Some(subject.to_string());
            state.draft.username = Some(username.to_string());
        });
    }

    /// Records a change that is no update through a repository, such as a role that is added.
    pub fn change(field: &str, old: impl Serialize, new: impl Serialize) {
        let old = serde_json::to_value(old).unwrap_or_default();
        let new = serde_json::to_value(new).unwrap_or_default();
        Self::note(|state| {
            drop(
                state
                    .draft
                    .changes
                    .insert(field.to_owned(), FieldChange { old, new }),
            )
        });
    }

    fn note(change: impl FnOnce(&mut RecordingState)) {
        Recording::current().inspect(|recording| change(&mut recording.state()));
    }
}

/// One audited request.
#[doc(hidden)]
pub struct Recording {
    pub pool_id: Option<usize>,
    /// Whether its resource is a row that it inserts.
    pub creates: bool,
    state: Mutex<RecordingState>,
}

struct RecordingState {
    draft: AuditEntry,
    secrets: Secrets,
    is_stored: bool,
    /// The resource's id is known to be its row's key, or is the handler's choice.
    is_id_settled: bool,
}

/// What one transaction did.
#[doc(hidden)]
#[derive(Default)]
pub struct Written {
    /// The first row that each table got.
    pub inserted: Vec<RowChanges>,
    /// Those that were deleted or hidden.
    pub removed: Vec<RowChanges>,
    pub updated: Vec<RowChanges>,
}

#[doc(hidden)]
#[derive(Clone, Copy, PartialEq)]
pub struct AuditedTable {
    pub name: &'static str,
    /// The `entity` of the entries that its rows are the resource of, if it says.
    pub entity: Option<&'static str>,
}

impl AuditedTable {
    /// Whether its name is the entity's, or a plural of that.
    pub fn holds(self, entity: &str) -> bool {
        self.distance(entity) <= "ies".len()
    }

    /// How unlikely it is that an entry is about this table. Its name is a guess: `Category` is of
    /// `categories`.
    fn distance(self, entity: &str) -> usize {
        let letters = |name: &str| name.to_lowercase().replace(['_', '-', ' '], "");
        let mut stem = letters(entity);
        match self.entity {
            Some(stated) if letters(stated) == stem => 0,
            Some(_) => usize::MAX,
            None => {
                stem.pop();
                self.name
                    .replace('_', "")
                    .strip_prefix(&stem)
                    .map_or(usize::MAX - 1, |rest| rest.len().max(1))
            }
        }
    }
}

#[doc(hidden)]
pub struct RowChanges {
    pub table: AuditedTable,
    pub key: String,
    pub fields: BTreeMap<String, FieldChange>,
}

impl Recording {
    pub fn new(
        draft: AuditEntry,
        secrets: Secrets,
        creates: bool,
        pool_id: Option<usize>,
    ) -> Arc<Self> {
        Arc::new(Self {
            pool_id,
            creates,
            state: Mutex::new(RecordingState {
                draft,
                secrets,
                is_stored: false,
                is_id_settled: false,
            }),
        })
    }

    pub fn amend(&self, change: impl FnOnce(&mut AuditEntry, &mut Secrets)) {
        let state = &mut *self.state();
        change(&mut state.draft, &mut state.secrets);
    }

    /// What the path calls the resource, if that is a row of this table and may not be its key.
    pub fn unsettled_id(&self, table: AuditedTable) -> Option<String> {
        let state = self.state();
        let is_about_it = !state.is_id_settled && table.holds(&state.draft.entity);
        state.draft.resource_id.clone().filter(|_| is_about_it)
    }

    pub fn settle_id(&self, key: String) {
        self.state().settle_id(key);
    }

    /// The entry that a transaction must commit with. A later one needs none unless it changed a
    /// field.
    pub fn entry_for(&self, written: &Written) -> Option<AuditEntry> {
        let state = self.state();
        let entry = state.finished(self.merged(&state, written));
        (!state.is_stored || !entry.changes.is_empty()).then_some(entry)
    }

    pub fn committed(&self, entry: AuditEntry) {
        let mut state = self.state();
        state.is_stored = true;
        state.draft.resource_id = entry.resource_id;
        state.draft.changes.clear();
    }

    /// Keeps what was committed to a database that does not hold the entries, until the request
    /// ends.
    pub fn defer(&self, written: &Written) {
        let mut state = self.state();
        state.draft = self.merged(&state, written);
    }

    /// The entry that is still due when the request ends, with an error's status and code or with
    /// none.
    pub fn last_entry(&self, error: Option<(AuditStatus, &str)>) -> Option<AuditEntry> {
        match error {
            None => self.entry_for(&Written::default()),
            Some((status, code)) => {
                let state = self.state();
                let error = Some(code.to_owned());
                let changes = BTreeMap::new();
                Some(state.finished(AuditEntry {
                    status,
                    error,
                    changes,
                    ..state.draft.clone()
                }))
            }
        }
    }

    fn merged(&self, state: &RecordingState, written: &Written) -> AuditEntry {
        let RecordingState { draft, secrets, .. } = state;
        let mut entry = draft.clone();
        let distance = |table: AuditedTable| table.distance(&draft.entity);
        if self.creates && entry.resource_id.is_none() {
            entry.resource_id = written
                .inserted
                .iter()
                .min_by_key(|row| distance(row.table))
                .map(|row| row.key.clone());
        }
        let new_rows = written.inserted.iter().filter(|_| self.creates);
        let whole = new_rows
            .chain(&written.removed)
            .filter(|row| Some(&row.key) == entry.resource_id.as_ref())
            .min_by_key(|row| distance(row.table));
        for (field, change) in whole.iter().flat_map(|row| &row.fields) {
            if secrets.are_in_row(field, &change.old) || secrets.are_in_row(field, &change.new) {
                continue;
            }
            // What the handler has said of a field stands.
            let told = entry.changes.entry(field.clone());
            told.or_insert_with(|| change.clone());
        }

        let is_named = |row: &&RowChanges| match &entry.resource_id {
            Some(id) => {
                *id == row.key || (row.table.holds(&draft.entity) && written.updated.len() == 1)
            }
            None => written.updated.len() == 1,
        };
        let own = written
            .updated
            .iter()
            .filter(is_named)
            .min_by_key(|row| distance(row.table));
        for row in &written.updated {
            let is_own = own.is_some_and(|own| std::ptr::eq(own, row));
            let prefix = if is_own {
                String::new()
            } else {
                format!("{}[{}].", row.table.name, row.key)
            };
            entry.changes.extend(
                row.fields
                    .iter()
                    .map(|(field, change)| (format!("{prefix}{field}"), change.clone())),
            );
        }
        entry
    }

    fn state(&self) -> MutexGuard<'_, RecordingState> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl RecordingState {
    fn settle_id(&mut self, id: String) {
        self.draft.resource_id = Some(id);
        self.is_id_settled = true;
    }

    /// With an id and a time of its own, no secret, and only text that can be stored.
    fn finished(&self, mut entry: AuditEntry) -> AuditEntry {
        let fresh = AuditEntry::new("", "");
        (entry.id, entry.created_at) = (fresh.id, fresh.created_at);
        entry.changes.retain(|name, change| {
            self.secrets.strip(&mut change.old);
            self.secrets.strip(&mut change.new);
            let is_secret = self.secrets.names(name)
                || self.secrets.are_in(&change.old)
                || self.secrets.are_in(&change.new);
            !is_secret && change.old != change.new
        });
        entry
            .resource_id
            .take_if(|id| self.secrets.are_in(&id.as_str().into()));
        for text in [
            &mut entry.resource_id,
            &mut entry.subject,
            &mut entry.username,
            &mut entry.tenant,
        ]
        .into_iter()
        .flatten()
        {
            *text = text
                .chars()
                .take(MOST_CHARACTERS)
                .map(|letter| {
                    if letter.is_control() {
                        '\u{FFFD}'
                    } else {
                        letter
                    }
                })
                .collect();
        }
        entry
    }
}
