//! When two places share one model, and what it is called.

use std::collections::HashSet;

use sestina_contract::{Applicator, Diagnostic, Schema, SchemaId, View};
use sestina_table::Types;

use super::{Fill, Lowerer, Subject, Unfilled, docs_of};
use crate::ir::{Form, Kind, Model};
use crate::names::{Case, identifier, is_usable, model_name};

/// Schemas that only describe or constrain are left out, so `allOf: [Pet]` with a description is
/// `Pet`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    shaping: Vec<SchemaId>,
    open_choices: usize,
    types: Types,
}

pub(super) fn has_members(schema: &Schema) -> bool {
    !schema.properties.is_empty()
        || !schema.pattern_properties.is_empty()
        || schema.additional_properties.is_some()
}

pub(super) fn has_items(schema: &Schema) -> bool {
    schema.items.is_some() || !schema.prefix_items.is_empty()
}

/// An `x-rust-name` in upper case names a type. One in lower case names the field.
fn chosen_type_name(schema: &Schema) -> Option<&String> {
    schema
        .code_name
        .as_ref()
        .filter(|name| schema.name.declared || !name.starts_with(char::is_lowercase))
}

impl<'c> Lowerer<'c> {
    pub(super) fn key(&self, view: &View<'c>, types: Types) -> Key {
        let choosers: Vec<_> = view.open_choices().map(|(holder, _)| holder).collect();
        let shapes = |id: &SchemaId| {
            let schema = &self.schemas[*id];
            let has_conditional_members = !schema.dependent_schemas.is_empty()
                || [
                    Applicator::Then,
                    Applicator::Else,
                    Applicator::UnevaluatedProperties,
                ]
                .into_iter()
                .any(|keyword| schema.applicator(keyword).is_some());
            has_members(schema)
                || has_items(schema)
                || has_conditional_members
                || schema.values.is_some()
                || !schema.required.is_empty()
        };
        let mut shaping: Vec<_> = view
            .facets
            .iter()
            .copied()
            .filter(|id| shapes(id) || choosers.contains(id))
            .collect();
        // With nothing else to go by, `type: [integer, string]` is told from its twin by where it
        // is written.
        if shaping.is_empty() {
            shaping.extend(
                view.facets
                    .iter()
                    .find(|id| self.schemas[**id].types != Types::ALL),
            );
        }
        shaping.sort();
        Key {
            shaping,
            open_choices: choosers.len(),
            types,
        }
    }

    pub(super) fn is_among(&self, view: &View<'c>, used: &HashSet<SchemaId>) -> bool {
        self.key(view, Types::ALL)
            .shaping
            .iter()
            .all(|id| used.contains(id))
    }

    /// Declared names are claimed before any derived one, so an inline schema never displaces a
    /// component.
    pub(super) fn reserve_declared_names(&mut self) {
        let schemas = self.schemas;
        let mut declared: Vec<_> = schemas
            .ids()
            .filter(|id| schemas[*id].name.declared)
            .collect();
        declared.sort_by_cached_key(|id| {
            let text = schemas[*id].name.text();
            (
                self.own_type_name(*id).is_none(),
                model_name(&text) != text,
                text,
            )
        });
        for id in declared {
            let name = self.claim_chosen(id).unwrap_or_else(|| {
                self.model_names
                    .claim(&model_name(&schemas[id].name.text()))
            });
            self.declared_names.insert(id, name);
        }
    }

    /// An `x-rust-name` beside a `$ref` or on a plain string has no type of its own to name.
    pub(super) fn warn_of_unused_names(&mut self) {
        for schema in self.schemas.ids().map(|id| &self.schemas[id]) {
            if let Some(name) = chosen_type_name(schema)
                .filter(|name| self.model_names.is_free(name) && is_usable(name))
            {
                let warning = Diagnostic::warning(
                    schema.span.clone(),
                    format!("`{name}` names nothing: this schema has no type of its own"),
                );
                self.diagnostics.push(
                    warning.help(
                        "put it on the definition, or write it in lower case to name the field",
                    ),
                );
            }
        }
    }

    /// The model for a subject, which `fill` completes later if it is new.
    pub(super) fn model(&mut self, subject: &Subject<'c>, fill: Fill<'c>) -> Kind {
        let key = self.key(&subject.view, subject.types);
        if let Some(known) = self.known.get(&key) {
            return Kind::Model(*known);
        }
        let owner = self.owner(subject, &key);
        let name = self.name(subject, owner);
        let own = owner.map_or_else(
            || subject.clone(),
            |owner| Subject {
                types: subject.types,
                ..self.subject(&[owner], "", &subject.span)
            },
        );
        self.models.push(Model {
            name: name.clone(),
            docs: docs_of(&own.view),
            schemas: own.ids.clone(),
            in_requests: self.is_among(&own.view, &self.in_requests),
            on_fast_path: false,
            form: Form::Enum(Vec::new()),
        });
        let model = self.models.len() - 1;
        self.known.insert(key, model);
        self.unfilled.push_back(Unfilled {
            model,
            subject: Subject { hint: name, ..own },
            fill,
        });
        Kind::Model(model)
    }

    pub(super) fn known_model(&self, key: &Key) -> Option<Kind> {
        self.known.get(key).copied().map(Kind::Model)
    }

    /// The schema that has all of the subject's shape by itself: the innermost declared one, or the
    /// outermost.
    fn owner(&self, subject: &Subject<'c>, key: &Key) -> Option<SchemaId> {
        let covers = |id: &SchemaId| self.key(&self.schemas.view(&[*id]), subject.types) == *key;
        let covering: Vec<_> = subject.view.facets.iter().copied().filter(covers).collect();
        covering
            .iter()
            .find(|id| self.schemas[**id].name.declared)
            .or(covering.last())
            .copied()
    }

    fn name(&mut self, subject: &Subject<'c>, owner: Option<SchemaId>) -> String {
        let Some(owner) = owner else {
            return self.claim_derived(&subject.hint);
        };
        let text = self.schemas[owner].name.text();
        let text = self
            .own_type_name(owner)
            .map_or(text, |(name, _)| name.clone());
        if self.subject(&[owner], "", &subject.span).types != subject.types {
            let part = subject
                .types
                .each()
                .map(|(name, _)| name)
                .collect::<Vec<_>>()
                .join(" or ");
            return self.claim_derived(&format!("{text} {part}"));
        }
        let reserved = self.declared_names.remove(&owner);
        let chosen = reserved.or_else(|| self.claim_chosen(owner));
        chosen.unwrap_or_else(|| {
            self.claim_derived(if text.is_empty() {
                &subject.hint
            } else {
                &text
            })
        })
    }

    fn claim_derived(&mut self, text: &str) -> String {
        let name = model_name(text);
        let name = if self.model_names.is_free(&name) {
            name
        } else {
            identifier(&format!("{text} inline"), Case::Pascal)
        };
        self.model_names.claim(&name)
    }

    fn claim_chosen(&mut self, id: SchemaId) -> Option<String> {
        let (name, span) = self.own_type_name(id)?;
        let name = self.chosen_name(Some(name), span)?;
        if name.starts_with(char::is_lowercase) {
            self.diagnostics.push(Diagnostic::error(
                span.clone(),
                format!("`{name}` names a type, so it must start in upper case"),
            ));
        } else if !self.model_names.is_free(name) {
            self.diagnostics.push(Diagnostic::error(
                span.clone(),
                format!("the `x-rust-name` `{name}` is already taken"),
            ));
        }
        Some(self.model_names.claim(name))
    }

    /// Looks through `nullable`, which wraps a schema in a union with null.
    fn own_type_name(&self, id: SchemaId) -> Option<(&'c String, &'c sestina_contract::Span)> {
        let schemas = self.schemas;
        let inner = schemas[id]
            .unions
            .iter()
            .filter_map(|union| schemas.sole_branch(union))
            .filter(|inner| !schemas[*inner].name.declared);
        [id].into_iter()
            .chain(inner)
            .find_map(|id| Some((chosen_type_name(&schemas[id])?, &schemas[id].span)))
    }
}
