//! Parameters, bodies, statuses and headers. What is inside them is left to `schemas`.

use sestina_table::{Direction, Location, Payload, Status, Style, Types, essence};

use super::changes::{Place, Side};
use super::{Both, Comparison, kinds, matched};
use crate::{Content, Encoding, Operation, Parameter, Response, View};

impl<'c> Comparison<'c, '_> {
    pub(super) fn request(&mut self, place: &Place<'c>, operations: Both<&'c Operation>) {
        let place = place.going(Direction::Request);
        self.parameters(&place, operations.map(|own| own.parameters.as_slice()));
        let body = |side| place.within("request body", place.span, side);
        match (&operations.old.body, &operations.new.body) {
            (None, None) => {}
            (None, Some(new)) if new.required => {
                self.changes
                    .add(&body(Side::New), kinds::REQUIRED_ADDED, "")
            }
            (None, Some(_)) => self.changes.add(&body(Side::New), kinds::BODY_ADDED, ""),
            (Some(_), None) => self.changes.add(&body(Side::New), kinds::BODY_REMOVED, ""),
            (Some(old), Some(new)) => {
                self.requirement(&body(Side::New), Both { old, new }.map(|own| own.required));
                self.contents(
                    &body(Side::New),
                    Both { old, new }.map(|own| own.contents.as_slice()),
                );
            }
        }
    }

    pub(super) fn responses(&mut self, place: &Place<'c>, operations: Both<&'c Operation>) {
        let place = place.going(Direction::Response);
        let at = |response: &'c Response, side| {
            place.within(
                format_args!("response {}", response.status),
                &response.span,
                side,
            )
        };
        let is_success = |operation: &Operation, response: &Response| {
            operation
                .successes()
                .iter()
                .any(|(_, success)| success.status == response.status)
        };
        for old in operations
            .old
            .responses
            .iter()
            .filter(|old| !old.is_implied)
        {
            let remains = |new: &Response| {
                includes(new.status, old.status) || includes(old.status, new.status)
            };
            let was_success = is_success(operations.old, old);
            let mut alike = operations
                .new
                .responses
                .iter()
                .filter(|new| is_success(operations.new, new) == was_success);
            if !alike.any(remains) {
                let kind = if was_success {
                    kinds::SUCCESS_REMOVED
                } else {
                    kinds::ERROR_REMOVED
                };
                self.changes.add(&at(old, Side::Old), kind, "");
            }
        }
        for new in &operations.new.responses {
            let is_a_success = is_success(operations.new, new);
            let alike = || {
                operations
                    .old
                    .responses
                    .iter()
                    .filter(|old| is_success(operations.old, old) == is_a_success)
            };
            // Responses are sorted from codes to `default`, so the first that includes a status is the one that counts.
            let includer = alike().find(|old| includes(old.status, new.status));
            let takes_over = |old: &&Response| {
                let taker = operations
                    .new
                    .responses
                    .iter()
                    .find(|own| includes(own.status, old.status));
                old.status != new.status && taker.is_some_and(|taker| taker.status == new.status)
            };
            if includer.is_none() && !new.is_implied {
                let kind = if is_a_success {
                    kinds::SUCCESS_ADDED
                } else {
                    kinds::ERROR_ADDED
                };
                self.changes.add(&at(new, Side::New), kind, "");
            }
            for old in includer.into_iter().chain(alike().filter(takes_over)) {
                let (place, both) = (at(new, Side::New), Both { old, new });
                self.parameters(&place, both.map(|own| own.headers.as_slice()));
                self.contents(&place, both.map(|own| own.contents.as_slice()));
            }
        }
    }

    fn parameters(&mut self, place: &Place<'c>, lists: Both<&'c [Parameter]>) {
        // Path parameters come first, and only their order reaches the wire.
        let key = |index: usize, parameter: &Parameter| match parameter.location {
            Location::Path => (Location::Path, index.to_string()),
            Location::Header => (Location::Header, parameter.name.to_lowercase()),
            other => (other, parameter.name.clone()),
        };
        let at = |parameter: &'c Parameter, side| {
            let noun = match parameter.location {
                Location::Path => "path parameter",
                Location::Query => "query parameter",
                Location::Header => "header",
                Location::Cookie => "cookie",
            };
            place.within(
                format_args!("{noun} `{}`", parameter.name),
                &parameter.span,
                side,
            )
        };
        let is_promised =
            |old: &Parameter| old.required && place.direction == Some(Direction::Response);
        for pair in matched(lists, key) {
            let (parameter, side, kind) = match (pair.old, pair.new) {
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
            self.changes.add(&at(parameter, side), kind, "");
        }
    }

    fn parameter(&mut self, place: &Place<'c>, parameters: Both<&'c Parameter>) {
        self.requirement(place, parameters.map(|own| own.required));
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
        let ids = parameters.map(|own| vec![own.schema]);
        let views = Both {
            old: self.old.schemas.view(&ids.old),
            new: self.new.schemas.view(&ids.new),
        };
        self.encoding(place, parameters.map(|own| own.encoding), views.old.admits);
        // As text, a number or a boolean is a string too.
        let is_text = parameters.new.encoding.style != Style::Json
            && place.direction == Some(Direction::Request);
        let scalars = Types::NUMBER | Types::BOOLEAN | Types::NULL;
        if is_text && scalars.contains(views.old.admits) && is_any_string(&views.new) {
            self.changes.add(
                place,
                kinds::TYPE_WIDENED,
                &views.map(|view| String::from(view.admits)).arrow(),
            );
        } else {
            self.schemas.report(ids, place, self.changes);
        }
    }

    fn requirement(&mut self, place: &Place<'c>, required: Both<bool>) {
        if required.differ() {
            self.changes.add(
                place,
                if required.new {
                    kinds::NOW_REQUIRED
                } else {
                    kinds::NOW_OPTIONAL
                },
                "",
            );
        }
    }

    fn encoding(&mut self, place: &Place<'c>, encodings: Both<Encoding>, types: Types) {
        let has = |wanted: Types| types & wanted != Types::NONE;
        let written = encodings.map(|Encoding { style, explode }| match style {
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

    /// Compares two lists of what a request may choose from.
    fn allowed(
        &mut self,
        place: &Place<'c>,
        keyword: &str,
        lists: Both<&[String]>,
        has: fn(&[String], &str) -> bool,
    ) {
        for (from, to, kind) in [
            (lists.old, lists.new, kinds::VALUES_REMOVED),
            (lists.new, lists.old, kinds::VALUES_ADDED),
        ] {
            let mut missing: Vec<_> = from
                .iter()
                .map(String::as_str)
                .filter(|item| !has(to, item))
                .collect();
            missing.sort_unstable();
            if !missing.is_empty() {
                self.changes
                    .add(place, kind, &format!("{keyword}: {}", missing.join(", ")));
            }
        }
    }

    fn contents(&mut self, place: &Place<'c>, lists: Both<&'c [Content]>) {
        let is_request = place.direction == Some(Direction::Request);
        for old in lists.old {
            // A request's type must still be taken. A response's range may narrow.
            let serves = |new: &&Content| match is_request {
                true => is_within(&old.media_type, &new.media_type),
                false => is_within(&new.media_type, &old.media_type),
            };
            let exact = lists
                .new
                .iter()
                .find(|new| new.media_type == old.media_type);
            match exact.or_else(|| {
                lists
                    .new
                    .iter()
                    .filter(serves)
                    .min_by_key(|new| new.media_type.matches('*').count())
            }) {
                Some(new) => self.content(
                    &Place {
                        span: &new.span,
                        ..place.clone()
                    },
                    Both { old, new },
                ),
                None => {
                    let place = Place {
                        span: &old.span,
                        side: Side::Old,
                        ..place.clone()
                    };
                    self.changes
                        .add(&place, kinds::MEDIA_TYPE_REMOVED, &old.media_type);
                }
            }
        }
        for new in lists
            .new
            .iter()
            .filter(|new| lists.old.iter().all(|old| old.media_type != new.media_type))
        {
            self.changes.add(
                &Place {
                    span: &new.span,
                    ..place.clone()
                },
                kinds::MEDIA_TYPE_ADDED,
                &new.media_type,
            );
        }
    }

    fn content(&mut self, place: &Place<'c>, contents: Both<&'c Content>) {
        let ids = contents.map(|own| Vec::from_iter(own.schema));
        if matches!(contents.old.payload, Payload::Form | Payload::Multipart) {
            let schemas = &self.old.schemas;
            for (name, declarations) in schemas.view(&ids.old).properties() {
                let place = place.within(format_args!("field `{name}`"), place.span, Side::New);
                let usual = Encoding {
                    style: Style::Form,
                    explode: true,
                };
                let encodings = contents.map(|own| *own.encodings.get(name).unwrap_or(&usual));
                self.encoding(&place, encodings, schemas.view(&declarations).admits);
                let any = ["*/*".to_owned()];
                let media_types = contents.map(|own| {
                    own.part_media_types
                        .get(name)
                        .map_or(&any[..], Vec::as_slice)
                });
                self.allowed(&place, "contentType", media_types, |list, one| {
                    list.iter().any(|own| is_within(one, own))
                });
            }
        }
        self.schemas.report(ids, place, self.changes);
    }
}

fn includes(wide: Status, narrow: Status) -> bool {
    match narrow {
        Status::Code(code) => wide.covers(code),
        _ => wide == narrow || wide == Status::Default,
    }
}

/// Whether a media type is this other one or falls in its range, whatever their parameters.
fn is_within(narrow: &str, wide: &str) -> bool {
    let [narrow, wide] = [narrow, wide].map(essence);
    narrow == wide
        || wide == "*/*"
        || wide
            .strip_suffix('*')
            .is_some_and(|group| narrow.starts_with(group))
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
