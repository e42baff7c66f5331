//! The ways through a schema's unions, and the types that each may have.

use sestina_table::Types;

use super::name_of;
use crate::{SchemaId, SchemaSet, Union, View};

/// Past this, nested unions stay whole and are compared one level down.
const MOST_ALTERNATIVES: usize = 512;

/// One way through a schema's unions.
pub(super) struct Alternative<'c> {
    pub ids: Vec<SchemaId>,
    pub view: View<'c>,
    pub types: Types,
    /// Each union on the way, and the index of the branch taken.
    pub turns: Vec<(&'c Union, usize)>,
    pub name: Option<String>,
}

pub(super) fn alternatives<'c>(set: &'c SchemaSet, ids: &[SchemaId]) -> Vec<Alternative<'c>> {
    let mut found = Vec::new();
    let mut pending = vec![(ids.to_vec(), Vec::new())];
    while let Some((ids, turns)) = pending.pop() {
        let view = set.view(&ids);
        let choice = view
            .open_choices()
            .next()
            .filter(|_| found.len() + pending.len() < MOST_ALTERNATIVES);
        let Some((_, union)) = choice else {
            let name = name_of(&if turns.is_empty() {
                view.clone()
            } else {
                set.view(&ids[ids.len() - 1..])
            });
            found.push(Alternative {
                types: types_of(set, &view) - Types::NULL,
                ids,
                view,
                turns,
                name,
            });
            continue;
        };
        for (index, branch) in union.branches.iter().enumerate().rev() {
            pending.push((
                [&ids[..], &[*branch]].concat(),
                [&turns[..], &[(union, index)]].concat(),
            ));
        }
    }
    found.retain(|own| own.types != Types::NONE);
    found
}

impl<'c> Alternative<'c> {
    fn tags(&self) -> impl Iterator<Item = (&'c str, &'c [String])> {
        self.turns.iter().filter_map(|(union, index)| {
            union
                .tagging
                .as_ref()
                .map(|tagging| (tagging.property.as_str(), tagging.values[*index].as_slice()))
        })
    }

    /// Whether each value of this one has the tags that select `receiver`.
    pub fn selects(&self, set: &SchemaSet, receiver: &Self) -> bool {
        receiver.tags().all(|(property, taken)| {
            let is_tagged = self
                .tags()
                .any(|(own, sent)| own == property && sent.iter().all(|tag| taken.contains(tag)));
            let listed = set
                .view(&self.view.property(property))
                .values()
                .filter(|_| self.view.requires(property));
            is_tagged
                || listed.is_some_and(|sent| {
                    sent.iter()
                        .all(|value| taken.iter().any(|tag| *value == tag))
                })
        })
    }

    pub fn label(&self) -> String {
        let tags = self
            .tags()
            .map(|(property, values)| format!(" with {property} {}", values.join(" or ")));
        [self.name.clone().unwrap_or_else(|| self.types.into())]
            .into_iter()
            .chain(tags)
            .collect()
    }
}

/// What a schema admits. One with fields or items and no `type` is meant as an object or an array.
pub(super) fn types_of(set: &SchemaSet, view: &View<'_>) -> Types {
    if view.admits == Types::ALL {
        if view.any(|schema| !schema.properties.is_empty()) {
            return Types::OBJECT;
        }
        if view.any(|schema| schema.items.is_some()) {
            return Types::ARRAY;
        }
    }
    let mut types = view.admits;
    for (_, union) in view.open_choices() {
        let branches: Vec<_> = union
            .branches
            .iter()
            .map(|id| types_of(set, &set.view(&[*id])))
            .collect();
        let nulls = branches
            .iter()
            .filter(|types| types.contains(Types::NULL))
            .count();
        let refused = if union.exclusive && union.tagging.is_none() && nulls > 1 {
            Types::NULL
        } else {
            Types::NONE
        };
        types = types & (branches.into_iter().collect::<Types>() - refused);
    }
    types
}
