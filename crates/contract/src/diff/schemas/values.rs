//! Types, and schemas that list their values.

use serde_json::Value;
use sestina_table::{Direction, Types, same_value};

use super::{Both, Graph, Node, Pair, kinds, unions};
use crate::{SchemaId, SchemaSet, View};

const MOST_VALUES_SHOWN: usize = 20;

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

/// Returns the types that both sides have.
pub(super) fn compare_types(types: Both<Types>, node: &mut Node<'_>) -> Types {
    let kind = match (types.old.contains(types.new), types.new.contains(types.old)) {
        (true, true) => return types.old,
        (true, false) => kinds::TYPE_NARROWED,
        (false, true) => kinds::TYPE_WIDENED,
        (false, false) => kinds::TYPE_CHANGED,
    };
    let names = types.map(|types| match types {
        Types::ALL => "anything".to_owned(),
        Types::NONE => "nothing".to_owned(),
        _ => Vec::from_iter(types.each().map(|(name, _)| name)).join(" or "),
    });
    node.find(kind, names.arrow());
    types.old & types.new
}

impl<'c> Graph<'c> {
    /// Compares by value if a side lists all of its values, and returns whether one does.
    pub(super) fn listed_values(&self, pair: &Pair, types: Types, node: &mut Node<'c>) -> bool {
        let lists = self
            .sets
            .zip(pair.ids.as_ref())
            .map(|(set, ids)| listed(set, ids, pair.direction, types));
        let old = (&lists.old, self.sets.old, &pair.ids.old);
        let new = (&lists.new, self.sets.new, &pair.ids.new);
        for ((own, ..), (other, set, ids), kind) in [
            (old, new, kinds::VALUES_REMOVED),
            (new, old, kinds::VALUES_ADDED),
        ] {
            let Some(own) = own else { continue };
            let missing: Vec<_> = match other {
                Some(other) => own
                    .iter()
                    .filter(|value| !other.iter().any(|one| same_value(one, value)))
                    .collect(),
                None => {
                    let accepts = set.acceptor(ids, pair.direction);
                    own.iter().filter(|value| !accepts(value)).collect()
                }
            };
            if !missing.is_empty() {
                node.find(kind, shown(missing.into_iter().copied()));
            }
        }
        match (&lists.old, &lists.new) {
            (None, None) => return false,
            (None, Some(new)) => node.find(
                kinds::LIMIT_TIGHTENED,
                format!("enum: none → {}", shown(new.iter().copied())),
            ),
            (Some(old), None) => node.find(
                kinds::LIMIT_LOOSENED,
                format!("enum: {} → none", shown(old.iter().copied())),
            ),
            (Some(_), Some(_)) => {}
        }
        true
    }
}

/// Every value of these types that the schemas accept, if they list them.
fn listed<'c>(
    set: &'c SchemaSet,
    ids: &[SchemaId],
    direction: Direction,
    types: Types,
) -> Option<Vec<&'c Value>> {
    let view = set.view(ids);
    let mut values = match view.values() {
        Some(values) => values,
        None if view.open_choices().next().is_some() => {
            let mut relevant = unions::alternatives(set, ids)
                .into_iter()
                .filter(|own| own.types & types != Types::NONE);
            relevant.try_fold(Vec::new(), |all, own| {
                Some([all, own.view.values()?].concat())
            })?
        }
        None if types == Types::BOOLEAN => vec![&Value::Bool(false), &Value::Bool(true)],
        None => return None,
    };
    values.retain(|value| types.contains(Types::of(value)));
    // Compiling a judge is slow, and most lists stand alone.
    let has_more_rules = view.any(|own| {
        !own.assertions.is_empty()
            || own.format.is_some()
            || own.children().count() > own.all_of.len()
    });
    if has_more_rules {
        let accepts = set.acceptor(ids, direction);
        values.retain(|value| accepts(value));
    }
    Some(values)
}

fn shown<'v>(values: impl Iterator<Item = &'v Value>) -> String {
    let mut texts: Vec<_> = values.map(Value::to_string).collect();
    texts.sort_unstable();
    texts.dedup();
    if texts.len() > MOST_VALUES_SHOWN {
        let more = texts.split_off(MOST_VALUES_SHOWN).len();
        texts.push(format!("and {more} more"));
    }
    texts.join(", ")
}
