//! Which operations come, go, and are renamed or retired.

use std::collections::{HashMap, HashSet};

use chrono::NaiveDate;
use sestina_table::Piece;

use super::changes::{Changes, Place, Side};
use super::{Both, Comparison, kinds, matched};
use crate::{Contract, Operation};

impl<'c> Comparison<'c, '_> {
    pub(super) fn operations(&mut self) {
        for pair in paired(Both {
            old: self.old,
            new: self.new,
        }) {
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
        self.servers(&place, operations);
        self.retirement(&place, operations);
        self.access(&place, operations.map(|own| &own.access));
        self.request(&place, operations);
        self.responses(&place, operations);
        self.http_rules(&place, operations);
        self.notifications(Some(&place), operations.map(|own| own.callbacks.as_slice()));
    }

    fn http_rules(&mut self, place: &Place<'c>, operations: Both<&Operation>) {
        let refuses =
            operations.map(|own| own.body.is_some() && own.rules.refuses_unknown_but.is_some());
        if refuses.new && !refuses.old {
            self.changes.add(place, kinds::UNKNOWN_FIELDS_REFUSED, "");
        }
        let has_etag = operations.map(|own| own.rules.versioned_entity.is_some());
        if has_etag.old && !has_etag.new {
            self.changes.add(place, kinds::ETAG_REMOVED, "");
        }
        let limits = operations.map(|own| own.rules.rate_limit);
        if limits.differ() {
            let words = limits.map(|limit| limit.map_or("none".to_owned(), |own| own.to_string()));
            self.changes
                .add(place, kinds::RATE_LIMIT_CHANGED, &words.arrow());
        }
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

/// Pairs operations by their whole URL, so that a base path may move into `paths`. The rest are
/// paired by path alone.
fn paired(contracts: Both<&Contract>) -> Vec<Both<Option<&Operation>>> {
    let lists = contracts.map(|contract| Vec::from_iter(&contract.operations));
    let signature =
        |operation: &Operation| (operation.method.clone(), operation.template.signature());
    let sharers = lists
        .old
        .iter()
        .chain(&lists.new)
        .filter(|own| own.shadowed || !own.selectors.is_empty());
    let shared: HashSet<_> = sharers.map(|own| signature(own)).collect();
    // Operations on one route are told apart by how their paths are written.
    let route = |operation: &Operation, base: &str| {
        let (method, path) = signature(operation);
        let written = shared
            .contains(&(method.clone(), path.clone()))
            .then(|| format!("{base}{}", operation.path));
        (method, format!("{base}{path}"), written)
    };

    let by_url = matched(lists.as_ref().map(Vec::as_slice), |_, own| {
        route(own, &own.servers[0].path)
    });
    let by_url: Vec<_> = by_url
        .into_iter()
        .map(|pair| pair.map(Option::<&&Operation>::copied))
        .collect();
    let lone = by_url
        .iter()
        .filter(|pair| pair.old.is_none() || pair.new.is_none());
    let mut lone_new: HashMap<_, _> = lone
        .filter_map(|pair| pair.new)
        .map(|own| (route(own, ""), own))
        .collect();

    let mut pairs = Vec::new();
    // All of the old operations come first.
    for pair in by_url {
        match (pair.old, pair.new) {
            (Some(old), None) => pairs.push(Both {
                old: Some(old),
                new: lone_new.remove(&route(old, "")),
            }),
            (None, Some(new)) if !lone_new.contains_key(&route(new, "")) => {}
            _ => pairs.push(pair),
        }
    }
    pairs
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

/// Whether `new` has a literal where `old` has a parameter, as `/users/me` has beside
/// `/users/{name}`.
fn captures(new: &Operation, old: &Operation) -> bool {
    let narrow = &new.template.segments;
    let wide = &old.template.segments;
    let covers = |(narrow, wide): (&Vec<Piece>, &Vec<Piece>)| {
        narrow == wide || matches!(wide[..], [Piece::Parameter(_)])
    };
    new.method == old.method
        && !new.shadowed
        && narrow.len() == wide.len()
        && narrow.iter().zip(wide).all(covers)
}
