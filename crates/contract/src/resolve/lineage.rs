//! Which schemas extend which. Cycles are not ruled out yet when this is asked.

use std::collections::{BTreeSet, HashMap};

use crate::model::{SchemaId, SchemaSet};

/// A schema and all that it extends.
pub(super) fn ancestors(schemas: &SchemaSet, id: SchemaId) -> BTreeSet<SchemaId> {
    closure(id, |id| &schemas[id].all_of)
}

/// For each schema, those that extend it directly.
pub(super) struct Heirs(HashMap<SchemaId, Vec<SchemaId>>);

impl Heirs {
    pub fn new(schemas: &SchemaSet) -> Self {
        let mut heirs: HashMap<_, Vec<_>> = HashMap::new();
        for heir in schemas.ids() {
            for parent in &schemas[heir].all_of {
                heirs.entry(*parent).or_default().push(heir);
            }
        }
        Self(heirs)
    }

    /// All that extend a schema, at any remove, in the order written.
    pub fn of(&self, parent: SchemaId) -> BTreeSet<SchemaId> {
        let mut heirs = closure(parent, |id| self.0.get(&id).map_or(&[], Vec::as_slice));
        heirs.remove(&parent);
        heirs
    }
}

fn closure<'s>(start: SchemaId, next: impl Fn(SchemaId) -> &'s [SchemaId]) -> BTreeSet<SchemaId> {
    let mut found = BTreeSet::new();
    let mut pending = vec![start];
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            pending.extend(next(id));
        }
    }
    found
}
