//! `enum`, `const`, and unions made only of them.

use std::collections::{HashMap, HashSet};

use serde_json::Value;
use sestina_contract::{Schema, ValueKey, View};
use sestina_table::Types;

use super::{Lowerer, Subject};
use crate::ir::{Constant, Form, Ty};
use crate::names::{Case, Scope};

/// The variant for what the contract does not list.
pub(super) const UNRECOGNIZED: &str = "Unrecognized";

struct Listed<'c> {
    value: &'c Value,
    name: Option<&'c str>,
    docs: Option<&'c str>,
}

impl<'c> Lowerer<'c> {
    pub(super) fn enumeration(&mut self, subject: &Subject<'c>) -> Option<Ty> {
        let view = &subject.view;
        if subject.types == Types::BOOLEAN {
            return None;
        }
        if self.listed(subject)?.is_empty() {
            return Some(self.any(&subject.span, "no value satisfies this schema"));
        }
        let says_no_more = |schema: &Schema| {
            let has_parts = schema.additional_properties.is_some()
                || schema.items.is_some()
                || !schema.properties.is_empty();
            schema.assertions.is_empty()
                && schema.required.is_empty()
                && schema.format.is_none()
                && !has_parts
        };
        Some(Ty {
            exact: view.schemas().all(says_no_more),
            ..Ty::exact(self.model(subject, Self::fill_enum))
        })
    }

    pub(super) fn is_enumeration(&self, subject: &Subject<'c>) -> bool {
        self.values_of(&subject.view).is_some()
    }

    fn fill_enum(&mut self, subject: &Subject<'c>) -> Form {
        let listed = self.listed(subject).unwrap_or_default();
        let texts: Vec<_> = listed
            .iter()
            .enumerate()
            .map(|(index, one)| {
                one.name
                    .map_or_else(|| text_of(one.value, index), str::to_owned)
            })
            .collect();
        let mut scope = Scope::reserving(&["ALL"]);
        let names = scope.claim_all(
            &texts.iter().map(String::as_str).collect::<Vec<_>>(),
            Case::Pascal,
        );
        let constant = |(one, name): (Listed<'_>, String)| Constant {
            name,
            docs: one.docs.unwrap_or_default().to_owned(),
            value: one.value.clone(),
        };
        let constants: Vec<_> = listed.into_iter().zip(names).map(constant).collect();
        if self.keeps_unknown(&subject.view, constants.len()) {
            Form::OpenEnum(constants, scope.claim(UNRECOGNIZED))
        } else {
            Form::Enum(constants)
        }
    }

    /// The document's `x-keep-unknown` leaves a constant alone, since it may be what tells the
    /// branches of a union apart.
    pub(super) fn keeps_unknown(&self, view: &View<'c>, choices: usize) -> bool {
        view.find(|schema| schema.keeps_unknown)
            .unwrap_or(self.contract.keeps_unknown && choices > 1)
    }

    fn listed(&self, subject: &Subject<'c>) -> Option<Vec<Listed<'c>>> {
        let mut listed = self.values_of(&subject.view)?;
        let mut seen = HashSet::new();
        listed.retain(|one| {
            subject.types.contains(Types::of(one.value)) && seen.insert(ValueKey::of(one.value))
        });
        Some(listed)
    }

    /// A `oneOf` of constants is how OpenAPI 3.1 gives each value a title and a description.
    fn values_of(&self, view: &View<'c>) -> Option<Vec<Listed<'c>>> {
        let branches = view.open_choices().find_map(|(_, union)| {
            let mut all = Vec::new();
            for branch in self.schemas.real_branches(union) {
                let schema = &self.schemas[branch];
                let mut listed = self.values_of(&self.schemas.view(&[branch]))?;
                if let [only] = listed.as_mut_slice() {
                    only.name = only.name.or(schema.title.as_deref());
                    only.docs = only.docs.or(schema.description.as_deref());
                }
                all.extend(listed);
            }
            Some(all)
        });
        let Some(values) = view.values() else {
            return branches;
        };

        // Later ones win: an outer schema over an inner one, and any schema over a branch.
        let mut names = HashMap::new();
        let mut docs = HashMap::new();
        for one in branches.iter().flatten().rev() {
            names.insert(ValueKey::of(one.value), one.name);
            docs.insert(ValueKey::of(one.value), one.docs);
        }
        for schema in view.schemas() {
            names.extend(by_value(schema, &schema.value_names));
            docs.extend(by_value(schema, &schema.value_descriptions));
        }
        let described = |value: &'c Value| {
            let key = ValueKey::of(value);
            Listed {
                value,
                name: names.get(&key).copied().flatten(),
                docs: docs.get(&key).copied().flatten(),
            }
        };
        Some(values.into_iter().map(described).collect())
    }
}

/// The texts that are given, each with the value of `enum` that it is about.
fn by_value<'c>(
    schema: &'c Schema,
    texts: &'c [Option<String>],
) -> impl Iterator<Item = (ValueKey<'c>, Option<&'c str>)> {
    let given = schema
        .values
        .iter()
        .flatten()
        .zip(texts)
        .filter(|(_, text)| text.is_some());
    given.map(|(value, text)| (ValueKey::of(value), text.as_deref()))
}

fn text_of(value: &Value, index: usize) -> String {
    match value {
        Value::String(text) => text.clone(),
        Value::Array(_) | Value::Object(_) => format!("value {}", index + 1),
        scalar => scalar.to_string(),
    }
}
