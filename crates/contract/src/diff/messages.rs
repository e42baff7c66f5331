//! Bodies and statuses. What is inside them is left to `schemas`.

use sestina_table::{Direction, Payload, Status, Style};

use super::changes::{Place, Side};
use super::media_types::{self, is_within};
use super::{Both, Comparison, kinds};
use crate::{Body, Content, Encoding, Operation, Response};

impl<'c> Comparison<'c, '_> {
    pub(super) fn request(&mut self, place: &Place<'c>, operations: Both<&'c Operation>) {
        let place = place.going(Direction::Request);
        self.parameters(&place, operations.map(|own| own.parameters.as_slice()));
        self.body(&place, operations.map(|own| own.body.as_ref()));
    }

    pub(super) fn body(&mut self, place: &Place<'c>, bodies: Both<Option<&'c Body>>) {
        let place = place.within("request body", place.span, Side::New);
        match (bodies.old, bodies.new) {
            (None, None) => {}
            (None, Some(new)) if new.required => {
                self.changes.add(&place, kinds::REQUIRED_ADDED, "")
            }
            (None, Some(_)) => self.changes.add(&place, kinds::BODY_ADDED, ""),
            (Some(_), None) => self.changes.add(&place, kinds::BODY_REMOVED, ""),
            (Some(old), Some(new)) => {
                self.requirement(&place, Both { old, new }.map(|own| own.required));
                self.contents(&place, Both { old, new }.map(|own| own.contents.as_slice()));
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
            // Responses are sorted from codes to `default`, so the first that includes a status is
            // the one that counts.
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
                self.response(&at(new, Side::New), Both { old, new });
            }
        }
    }

    pub(super) fn response(&mut self, place: &Place<'c>, responses: Both<&'c Response>) {
        self.parameters(place, responses.map(|own| own.headers.as_slice()));
        self.contents(place, responses.map(|own| own.contents.as_slice()));

        let links = responses.map(|own| &own.links);
        for (name, _) in links
            .old
            .iter()
            .filter(|(name, link)| links.new.get(*name) != Some(link))
        {
            self.changes.add(place, kinds::LINK_CHANGED, name);
        }
        for name in links
            .new
            .keys()
            .filter(|name| !links.old.contains_key(*name))
        {
            self.changes.add(place, kinds::LINK_ADDED, name);
        }
    }

    pub(super) fn requirement(&mut self, place: &Place<'c>, required: Both<bool>) {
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

    /// Compares two lists of what a request may choose from.
    pub(super) fn allowed(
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
        let charsets = contents
            .map(|own| media_types::charset(&own.media_type).unwrap_or_else(|| "utf-8".to_owned()));
        if charsets.differ() && place.direction == Some(Direction::Response) {
            self.changes
                .add(place, kinds::ENCODING_CHANGED, &charsets.arrow());
        }

        let ids = contents.map(|own| Vec::from_iter(own.schema.or(own.unchecked_schema)));
        if matches!(contents.old.payload, Payload::Form | Payload::Multipart) {
            let schemas = &self.old.schemas;
            for (name, declarations) in schemas.view(&ids.old).properties() {
                let place = place.within(format_args!("field `{name}`"), place.span, Side::New);
                let usual = Encoding::new(Style::Form, true);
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
        self.schemas.report(
            ids,
            media_types::is_xml(&contents.new.media_type),
            place,
            self.changes,
        );
    }
}

fn includes(wide: Status, narrow: Status) -> bool {
    match narrow {
        Status::Code(code) => wide.covers(code),
        _ => wide == narrow || wide == Status::Default,
    }
}
