//! Finds the property that tells a union's branches apart, so that errors come from the one branch
//! that was meant.

use std::collections::HashSet;

use sestina_table::Types;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Discriminator, SchemaId, SchemaSet, Tagging, Union};

pub(super) fn find(schemas: &mut SchemaSet, diagnostics: &mut Diagnostics) {
    for id in schemas.ids() {
        for index in 0..schemas[id].unions.len() {
            let schema = &schemas[id];
            let union = &schemas[id].unions[index];
            if schemas.real_branches(union).nth(1).is_none() && schema.discriminator.is_none() {
                continue;
            }
            let declared = schema.discriminator.as_ref().filter(|_| index == 0).and_then(|discriminator| {
                let tagging = declared(schemas, union, discriminator);
                if tagging.is_none() {
                    let message = format!(
                        "`{}` does not tell the branches apart, so their schemas decide",
                        discriminator.property
                    );
                    let warning = Diagnostic::warning(discriminator.span.clone(), message);
                    diagnostics.push(
                        warning.help("give each branch, which must be an object, values of its own in `mapping`"),
                    );
                }
                tagging
            });
            if let Some(tagging) = declared
                .or_else(|| inherited(schemas, union))
                .or_else(|| inferred(schemas, id, union))
            {
                // A branch with no `type` admits null only by accident.
                let typed = union
                    .branches
                    .iter()
                    .map(|branch| schemas[*branch].admits)
                    .filter(|admits| *admits != Types::ALL);
                let null = typed.collect::<Types>() & Types::NULL;
                schemas[id].types = schemas[id].types & (Types::OBJECT | null);
                schemas[id].unions[index].tagging = Some(tagging);
            }
        }
    }
}

fn declared(schemas: &SchemaSet, union: &Union, discriminator: &Discriminator) -> Option<Tagging> {
    tagging(schemas, union, &discriminator.property, |branch| {
        let is_branch = |target: SchemaId| {
            target == branch || schemas[branch].is_alias && schemas[branch].all_of.contains(&target)
        };
        let mapped = discriminator
            .mapping
            .iter()
            .filter(|(_, target)| is_branch(*target));
        let mapped: Vec<_> = mapped.map(|(value, _)| value.clone()).collect();
        if !schemas[branch].admits.contains(Types::OBJECT) {
            return None;
        }
        if !mapped.is_empty() {
            return Some(mapped);
        }
        if let Some(values) = nested_values(schemas, branch, union, &discriminator.property) {
            return Some(values);
        }
        let name = schemas
            .view(&[branch])
            .find(|schema| schema.name.declared.then(|| schema.name.text()));
        let listed = listed_values(schemas, branch, &discriminator.property);
        // Children that share their parent's `enum` of all tags are told apart by name.
        match (name, listed) {
            (Some(name), Some(listed)) if listed.contains(&name) => Some(vec![name]),
            (name, listed) => listed.or(name.map(|name| vec![name])),
        }
    })
}

/// A branch that is a union on the same property stands for its own branches, less those that
/// `outer` lists itself.
fn nested_values(
    schemas: &SchemaSet,
    branch: SchemaId,
    outer: &Union,
    property: &str,
) -> Option<Vec<String>> {
    let (holder, inner) = schemas.view(&[branch]).open_choices().next()?;
    let discriminator = schemas[holder]
        .discriminator
        .as_ref()
        .filter(|own| own.property == property)?;
    let tagged = inner
        .branches
        .iter()
        .zip(declared(schemas, inner, discriminator)?.values);
    Some(
        tagged
            .filter(|(branch, _)| !outer.branches.contains(branch))
            .flat_map(|(_, values)| values)
            .collect(),
    )
}

/// springdoc writes `oneOf: [Cat, Dog]`, and leaves the discriminator on the parent that they
/// share.
fn inherited(schemas: &SchemaSet, union: &Union) -> Option<Tagging> {
    let views: Vec<_> = schemas
        .real_branches(union)
        .map(|branch| schemas.view(&[branch]))
        .collect();
    let shared = views
        .first()?
        .facets
        .iter()
        .filter(|id| views.iter().all(|view| view.facets.contains(id)));
    shared
        .filter_map(|id| schemas[*id].discriminator.as_ref())
        .find_map(|found| declared(schemas, union, found))
}

/// Without a discriminator, a tag is used only where it can't change which values are valid.
fn inferred(schemas: &SchemaSet, owner: SchemaId, union: &Union) -> Option<Tagging> {
    let first = schemas.real_branches(union).next()?;
    if union.branches.len() > schemas.real_branches(union).count() + 1 {
        return None;
    }
    schemas
        .view(&[first])
        .properties()
        .keys()
        .find_map(|property| {
            tagging(schemas, union, property, |branch| {
                let view = schemas.view(&[branch]);
                let is_object = view.admits & schemas[owner].types == Types::OBJECT;
                listed_values(schemas, branch, property)
                    .filter(|_| is_object && view.requires(property))
            })
        })
}

fn tagging(
    schemas: &SchemaSet,
    union: &Union,
    property: &str,
    values_of: impl Fn(SchemaId) -> Option<Vec<String>>,
) -> Option<Tagging> {
    let values = |branch: &SchemaId| {
        let tag = schemas.view(&schemas.view(&[*branch]).property(property));
        match schemas[*branch].admits {
            Types::NULL => Some(Vec::new()),
            _ if tag.any(|schema| schema.read_only || schema.write_only)
                || !tag.admits.contains(Types::STRING) =>
            {
                None
            }
            _ => values_of(*branch).filter(|values| !values.is_empty()),
        }
    };
    let values: Vec<_> = union.branches.iter().map(values).collect::<Option<_>>()?;
    let mut seen = HashSet::new();
    let are_distinct = values.iter().flatten().all(|value| seen.insert(value));
    are_distinct.then(|| Tagging {
        property: property.to_owned(),
        values: values.clone(),
    })
}

/// The strings that a branch allows for a property, if it lists them. A branch may be a union
/// itself.
fn listed_values(schemas: &SchemaSet, branch: SchemaId, property: &str) -> Option<Vec<String>> {
    let view = schemas.view(&[branch]);
    if let Some(values) = schemas.view(&view.property(property)).values() {
        return values
            .into_iter()
            .map(|value| value.as_str().map(str::to_owned))
            .collect();
    }
    let (_, inner) = view.choices().next()?;
    let mut values = Vec::new();
    for branch in schemas.real_branches(inner) {
        values.extend(listed_values(schemas, branch, property)?);
    }
    values.sort();
    values.dedup();
    Some(values)
}
