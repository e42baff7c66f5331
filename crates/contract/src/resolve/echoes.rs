//! A client often changes what it has read, and sends all of that back. Where unknown fields are
//! refused, those of an answer count as `readOnly`.

use std::collections::{BTreeSet, HashMap};

use crate::model::{Contract, Operation, SchemaSet};

pub(super) fn find(contract: &mut Contract) {
    let refuses = |operation: &Operation| operation.rules.refuses_unknown_but.is_some();
    if !contract.operations.iter().any(refuses) {
        return;
    }

    let schemas = &contract.schemas;
    let reads = contract.operations.iter().filter(|own| own.method == "GET");
    let read_at: HashMap<String, BTreeSet<String>> = reads
        .map(|read| (read.path.clone(), answered(read, schemas)))
        .collect();
    for operation in contract.operations.iter_mut().filter(|own| refuses(own)) {
        let mut names = answered(operation, schemas);
        names.extend(read_at.get(&operation.path).into_iter().flatten().cloned());
        operation.rules.refuses_unknown_but = Some(names.into_iter().collect());
    }
}

/// The fields of its successes. Nobody sends a page back.
fn answered(operation: &Operation, schemas: &SchemaSet) -> BTreeSet<String> {
    let mut names = BTreeSet::new();
    let successes = operation
        .successes()
        .into_iter()
        .filter(|_| operation.paging.is_none());
    for content in successes.flat_map(|(_, response)| &response.contents) {
        let in_envelope = content.envelope.as_ref().and_then(|envelope| {
            let path = envelope.layout.path_of(&sestina_table::Layout::Payload)?;
            let inner = |ids: Vec<_>, name| schemas.view(&ids).property(name);
            Some(path.into_iter().fold(Vec::from_iter(content.schema), inner))
        });
        let view = schemas.view(&in_envelope.unwrap_or_else(|| Vec::from_iter(content.schema)));
        for (name, ids) in view.properties() {
            if !schemas.view(&ids).is_secret() {
                names.insert(name.to_owned());
            }
        }
    }
    names
}
