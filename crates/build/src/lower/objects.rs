//! Structs, with the properties of all their schemas merged.

use indexmap::IndexMap;
use sestina_contract::{Applicator, Schema, SchemaId, View};
use sestina_table::{Direction, Types};

use super::times::in_iso;
use super::{Lowerer, Subject, docs_of};
use crate::ir::{Field, Form, InRequests, Presence, Struct, Ty};
use crate::names::Scope;

impl<'c> Lowerer<'c> {
    /// Otherwise it is a map.
    pub(super) fn is_struct(&self, subject: &Subject<'c>) -> bool {
        subject.view.any(|schema| {
            !schema.properties.is_empty() || !schema.required.is_empty() || self.is_closed(schema)
        })
    }

    pub(super) fn fill_struct(&mut self, subject: &Subject<'c>) -> Form {
        let view = &subject.view;
        let members = members(view);
        let things: Vec<_> = (members.iter())
            .map(|(name, ids)| {
                let own = self.schemas.view(ids).find(|schema| {
                    let name = schema.code_name.as_ref().filter(|name| {
                        !schema.name.declared && name.starts_with(char::is_lowercase)
                    });
                    Some((name?, &schema.span))
                });
                (
                    *name,
                    own.map(|(name, _)| name),
                    own.map_or(&subject.span, |(_, span)| span),
                )
            })
            .collect();
        let mut scope = Scope::default();
        let names = self.snake_names(&mut scope, &things);
        let fields = members
            .iter()
            .zip(names)
            .map(|((wire_name, ids), name)| self.field(subject, wire_name, ids, name))
            .collect();

        let closers: Vec<_> = view
            .schemas()
            .filter(|schema| self.is_closed(schema))
            .collect();
        let others = closers
            .is_empty()
            .then(|| {
                self.other_members(subject)
                    .or_else(|| self.unlisted_members(subject))
            })
            .flatten();
        let exact = others.is_none()
            && view
                .schemas()
                .all(|schema| schema.additional_properties.is_none() || self.is_closed(schema))
            && closers
                .iter()
                .all(|closer| closer.properties.len() == members.len());
        let others = others.map(|ty| (scope.claim("additional_properties"), ty));
        Form::Struct(Struct {
            fields,
            others,
            closed: !closers.is_empty(),
            exact,
        })
    }

    fn field(
        &mut self,
        owner: &Subject<'c>,
        wire_name: &str,
        ids: &[SchemaId],
        name: String,
    ) -> Field {
        let view = self.schemas.view(ids);
        let mut ty = self.ty(ids, &format!("{} {wire_name}", owner.hint), &owner.span);
        let date_pattern = self.make_times(ids, &mut ty);
        let read_only = view.any(|schema| schema.read_only);
        let write_only = view.any(|schema| schema.write_only);
        let required = owner.view.requires(wire_name);
        let is_sometimes_dropped = read_only && self.is_among(&owner.view, &self.in_requests)
            || write_only && self.is_among(&owner.view, &self.in_responses);
        let presence = if required && !is_sometimes_dropped {
            Presence::Required
        } else if read_only || write_only || owner.view.any(|schema| schema.is_patch) {
            Presence::Optional
        } else {
            let directions = [Direction::Request, Direction::Response];
            let directions =
                &directions[..if view.admits & (Types::OBJECT | Types::ARRAY) == Types::NONE {
                    1
                } else {
                    2
                }];
            self.schemas
                .valid_default(ids, directions, self.diagnostics)
                .map(|default| in_iso(default.clone(), date_pattern.as_deref()))
                .map_or(Presence::Optional, Presence::Defaulted)
        };
        let in_requests = match presence {
            _ if read_only => InRequests::Dropped,
            Presence::Optional if required => InRequests::Required,
            _ => InRequests::AsTyped,
        };
        let secret = view.is_secret();
        Field {
            name,
            wire_name: wire_name.to_owned(),
            docs: docs_of(&view),
            ty,
            presence,
            in_requests,
            boxed: false,
            secret,
            date_pattern,
        }
    }

    /// The type of the members that `additionalProperties` and `patternProperties` provide for, if
    /// they do.
    pub(super) fn other_members(&mut self, subject: &Subject<'c>) -> Option<Ty> {
        let view = &subject.view;
        let patterns: Vec<_> = view
            .schemas()
            .flat_map(|schema| schema.pattern_properties.values().copied())
            .collect();
        let additional: Vec<_> = view
            .schemas()
            .filter_map(|schema| schema.additional_properties)
            .collect();
        let forbids_the_rest = additional
            .iter()
            .any(|id| self.schemas[*id].admits == Types::NONE);
        let ids = match (patterns.len(), additional.len()) {
            (0, 0) => return None,
            (0, _) => additional,
            (1, _) if forbids_the_rest => patterns,
            _ => return Some(self.any(&subject.span, "the members of this object differ in type")),
        };
        Some(self.ty(&ids, &format!("{} value", subject.hint), &subject.span))
    }

    /// Members that only a condition or a branch speaks of have no field, and must not be lost.
    fn unlisted_members(&mut self, subject: &Subject<'c>) -> Option<Ty> {
        let view = &subject.view;
        let own = members(view);
        let conditional = view.schemas().flat_map(|schema| {
            let outcomes = [Applicator::Then, Applicator::Else]
                .into_iter()
                .filter_map(|keyword| schema.applicator(keyword));
            outcomes.chain(schema.dependent_schemas.values().copied())
        });
        let branches = view
            .open_choices()
            .flat_map(|(_, union)| union.branches.iter().copied());
        let adds_members = |id: SchemaId| {
            let inner = self.schemas.view(&[id]);
            members(&inner).keys().any(|name| !own.contains_key(name))
                || inner.choices().next().is_some()
        };
        let allows_unevaluated = |schema: &Schema| {
            schema
                .applicator(Applicator::UnevaluatedProperties)
                .is_some_and(|id| self.schemas[id].admits != Types::NONE)
        };
        (view.properties().is_empty()
            || view.any(allows_unevaluated)
            || conditional.chain(branches).any(adds_members))
        .then(|| {
            self.any(
                &subject.span,
                "this object may have members besides its properties",
            )
        })
    }

    fn is_closed(&self, schema: &Schema) -> bool {
        schema.pattern_properties.is_empty()
            && schema
                .additional_properties
                .is_some_and(|id| self.schemas[id].admits == Types::NONE)
    }
}

/// The declared properties, and the required names that nothing declares.
pub(super) fn members<'c>(view: &View<'c>) -> IndexMap<&'c str, Vec<SchemaId>> {
    let mut members = view.properties();
    for name in view.schemas().flat_map(|schema| &schema.required) {
        members.entry(name).or_default();
    }
    members
}
