//! Picks the Rust type for some schemas.

use sestina_contract::{Diagnostic, Schema, SchemaId, Span, View};
use sestina_table::Types;

use super::assertions::{CheckedBy, checked_by};
use super::identity::{has_items, has_members};
use super::scalars::count_check;
use super::{Lowerer, Subject};
use crate::ir::{Check, Form, Kind, Ty};

/// Deeper lists and maps become models of their own, which bounds the recursion here.
const MOST_NESTED_CONTAINERS: usize = 8;
/// The longest tuple that has the standard traits.
const MOST_TUPLE_ITEMS: usize = 12;

impl<'c> Lowerer<'c> {
    pub(super) fn root(&mut self, id: SchemaId) -> Ty {
        let schema = &self.schemas[id];
        self.ty(&[id], &schema.name.text(), &schema.span)
    }

    /// The type of a value that must satisfy all of `ids`. `span` is where to report if there are
    /// none.
    pub(super) fn ty(&mut self, ids: &[SchemaId], hint: &str, span: &Span) -> Ty {
        let subject = self.subject(ids, hint, span);
        let view = &subject.view;
        let mut ty = self.narrowed(&subject);
        let holds_null = matches!(ty.kind, Kind::Any | Kind::Unit)
            || view.admits == Types::ALL && !self.lists_its_forms(&subject);
        ty.nullable = view.admits.contains(Types::NULL) && !holds_null;
        ty.exact &= !view.any(|schema| self.needs_judge(schema));
        ty
    }

    /// A schema with `properties` and no `type` also admits strings, numbers and lists. Only a
    /// request can bring one.
    pub(super) fn subject(&self, ids: &[SchemaId], hint: &str, span: &Span) -> Subject<'c> {
        let view = self.schemas.view(ids);
        let shaped = shaped_types(&view);
        let is_narrowed = view.admits == Types::ALL
            && shaped != Types::NONE
            && !self.is_among(&view, &self.in_requests);
        let types = if is_narrowed {
            shaped
        } else {
            view.admits - Types::NULL
        };
        let span = ids
            .last()
            .map_or(span, |id| &self.schemas[*id].span)
            .clone();
        Subject {
            ids: ids.to_vec(),
            view,
            types,
            hint: hint.to_owned(),
            span,
        }
    }

    /// The type of the subject's values other than null.
    pub(super) fn narrowed(&mut self, subject: &Subject<'c>) -> Ty {
        let view = &subject.view;
        if let Some((path, span)) =
            view.find(|schema| Some((schema.code_type.as_ref()?, &schema.span)))
        {
            return self.foreign(path, span);
        }
        if subject.types == Types::NONE {
            return Ty {
                exact: view.admits == Types::NULL,
                ..Ty::exact(if view.admits == Types::NULL {
                    Kind::Unit
                } else {
                    Kind::Any
                })
            };
        }
        if view.is_file()
            && subject.types.contains(Types::STRING)
            && (view.admits == Types::ALL || subject.types == Types::STRING)
        {
            let is_uploaded = view
                .facets
                .iter()
                .any(|id| self.in_multipart.contains(id) && self.schemas[*id].format.is_some());
            if is_uploaded {
                return Ty::judged(Kind::Runtime("Upload"));
            }
        }
        if let Some(ty) = self.enumeration(subject).or_else(|| self.choice(subject)) {
            return ty;
        }
        match subject.types {
            Types::BOOLEAN | Types::INTEGER | Types::NUMBER | Types::STRING => {
                super::scalars::scalar(view, subject.types, self.edition)
            }
            Types::ARRAY => self.container(subject),
            Types::OBJECT if self.is_struct(subject) => {
                let counts = view.limits().properties;
                let exact = counts.least.is_none() && counts.most.is_none();
                Ty {
                    exact,
                    ..Ty::exact(self.model(subject, Self::fill_struct))
                }
            }
            Types::OBJECT => self.container(subject),
            _ if view.admits == Types::ALL && shaped_types(view) == Types::NONE => {
                let says_nothing = |schema: &Schema| {
                    schema.assertions.is_empty()
                        && schema.required.is_empty()
                        && schema.format.is_none()
                };
                Ty {
                    exact: view.schemas().all(says_nothing),
                    ..self.any(&subject.span, "this schema allows any type")
                }
            }
            _ => Ty::judged(self.model(subject, Self::fill_by_type)),
        }
    }

    pub(super) fn any(&mut self, span: &Span, why: &str) -> Ty {
        self.diagnostics.push(Diagnostic::note(
            span.clone(),
            format!("`serde_json::Value` is used here: {why}"),
        ));
        Ty::judged(Kind::Any)
    }

    fn foreign(&mut self, path: &str, span: &Span) -> Ty {
        if !matches!(syn::parse_str(path), Ok(syn::Type::Path(_))) || path.contains(['!', '{']) {
            let error =
                Diagnostic::error(span.clone(), format!("`{path}` can't be an `x-rust-type`"));
            self.diagnostics
                .push(error.help("write the type's full path, such as `crate::money::Money`"));
        }
        Ty::judged(Kind::Foreign(path.to_owned()))
    }

    /// An enum, or a request's union, may admit every type and still have no variant for null.
    fn lists_its_forms(&self, subject: &Subject<'c>) -> bool {
        self.is_enumeration(subject)
            || self.real_choice(subject).is_some()
                && self.is_among(&subject.view, &self.in_requests)
    }

    /// Whether a schema says something that no type carries.
    fn needs_judge(&self, schema: &Schema) -> bool {
        let is_only_nullable = |union: &sestina_contract::Union| {
            let branches = || union.branches.iter().map(|branch| &self.schemas[*branch]);
            self.schemas.sole_branch(union).is_some()
                && branches()
                    .filter(|branch| branch.admits.contains(Types::NULL))
                    .count()
                    <= 1
                && branches().all(|branch| {
                    branch.admits != Types::NULL || branch.children().next().is_none()
                })
        };
        !schema.unions.iter().all(is_only_nullable)
            || !schema.applicators.is_empty()
            || !schema.dependent_schemas.is_empty()
            || !schema.pattern_properties.is_empty()
            || !schema.prefix_items.is_empty()
            || !schema.required_when.is_empty()
            || schema.custom_check.is_some()
            || schema
                .assertions
                .iter()
                .any(|own| checked_by(own) == CheckedBy::Judge)
    }

    fn container(&mut self, subject: &Subject<'c>) -> Ty {
        let key = self.key(&subject.view, subject.types);
        if self.open.contains(&key) || self.open.len() >= MOST_NESTED_CONTAINERS {
            return Ty::judged(self.model(subject, |lowerer, subject| {
                Form::Newtype(lowerer.list_or_map(subject))
            }));
        }
        self.open.push(key.clone());
        let ty = self.list_or_map(subject);
        self.open.pop();
        self.known_model(&key).map_or(ty, Ty::judged)
    }

    fn list_or_map(&mut self, subject: &Subject<'c>) -> Ty {
        let view = &subject.view;
        if subject.types == Types::OBJECT {
            let values = self
                .other_members(subject)
                .unwrap_or_else(|| self.any(&subject.span, "this object declares no properties"));
            let checks = count_check(view.limits().properties, Check::Count);
            return Ty {
                checks,
                ..Ty::exact(Kind::Map(Box::new(values)))
            };
        }
        if let Some(tuple) = self.tuple(subject) {
            return tuple;
        }
        let items = self.ty(
            &view.items(),
            &format!("{} item", subject.hint),
            &subject.span,
        );
        Ty {
            checks: count_check(view.limits().items, Check::Count),
            ..Ty::exact(Kind::List(Box::new(items)))
        }
    }

    /// `prefixItems` of plain values, all required and with nothing after them.
    fn tuple(&mut self, subject: &Subject<'c>) -> Option<Ty> {
        let view = &subject.view;
        let schema =
            view.find(|schema| Some(schema).filter(|schema| !schema.prefix_items.is_empty()))?;
        let length = schema.prefix_items.len();
        let counts = view.limits().items;
        let is_closed = counts.most == Some(length as u64)
            || schema
                .items
                .is_some_and(|rest| self.schemas[rest].admits == Types::NONE);
        let is_plain = |item: &SchemaId| {
            self.schemas[*item].admits & (Types::OBJECT | Types::ARRAY) == Types::NONE
        };
        let is_fixed = is_closed && counts.least == Some(length as u64);
        (is_fixed && length <= MOST_TUPLE_ITEMS && schema.prefix_items.iter().all(is_plain)).then(
            || {
                Ty::judged(Kind::Tuple(
                    schema
                        .prefix_items
                        .iter()
                        .map(|item| self.root(*item))
                        .collect(),
                ))
            },
        )
    }
}

/// The types whose insides the schemas describe.
pub(super) fn shaped_types(view: &View<'_>) -> Types {
    let when = |holds: bool, types| if holds { types } else { Types::NONE };
    when(view.any(has_members), Types::OBJECT) | when(view.any(has_items), Types::ARRAY)
}
