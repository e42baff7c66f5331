//! `oneOf`, `anyOf`, and lists of types.

use sestina_contract::{Diagnostic, Edition, SchemaId, Union as Branches, View};
use sestina_table::Types;

use super::enums::UNRECOGNIZED;
use super::identity::{has_items, has_members};
use super::objects::members;
use super::types::shaped_types;
use super::{Lowerer, Subject, docs_of};
use crate::ir::{Form, Kind, Selector, Ty, Union, Variant};
use crate::names::{Case, Scope};

/// Each further union on one value multiplies the variants.
const MOST_UNIONS_ON_ONE_VALUE: usize = 3;

impl<'c> Lowerer<'c> {
    pub(super) fn choice(&mut self, subject: &Subject<'c>) -> Option<Ty> {
        let Some(union) = self.real_choice(subject) else {
            if self.file_or_text(subject).is_some() {
                let fault =
                    "this is a string, so a handler does not get a file that is sent for it";
                self.diagnostics
                    .push(Diagnostic::of_edition_1(subject.span.clone(), fault));
            }
            return None;
        };
        let kind = match self.live_branches(subject, union)[..] {
            _ if subject.view.open_choices().count() > MOST_UNIONS_ON_ONE_VALUE => {
                self.any(&subject.span, "too many unions apply to this value at once")
                    .kind
            }
            [(_, only)] => self.variant_type(subject, only, &subject.hint).kind,
            _ => self.model(subject, Self::fill_union),
        };
        Some(Ty::judged(kind))
    }

    /// The first union whose branches need different types. Others only constrain, and are left to
    /// the judge.
    pub(super) fn real_choice(&self, subject: &Subject<'c>) -> Option<&'c Branches> {
        if let Some(union) = self
            .file_or_text(subject)
            .filter(|_| self.edition >= Edition::Two)
        {
            return Some(union);
        }
        if matches!(
            subject.types,
            Types::BOOLEAN | Types::INTEGER | Types::NUMBER | Types::STRING
        ) {
            return None;
        }
        let differs = |(_, branch): &(usize, SchemaId)| {
            let view = self.schemas.view(&[*branch]);
            !view.admits.contains(subject.types)
                || view.choices().next().is_some()
                || view.any(|schema| has_members(schema) || has_items(schema))
        };
        subject
            .view
            .open_choices()
            .map(|(_, union)| union)
            .find(|union| {
                let branches = self.live_branches(subject, union);
                branches.iter().any(differs) || union.tagging.is_some() && !branches.is_empty()
            })
    }

    /// The union of a part that is a file or some text, such as a picture or its URL. In JSON both
    /// are strings.
    fn file_or_text(&self, subject: &Subject<'c>) -> Option<&'c Branches> {
        let mut choices = subject
            .view
            .open_choices()
            .filter(|_| subject.types.contains(Types::STRING));
        let found = choices.find(|(holder, union)| {
            self.in_multipart.contains(holder) && self.schemas.is_file_or_text(union)
        });
        found.map(|(_, union)| union)
    }

    /// With their indexes in the union.
    fn live_branches(&self, subject: &Subject<'c>, union: &Branches) -> Vec<(usize, SchemaId)> {
        union
            .branches
            .iter()
            .copied()
            .enumerate()
            .filter(|(_, branch)| self.schemas[*branch].admits & subject.types != Types::NONE)
            .collect()
    }

    fn fill_union(&mut self, subject: &Subject<'c>) -> Form {
        let Some(union) = self.real_choice(subject) else {
            return self.fill_by_type(subject);
        };
        let branches = self.live_branches(subject, union);
        let tags = |index: usize| {
            union
                .tagging
                .as_ref()
                .map(|tagging| tagging.values[index].clone())
        };
        let texts: Vec<_> = branches
            .iter()
            .map(|(index, branch)| self.branch_name(*branch, *index, tags(*index)))
            .collect();
        let mut scope = Scope::default();
        let names = scope.claim_all(
            &texts.iter().map(String::as_str).collect::<Vec<_>>(),
            Case::Pascal,
        );
        let mut variants = Vec::new();
        for ((_, branch), name) in branches.iter().zip(names) {
            let ty = self.variant_type(subject, *branch, &format!("{} {name}", subject.hint));
            variants.push(Variant {
                name,
                docs: docs_of(&self.schemas.view(&[*branch])),
                ty,
            });
        }
        if let Some(tagging) = &union.tagging {
            if self.keeps_unknown(&subject.view, variants.len()) {
                variants.push(Variant {
                    name: scope.claim(UNRECOGNIZED),
                    docs: format!(
                        "An object whose `{}` the contract does not list.",
                        tagging.property
                    ),
                    ty: Ty::judged(Kind::Any),
                });
            }
            let tags = branches
                .iter()
                .filter_map(|(index, _)| tags(*index))
                .collect();
            return Form::Union(Union {
                variants,
                selector: Selector::Tag(tagging.property.clone(), tags),
            });
        }
        let kept = |branch: SchemaId| {
            members(&self.schemas.view(&[&subject.ids[..], &[branch]].concat()))
                .keys()
                .map(|name| (*name).to_owned())
                .collect()
        };
        let mut entries: Vec<(_, Vec<_>)> = branches
            .iter()
            .map(|(_, branch)| (*branch, kept(*branch)))
            .collect();
        let may_lose = |a: &Vec<String>, b: &Vec<String>| a.iter().any(|name| !b.contains(name));
        let may_split = entries.iter().any(|(_, a)| {
            entries
                .iter()
                .any(|(_, b)| may_lose(a, b) && may_lose(b, a))
        });
        if !union.exclusive && may_split && self.is_among(&subject.view, &self.in_requests) {
            let any = self.any(
                &subject.span,
                "an object may match several branches of this `anyOf`",
            );
            let docs = "Matches several branches, and no one of them holds all of its properties."
                .to_owned();
            variants.push(Variant {
                name: scope.claim("Several"),
                docs,
                ty: Ty::judged(Kind::Map(Box::new(any))),
            });
        } else if union.exclusive || may_split {
            entries.iter_mut().for_each(|(_, kept)| kept.clear());
        }
        Form::Union(Union {
            variants,
            selector: Selector::Schema(entries),
        })
    }

    fn variant_type(&mut self, subject: &Subject<'c>, branch: SchemaId, hint: &str) -> Ty {
        let variant = self.subject(&[&subject.ids[..], &[branch]].concat(), hint, &subject.span);
        self.narrowed(&Subject {
            types: variant.types & subject.types,
            ..variant
        })
    }

    fn branch_name(&self, branch: SchemaId, index: usize, tags: Option<Vec<String>>) -> String {
        let schema = &self.schemas[branch];
        let view = self.schemas.view(&[branch]);
        let declared =
            |view: &View<'_>| view.find(|schema| schema.name.declared.then(|| schema.name.text()));
        let is_renamed = !schema.name.declared
            && view.schemas().filter(|schema| has_members(schema)).count() > 1;
        let by_type = || match schema.admits - Types::NULL {
            Types::ARRAY => Some(
                declared(&self.schemas.view(&view.items()))
                    .map_or("list".to_owned(), |item| format!("{item} list")),
            ),
            Types::OBJECT => None,
            _ if view.is_file() && self.edition >= Edition::Two => Some("file".to_owned()),
            types => types
                .each()
                .next()
                .filter(|(_, first)| *first == types)
                .map(|(name, _)| name.to_owned()),
        };
        (declared(&view).filter(|_| !is_renamed))
            .or_else(|| tags?.into_iter().next())
            .or_else(|| schema.title.clone())
            .or_else(by_type)
            .or_else(|| {
                schema
                    .required
                    .first()
                    .filter(|_| !view.properties().is_empty())
                    .cloned()
            })
            .unwrap_or_else(|| format!("option {}", index + 1))
    }

    pub(super) fn fill_by_type(&mut self, subject: &Subject<'c>) -> Form {
        let is_untyped =
            subject.types == Types::ALL - Types::NULL && subject.view.admits == Types::ALL;
        let listed = if is_untyped {
            shaped_types(&subject.view)
        } else {
            subject.types
        };
        let mut variants = Vec::new();
        let mut types = Vec::new();
        for (name, one) in listed.each() {
            let ty = self.narrowed(&Subject {
                types: one,
                hint: format!("{} {name}", subject.hint),
                ..subject.clone()
            });
            variants.push(Variant {
                name: crate::names::identifier(name, Case::Pascal),
                docs: String::new(),
                ty,
            });
            types.push(one.into());
        }
        if is_untyped {
            let message =
                "this schema has no `type`, so a request may send any kind of value for it";
            let help = format!(
                "add `type: {}`, and its Rust type will not need an `Other` variant",
                String::from(listed)
            );
            self.diagnostics
                .push(Diagnostic::warning(subject.span.clone(), message).help(help));
            let docs =
                "Any other JSON, which the schema allows because it has no `type`.".to_owned();
            variants.push(Variant {
                name: "Other".to_owned(),
                docs,
                ty: self.any(&subject.span, "this schema has no `type`"),
            });
            types.push(Types::ALL.into());
        }
        Form::Union(Union {
            variants,
            selector: Selector::Type(types),
        })
    }
}
