//! Parameters and headers, by the names that they have on the wire.

use std::collections::{HashMap, HashSet};

use sestina_table::{Direction, Location, Style, Types};

use super::changes::{Place, Side};
use super::{Both, Comparison, kinds, matched};
use crate::{Encoding, Parameter, SchemaId, SchemaSet, View};

/// As deep as the runtime reads `a[b][c]`.
const MOST_BRACKETS: usize = 5;

/// A parameter, or one property of an object that is spread over several names.
struct Sent<'c> {
    parameter: &'c Parameter,
    name: String,
    schemas: Vec<SchemaId>,
    required: bool,
    is_property: bool,
}

impl<'c> Sent<'c> {
    fn whole(parameter: &'c Parameter) -> Self {
        let Parameter {
            name,
            schema,
            required,
            ..
        } = parameter;
        Self {
            parameter,
            name: name.clone(),
            schemas: vec![*schema],
            required: *required,
            is_property: false,
        }
    }

    fn encoding(&self) -> Encoding {
        if self.is_property {
            Encoding::new(Style::Form, true)
        } else {
            self.parameter.encoding
        }
    }

    /// Its properties if each has a name of its own in the query, and otherwise itself.
    fn spread(self, schemas: &SchemaSet, side: Side) -> Vec<Self> {
        let Encoding { style, explode, .. } = self.parameter.encoding;
        let view = schemas.view(&self.schemas);
        let properties = view.properties();
        let is_spread = match style {
            Style::DeepObject => self.name.matches('[').count() < MOST_BRACKETS,
            Style::Form | Style::Cookie => explode && !self.is_property,
            _ => false,
        };
        if !is_spread || properties.is_empty() {
            return vec![self];
        }

        // An optional object still needs its required property from a client that sends another.
        let may_be_needed = self.required || side == Side::New && properties.len() > 1;
        let each = properties.into_iter().map(|(name, declarations)| Self {
            parameter: self.parameter,
            name: if style == Style::DeepObject {
                format!("{}[{name}]", self.name)
            } else {
                name.to_owned()
            },
            schemas: declarations,
            required: may_be_needed && view.requires(name),
            is_property: true,
        });
        each.flat_map(|property| property.spread(schemas, side))
            .collect()
    }
}

/// Each side's parameters. An object is taken apart if one of its names belongs to another
/// parameter on the other side.
fn comparable<'c>(sets: Both<&SchemaSet>, lists: Both<&'c [Parameter]>) -> Both<Vec<Sent<'c>>> {
    let sides = sets.zip(lists).zip(Both {
        old: Side::Old,
        new: Side::New,
    });
    let spread = sides.map(|((schemas, list), side)| -> Vec<_> {
        list.iter()
            .map(|parameter| Sent::whole(parameter).spread(schemas, side))
            .collect()
    });

    let old_names = spread.old.iter().flatten();
    let old_owners: HashMap<_, _> = old_names
        .map(|own| ((own.parameter.location, &own.name), own.parameter))
        .collect();
    let mut regrouped = HashSet::new();
    for new in spread.new.iter().flatten() {
        let old = old_owners.get(&(new.parameter.location, &new.name));
        if let Some(old) = old.filter(|old| old.name != new.parameter.name) {
            regrouped.extend([old, new.parameter].map(|own| (own.location, own.name.as_str())));
        }
    }

    lists.zip(spread).map(|(list, spread)| {
        let each = list.iter().zip(spread).flat_map(|(parameter, parts)| {
            let is_regrouped = regrouped.contains(&(parameter.location, parameter.name.as_str()));
            if is_regrouped {
                parts
            } else {
                vec![Sent::whole(parameter)]
            }
        });
        each.collect()
    })
}

impl<'c> Comparison<'c, '_> {
    pub(super) fn parameters(&mut self, place: &Place<'c>, lists: Both<&'c [Parameter]>) {
        let lists = comparable(
            Both {
                old: &self.old.schemas,
                new: &self.new.schemas,
            },
            lists,
        );
        // Path parameters come first, and only their order reaches the wire.
        let key = |index: usize, sent: &Sent<'_>| match sent.parameter.location {
            Location::Path => (Location::Path, index.to_string()),
            Location::Header => (Location::Header, sent.name.to_lowercase()),
            other => (other, sent.name.clone()),
        };
        let at = |sent: &Sent<'c>, side| {
            let noun = match sent.parameter.location {
                Location::Path => "path parameter",
                Location::Query => "query parameter",
                Location::Header => "header",
                Location::Cookie => "cookie",
            };
            place.within(
                format_args!("{noun} `{}`", sent.name),
                &sent.parameter.span,
                side,
            )
        };
        let is_promised =
            |old: &Sent<'_>| old.required && place.direction == Some(Direction::Response);
        for pair in matched(lists.as_ref().map(Vec::as_slice), key) {
            let (sent, side, kind) = match (pair.old, pair.new) {
                (Some(old), Some(new)) => {
                    self.parameter(&at(new, Side::New), Both { old, new });
                    continue;
                }
                (Some(old), None) if is_promised(old) => (old, Side::Old, kinds::REQUIRED_REMOVED),
                (Some(old), None) => (old, Side::Old, kinds::PARAMETER_REMOVED),
                (None, Some(new)) if new.required => (new, Side::New, kinds::REQUIRED_ADDED),
                (None, Some(new)) => (new, Side::New, kinds::PARAMETER_ADDED),
                (None, None) => continue,
            };
            self.changes.add(&at(sent, side), kind, "");
        }
    }

    fn parameter(&mut self, place: &Place<'c>, sent: Both<&Sent<'c>>) {
        let parameters = sent.map(|own| own.parameter);
        self.requirement(place, sent.map(|own| own.required));
        let names = parameters.map(|own| own.code_name.as_ref().unwrap_or(&own.name));
        if names.map(|name| name.to_lowercase()).differ() {
            self.changes
                .add(place, kinds::PARAMETER_RENAMED, &names.arrow());
        }
        let empties = parameters.map(|own| own.empty_is_absent);
        if empties.differ() {
            let kind = if empties.new {
                kinds::LIMIT_LOOSENED
            } else {
                kinds::LIMIT_TIGHTENED
            };
            self.changes.add(
                place,
                kind,
                &format!("allowEmptyValue: {}", empties.arrow()),
            );
        }
        self.allowed(
            place,
            "x-sortable",
            parameters.map(|own| own.sortable.as_slice()),
            |list, field| list.iter().any(|own| own == field),
        );

        let ids = sent.map(|own| own.schemas.clone());
        let views = Both {
            old: self.old.schemas.view(&ids.old),
            new: self.new.schemas.view(&ids.new),
        };
        self.encoding(place, sent.map(Sent::encoding), views.old.admits);
        // As text, a number or a boolean is a string too.
        let is_text =
            sent.new.encoding().style != Style::Json && place.direction == Some(Direction::Request);
        let scalars = Types::NUMBER | Types::BOOLEAN | Types::NULL;
        if is_text && scalars.contains(views.old.admits) && is_any_string(&views.new) {
            self.changes.add(
                place,
                kinds::TYPE_WIDENED,
                &views.map(|view| String::from(view.admits)).arrow(),
            );
        } else {
            self.schemas.report(ids, false, place, self.changes);
        }
    }

    pub(super) fn encoding(&mut self, place: &Place<'c>, encodings: Both<Encoding>, types: Types) {
        let has = |wanted: Types| types & wanted != Types::NONE;
        let written = encodings.map(|Encoding { style, explode, .. }| match style {
            Style::Form | Style::SpaceDelimited | Style::PipeDelimited | Style::Simple
                if !has(Types::OBJECT)
                    && (!has(Types::ARRAY) || explode && style != Style::Simple) =>
            {
                "plain values".to_owned()
            }
            Style::Simple if !has(Types::OBJECT) => "Simple".to_owned(),
            _ if explode && has(Types::OBJECT | Types::ARRAY) && style != Style::DeepObject => {
                format!("{style:?}, exploded")
            }
            _ => format!("{style:?}"),
        });
        if written.differ() {
            self.changes
                .add(place, kinds::ENCODING_CHANGED, &written.arrow());
        }
    }
}

fn is_any_string(view: &View<'_>) -> bool {
    view.admits - Types::NULL == Types::STRING
        && view.schemas().all(|own| {
            let has_no_rule =
                own.assertions.is_empty() && own.applicators.is_empty() && own.unions.is_empty();
            has_no_rule
                && own.values.is_none()
                && own.format.is_none()
                && own.custom_check.is_none()
        })
}
