//! Which operations come, go, and are renamed or retired.

use std::collections::HashSet;

use chrono::NaiveDate;
use sestina_table::Piece;

use super::changes::{Changes, Place, Side};
use super::{Both, Comparison, kinds, matched};
use crate::Operation;

impl<'c> Comparison<'c, '_> {
    pub(super) fn operations(&mut self) {
        let lists = Both {
            old: self.old,
            new: self.new,
        }
        .map(|contract| contract.operations.as_slice());
        let signature =
            |operation: &'c Operation| (&operation.method, operation.template.signature());
        let shared: HashSet<_> = lists
            .old
            .iter()
            .chain(lists.new)
            .filter(|own| own.shadowed)
            .map(signature)
            .collect();
        // Operations that take the same requests are told apart by how their paths are written.
        let route = |_, own: &'c Operation| {
            (
                signature(own),
                shared.contains(&signature(own)).then_some(&own.path),
            )
        };
        for pair in matched(lists, route) {
            match (pair.old, pair.new) {
                (Some(old), Some(new)) => self.operation(Both { old, new }),
                (Some(old), None) => removed(old, self.today, self.changes),
                (None, Some(new)) => self.added(new),
                (None, None) => {}
            }
        }
    }

    fn added(&mut self, new: &'c Operation) {
        let place = place_of(new, Side::New);
        self.changes.add(&place, kinds::OPERATION_ADDED, "");
        for old in self.old.operations.iter().filter(|old| captures(new, old)) {
            self.changes.add(&place, kinds::PATH_CAPTURED, &old.path);
        }
    }

    fn operation(&mut self, operations: Both<&'c Operation>) {
        let place = place_of(operations.new, Side::New);
        let names = operations
            .map(|own| format!("{}.{}", own.tag, own.code_name.as_ref().unwrap_or(&own.id)));
        let ids = operations.map(|own| own.id.clone());
        if let Some(renamed) = [ids, names].iter().find(|names| names.differ()) {
            self.changes
                .add(&place, kinds::OPERATION_RENAMED, &renamed.arrow());
        }
        self.retirement(&place, operations);
        self.access(&place, operations.map(|own| &own.access));
        self.request(&place, operations);
        self.responses(&place, operations);
    }

    fn retirement(&mut self, place: &Place<'c>, operations: Both<&Operation>) {
        if operations.new.deprecation.is_some() && operations.old.deprecation.is_none() {
            self.changes.add(place, kinds::DEPRECATED, "");
        }
        let sunsets = operations.map(sunset);
        if sunsets.differ() {
            // A first sunset that has already passed would allow a removal with no notice.
            let is_hastened = sunsets
                .new
                .is_some_and(|new| new < sunsets.old.unwrap_or(self.today));
            let dates = sunsets.map(|date| date.map_or("none".to_owned(), |date| date.to_string()));
            let kind = if is_hastened {
                kinds::SUNSET_HASTENED
            } else {
                kinds::SUNSET_CHANGED
            };
            self.changes.add(place, kind, &dates.arrow());
        }
    }
}

pub(super) fn removed(old: &Operation, today: NaiveDate, changes: &mut Changes) {
    let place = place_of(old, Side::Old);
    match sunset(old) {
        Some(date) if date <= today => {
            changes.add(&place, kinds::OPERATION_RETIRED, &date.to_string())
        }
        Some(date) => changes.add(
            &place,
            kinds::OPERATION_REMOVED,
            &format!("its sunset is {date}"),
        ),
        None => changes.add(&place, kinds::OPERATION_REMOVED, ""),
    }
}

fn sunset(operation: &Operation) -> Option<NaiveDate> {
    operation.deprecation.as_ref()?.sunset
}

fn place_of(operation: &Operation, side: Side) -> Place<'_> {
    let name = format!("{} {}", operation.method, operation.path);
    Place {
        operation: name.clone(),
        subject: name,
        direction: None,
        span: &operation.span,
        side,
    }
}

/// Whether `new` has a literal where `old` has a parameter, as `/users/me` has beside `/users/{name}`.
fn captures(new: &Operation, old: &Operation) -> bool {
    let (narrow, wide) = (&new.template.segments, &old.template.segments);
    let covers = |(narrow, wide): (&Vec<Piece>, &Vec<Piece>)| {
        narrow == wide || matches!(wide[..], [Piece::Parameter(_)])
    };
    new.method == old.method
        && !new.shadowed
        && narrow.len() == wide.len()
        && narrow.iter().zip(wide).all(covers)
}
