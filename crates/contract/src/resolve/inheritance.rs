//! Class hierarchies, as Java teams write them: a parent with a discriminator, and children that `allOf` it.
//!
//! There the parent stands for two things: the fields that the children inherit, and the choice among the
//! children. This pass moves the fields to a base of their own, and leaves the choice in the parent.

use std::collections::HashSet;

use crate::model::{Schema, SchemaId, SchemaSet, Union};

pub(super) fn untangle(schemas: &mut SchemaSet) {
    for parent in schemas.ids() {
        let branches: Vec<_> = schemas[parent]
            .unions
            .iter()
            .flat_map(|union| union.branches.clone())
            .collect();
        if branches
            .iter()
            .any(|branch| inherits(schemas, *branch, parent))
        {
            split(schemas, parent, &branches);
        } else if branches.is_empty() {
            let children = children(schemas, parent);
            if children.iter().any(|child| *child != parent) {
                let base = split(schemas, parent, &children);
                let branches = children
                    .into_iter()
                    .map(|child| if child == parent { base } else { child })
                    .collect();
                schemas[parent].unions.push(Union {
                    exclusive: true,
                    branches,
                    tagging: None,
                });
                let mapping = schemas[parent]
                    .discriminator
                    .iter_mut()
                    .flat_map(|found| &mut found.mapping);
                mapping
                    .filter(|(_, target)| *target == parent)
                    .for_each(|(_, target)| *target = base);
            }
        }
    }
}

/// The schemas that a discriminator can select. With no mapping, the parent's own name selects the parent.
fn children(schemas: &mut SchemaSet, parent: SchemaId) -> Vec<SchemaId> {
    let Some(discriminator) = &schemas[parent].discriminator else {
        return Vec::new();
    };
    let is_heir = |id: &SchemaId| {
        schemas[*id].name.declared && !schemas[*id].is_alias && inherits(schemas, *id, parent)
    };
    let mut children: Vec<_> = discriminator
        .mapping
        .iter()
        .map(|(_, target)| *target)
        .chain(schemas.ids().filter(is_heir))
        .collect();
    let mut seen = HashSet::new();
    children.retain(|child| seen.insert(*child));
    let own_name = schemas[parent].name.text();
    if let Some(discriminator) = &mut schemas[parent].discriminator
        && discriminator.mapping.is_empty()
        && !children.is_empty()
    {
        discriminator.mapping.push((own_name, parent));
        children.push(parent);
    }
    children
}

fn split(schemas: &mut SchemaSet, parent: SchemaId, children: &[SchemaId]) -> SchemaId {
    let whole = &mut schemas[parent];
    let choice = Schema {
        name: whole.name.clone(),
        unions: std::mem::take(&mut whole.unions),
        // The base keeps it too, for any other union of these children.
        discriminator: whole.discriminator.clone(),
        description: whole.description.clone(),
        example: whole.example.take(),
        code_name: whole.code_name.take(),
        code_type: whole.code_type.take(),
        ..Schema::new(whole.span.clone())
    };
    let base = Schema {
        name: whole.name.with("base"),
        ..std::mem::replace(whole, choice)
    };
    let base = schemas.add(base);
    for heir in children
        .iter()
        .flat_map(|child| lineage(schemas, *child))
        .collect::<Vec<_>>()
    {
        schemas[heir]
            .all_of
            .iter_mut()
            .filter(|member| **member == parent)
            .for_each(|member| *member = base);
    }
    schemas[parent].all_of.push(base);
    base
}

fn inherits(schemas: &SchemaSet, heir: SchemaId, parent: SchemaId) -> bool {
    heir != parent && !schemas[heir].all_of.is_empty() && lineage(schemas, heir).contains(&parent)
}

/// A schema and all that it extends. Cycles are not ruled out yet.
fn lineage(schemas: &SchemaSet, id: SchemaId) -> HashSet<SchemaId> {
    let mut found = HashSet::new();
    let mut pending = vec![id];
    while let Some(id) = pending.pop() {
        if found.insert(id) {
            pending.extend(&schemas[id].all_of);
        }
    }
    found
}
