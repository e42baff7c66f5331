//! Types, and schemas that list their values.

use std::collections::HashSet;

use serde_json::Value;
use sestina_table::{Direction, Types};

use super::alternatives::alternatives;
use super::{Both, Graph, Node, Pair, kinds};
use crate::{SchemaId, SchemaSet, ValueKey};

const MOST_VALUES_SHOWN: usize = 20;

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
                Some(other) => {
                    let listed: HashSet<_> =
                        other.iter().map(|value| ValueKey::of(value)).collect();
                    own.iter()
                        .filter(|value| !listed.contains(&ValueKey::of(value)))
                        .collect()
                }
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
            let relevant = alternatives(set, ids)
                .into_iter()
                .filter(|own| own.types & types != Types::NONE);
            relevant
                .map(|own| own.view.values())
                .collect::<Option<Vec<_>>>()?
                .concat()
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
