//! Class hierarchies, as Java teams write them: a parent with a discriminator, and children that
//! `allOf` it.
//!
//! There the parent stands for two things: the fields that the children inherit, and the choice
//! among the children. This pass moves the fields to a base of their own, and leaves the choice in
//! the parent.
//!
//! Edition 1 knows fewer children, and keeps some parents whole. Its judge must agree with its
//! types, so that is decided here, before either is made.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;
use sestina_table::Types;

use super::lineage::{Heirs, ancestors};
use crate::Edition;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Contract, Discriminator, Schema, SchemaId, SchemaSet, Union};

/// Returns the parents that this edition leaves without some of their children.
pub(super) fn untangle(contract: &mut Contract, edition: Edition) -> Vec<SchemaId> {
    let used = used_as_values(contract);
    let schemas = &mut contract.schemas;
    let heirs = Heirs::new(schemas);
    let mut left_whole = Vec::new();

    let inherited = used
        .into_iter()
        .filter_map(|id| Some((id, inherited_discriminator(schemas, &heirs, id)?)));
    for (middle, discriminator) in inherited.collect::<Vec<_>>() {
        match edition {
            Edition::One => left_whole.push(middle),
            Edition::Two => schemas[middle].discriminator = Some(discriminator),
        }
    }

    for parent in schemas.ids() {
        let branches: Vec<_> = schemas[parent]
            .unions
            .iter()
            .flat_map(|union| union.branches.clone())
            .collect();
        if branches
            .iter()
            .any(|branch| *branch != parent && ancestors(schemas, *branch).contains(&parent))
        {
            split(schemas, parent, &branches);
        } else if branches.is_empty() && schemas[parent].discriminator.is_some() {
            let mut named: Vec<_> = heirs
                .of(parent)
                .into_iter()
                .filter(|id| is_class(&schemas[*id]))
                .collect();
            if edition == Edition::One && named.iter().any(|id| schemas[*id].is_alias) {
                named.retain(|id| !schemas[*id].is_alias);
                left_whole.push(parent);
            }
            make_choice(schemas, parent, &named);
        }
    }
    left_whole
}

/// OpenAPI 3.1 may extend a schema with keywords beside a `$ref`. With no field among them, it only
/// renames it.
fn is_class(schema: &Schema) -> bool {
    schema.name.declared
        && (!schema.is_alias || !schema.properties.is_empty() || !schema.required.is_empty())
}

/// The schemas that are the type of some body, property or item, and not only a parent or a branch.
fn used_as_values(contract: &Contract) -> HashSet<SchemaId> {
    let schemas = &contract.schemas;
    let mut pending: Vec<_> = contract.notification_schemas().collect();
    for operation in &contract.operations {
        pending.extend(
            operation
                .request_schemas()
                .chain(operation.response_schemas()),
        );
    }
    for schema in schemas.ids().map(|id| &schemas[id]) {
        pending.extend(
            schema
                .properties
                .values()
                .chain(schema.pattern_properties.values()),
        );
        pending.extend(
            schema
                .prefix_items
                .iter()
                .chain(&schema.items)
                .chain(&schema.additional_properties),
        );
    }

    let mut used = HashSet::new();
    while let Some(id) = pending.pop() {
        let schema = &schemas[id];
        // A wrapper that only adds a description, or null, stands for what it wraps.
        if used.insert(id) && schema.properties.is_empty() {
            pending.extend(schema.all_of.first().filter(|_| schema.all_of.len() == 1));
            for union in &schema.unions {
                let others: Vec<_> = union
                    .branches
                    .iter()
                    .filter(|own| schemas[**own].types != Types::NULL)
                    .collect();
                pending.extend(others.first().copied().filter(|_| others.len() == 1));
            }
        }
    }
    used
}

/// For a child that has children of its own: its parent's discriminator, as far as it selects one
/// of them.
fn inherited_discriminator(
    schemas: &SchemaSet,
    heirs: &Heirs,
    middle: SchemaId,
) -> Option<Discriminator> {
    let schema = &schemas[middle];
    if !is_class(schema) || schema.discriminator.is_some() || !schema.unions.is_empty() {
        return None;
    }
    let lineage = ancestors(schemas, middle);
    let mut discriminator = lineage
        .iter()
        .find_map(|id| schemas[*id].discriminator.clone())?;
    let children = heirs.of(middle);
    if !children.iter().any(|id| is_class(&schemas[*id])) {
        return None;
    }

    discriminator
        .mapping
        .retain(|(_, target)| *target == middle || children.contains(target));
    if discriminator
        .mapping
        .iter()
        .all(|(_, target)| *target != middle)
    {
        let own_name = schema.name.text();
        let tags = lineage
            .iter()
            .filter_map(|id| schemas[*id].properties.get(&discriminator.property));
        let mut listed = tags
            .flat_map(|tag| ancestors(schemas, *tag))
            .filter_map(|id| schemas[id].values.as_ref());
        if listed.any(|values| values.iter().all(|value| *value != own_name)) {
            // Nothing says which tag is its own.
            return None;
        }
        discriminator.mapping.push((own_name, middle));
    }
    Some(discriminator)
}

/// Makes a parent the choice among all that its discriminator can select.
fn make_choice(schemas: &mut SchemaSet, parent: SchemaId, heirs: &[SchemaId]) {
    let own_name = schemas[parent].name.text();
    let Some(discriminator) = &mut schemas[parent].discriminator else {
        return;
    };
    let mapped = discriminator.mapping.iter().map(|(_, target)| target);
    let mut children: IndexSet<_> = mapped.chain(heirs).copied().collect();
    if children.iter().all(|child| *child == parent) {
        return;
    }
    if discriminator.mapping.is_empty() {
        // With no mapping, the parent's own name selects the parent.
        discriminator.mapping.push((own_name, parent));
        children.insert(parent);
    }
    for heir in heirs {
        schemas[*heir].is_alias = false;
    }

    let children = Vec::from_iter(children);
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
        .flat_map(|child| ancestors(schemas, *child))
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

/// A parent that can select itself has its own base as a branch. Every value has the base's fields,
/// so that branch looks as if it were chosen already, and the parent as if it had no children. This
/// gives it a branch of its own instead. Returns the parents that this edition leaves as they are.
pub(super) fn open_own_branches(schemas: &mut SchemaSet, edition: Edition) -> Vec<SchemaId> {
    let parents: Vec<_> = schemas
        .ids()
        .filter_map(|id| Some((id, own_branch(&schemas[id])?)))
        .collect();
    if edition == Edition::One {
        return parents.into_iter().map(|(parent, _)| parent).collect();
    }

    let mut plain_branches = HashMap::new();
    for (parent, (union, branch)) in parents {
        let base = schemas[parent].unions[union].branches[branch];
        let plain = Schema {
            name: schemas[base].name.clone(),
            all_of: vec![base],
            ..Schema::new(schemas[base].span.clone())
        };
        let plain = schemas.add(plain);
        schemas[parent].unions[union].branches[branch] = plain;
        plain_branches.insert(
            parent,
            (plain, schemas[parent].unions[union].branches.clone()),
        );
    }

    // A union that lists such a parent beside all of its children means only the plain parent by
    // it.
    for id in schemas.ids() {
        for union in schemas[id]
            .unions
            .iter_mut()
            .filter(|union| union.tagging.is_some())
        {
            let listed: HashSet<_> = union.branches.iter().copied().collect();
            for branch in &mut union.branches {
                if let Some((plain, inner)) = plain_branches.get(branch)
                    && inner.iter().all(|own| own == plain || listed.contains(own))
                {
                    *branch = *plain;
                }
            }
        }
    }
    Vec::new()
}

/// The indexes of the union and of its branch that stands for the parent itself.
fn own_branch(parent: &Schema) -> Option<(usize, usize)> {
    let mut tagged = parent
        .unions
        .iter()
        .enumerate()
        .filter(|(_, union)| union.tagging.is_some());
    tagged.find_map(|(index, union)| {
        Some((
            index,
            union
                .branches
                .iter()
                .position(|own| parent.all_of.contains(own))?,
        ))
    })
}

pub(super) fn warn_of_dropped_children(
    contract: &Contract,
    parents: &[SchemaId],
    diagnostics: &mut Diagnostics,
) {
    let roots = contract
        .operations
        .iter()
        .flat_map(|operation| operation.request_schemas());
    let in_requests = contract.schemas.reachable(roots, |_| false);
    for parent in parents
        .iter()
        .filter(|id| in_requests.contains(id))
        .map(|id| &contract.schemas[*id])
    {
        let fault = format!(
            "a handler does not get all the fields that the children of `{}` add",
            parent.name.text()
        );
        diagnostics.push(Diagnostic::of_edition_1(parent.span.clone(), &fault));
    }
}
