//! One schema under two media types, where it needs a type for each.
//!
//! A default fills in what a JSON body leaves out, but in a merge patch what is left out must stay
//! as it is. A property with no type is any JSON, but in a multipart body it is a file. So such a
//! body gets its own copy of each schema that leads to the difference, and of no other. A schema
//! that only such bodies use is changed in place, and keeps its name.

use std::collections::{HashMap, HashSet};

use sestina_contract::{
    Content, Contract, Diagnostic, Diagnostics, Edition, Schema, SchemaId, SchemaSet,
};
use sestina_table::{Payload, essence};

use crate::names::{Case, identifier};

#[derive(Clone, Copy)]
enum Media {
    MergePatch,
    Multipart,
}

pub(super) fn separate(contract: &mut Contract, edition: Edition, diagnostics: &mut Diagnostics) {
    for media in [Media::MergePatch, Media::Multipart] {
        let uses = Uses::of(contract, media);
        if edition == Edition::One {
            warn(contract, media, &uses, diagnostics);
        } else {
            give_own_schemas(contract, media, &uses);
        }
    }
}

impl Media {
    fn is_of(self, content: &Content) -> bool {
        match self {
            Self::MergePatch => essence(&content.media_type) == "application/merge-patch+json",
            Self::Multipart => content.payload == Payload::Multipart,
        }
    }

    /// What a copy's name ends with.
    fn suffix(self) -> &'static str {
        match self {
            Self::MergePatch => "patch",
            Self::Multipart => "multipart",
        }
    }

    /// The schemas inside this one to which the media type's meaning extends.
    fn inner(self, schema: &Schema) -> Vec<SchemaId> {
        let mut inner: Vec<_> = schema.children().collect();
        if matches!(self, Self::MergePatch) {
            // A patch replaces a list whole, so its items are whole values.
            inner.retain(|id| schema.items != Some(*id) && !schema.prefix_items.contains(id));
        }
        inner
    }

    fn differs(self, schemas: &SchemaSet, schema: &Schema) -> bool {
        match self {
            Self::MergePatch => schema
                .properties
                .values()
                .any(|id| schemas.view(&[*id]).default().is_some()),
            Self::Multipart => schema.is_untyped_part,
        }
    }
}

struct Uses {
    /// The schemas of such bodies that differ there, or that hold one which does. In order, so that
    /// names are stable.
    affected: Vec<SchemaId>,
    /// The schemas that something else uses.
    elsewhere: HashSet<SchemaId>,
}

impl Uses {
    fn of(contract: &Contract, media: Media) -> Self {
        let schemas = &contract.schemas;
        let mut other_roots: Vec<_> = contract.notification_schemas().collect();
        let mut pending = Vec::new();
        for operation in &contract.operations {
            other_roots.extend(
                operation
                    .parameters
                    .iter()
                    .map(|parameter| parameter.schema),
            );
            other_roots.extend(operation.response_schemas());
            for content in operation.body.iter().flat_map(|body| &body.contents) {
                let roots = if media.is_of(content) {
                    &mut pending
                } else {
                    &mut other_roots
                };
                roots.extend(content.schema);
            }
        }

        let mut reached = HashSet::new();
        let mut holders: HashMap<SchemaId, Vec<SchemaId>> = HashMap::new();
        while let Some(id) = pending.pop() {
            if reached.insert(id) {
                let inner: HashSet<_> = media.inner(&schemas[id]).into_iter().collect();
                other_roots.extend(
                    schemas[id]
                        .children()
                        .filter(|child| !inner.contains(child)),
                );
                inner
                    .iter()
                    .for_each(|child| holders.entry(*child).or_default().push(id));
                pending.extend(inner);
            }
        }

        let mut affected = HashSet::new();
        pending.extend(
            reached
                .into_iter()
                .filter(|id| media.differs(schemas, &schemas[*id])),
        );
        while let Some(id) = pending.pop() {
            if affected.insert(id) {
                pending.extend(holders.remove(&id).unwrap_or_default());
            }
        }
        let mut affected = Vec::from_iter(affected);
        affected.sort();
        Self {
            affected,
            elsewhere: schemas.reachable(other_roots, |_| false),
        }
    }
}

fn give_own_schemas(contract: &mut Contract, media: Media, uses: &Uses) {
    let schemas = &mut contract.schemas;
    let mut copies = HashMap::new();
    for id in uses
        .affected
        .iter()
        .copied()
        .filter(|id| uses.elsewhere.contains(id))
    {
        let copy = renamed(&schemas[id], media.suffix());
        copies.insert(id, schemas.add(copy));
        if matches!(media, Media::Multipart) && schemas[id].is_untyped_part {
            schemas[id].format = None;
        }
    }

    let own = |id: SchemaId| copies.get(&id).copied().unwrap_or(id);
    for id in uses.affected.iter().copied().map(own) {
        let inner: HashSet<_> = media.inner(&schemas[id]).into_iter().collect();
        for child in schemas[id]
            .children_mut()
            .filter(|child| inner.contains(child))
        {
            *child = own(*child);
        }
        schemas[id].is_patch |= matches!(media, Media::MergePatch);
    }
    let bodies = contract
        .operations
        .iter_mut()
        .flat_map(|operation| &mut operation.body);
    for content in bodies
        .flat_map(|body| &mut body.contents)
        .filter(|content| media.is_of(content))
    {
        content.schema = content.schema.map(own);
    }
}

fn renamed(original: &Schema, suffix: &str) -> Schema {
    let mut copy = original.clone();
    copy.name = original.name.with(suffix);
    // No name gives a key with a `-` before a letter.
    copy.key = format!("{}-{suffix}", original.key);
    if let Some(type_name) = copy
        .code_name
        .as_mut()
        .filter(|name| name.starts_with(char::is_uppercase))
    {
        type_name.push_str(&identifier(suffix, Case::Pascal));
    }
    copy
}

fn warn(contract: &Contract, media: Media, uses: &Uses, diagnostics: &mut Diagnostics) {
    let schemas = &contract.schemas;
    for id in uses
        .affected
        .iter()
        .filter(|id| media.differs(schemas, &schemas[**id]))
    {
        let fault = match media {
            Media::MergePatch => {
                "a merge patch that leaves out one of these fields reaches its handler with the default"
            }
            Media::Multipart if uses.elsewhere.contains(id) => {
                "this is a file in every body, since it is in a multipart one"
            }
            Media::Multipart => continue,
        };
        diagnostics.push(Diagnostic::of_edition_1(schemas[*id].span.clone(), fault));
    }
}
