//! Who may call an operation, before and after.

use std::collections::BTreeSet;

use sestina_table::{Access, Grant, Location, Rule, Scheme, SchemeUse};

use super::changes::{Place, Side};
use super::{Both, Comparison, kinds, matched};
use crate::Contract;

/// Each way to be admitted, as all that it takes.
type Ways = BTreeSet<BTreeSet<String>>;

impl<'c> Comparison<'c, '_> {
    pub(super) fn access(&mut self, place: &Place<'c>, access: Both<&'c Access>) {
        let contracts = Both {
            old: self.old,
            new: self.new,
        };
        self.ways(
            place,
            contracts
                .zip(access)
                .map(|(contract, access)| ways_in(access, contract, contracts)),
        );
        for used in access.new.security.iter().flatten() {
            self.login_urls(place, &used.scheme);
        }
        for pair in matched(
            access.map(|own| own.privileges.as_slice()),
            |_, (name, _)| name,
        ) {
            let Some((name, _)) = pair.new.or(pair.old) else {
                continue;
            };
            let place = place.within(format_args!("privilege `{name}`"), place.span, Side::New);
            self.ways(
                &place,
                pair.map(|privilege| privilege.map_or_else(Ways::new, |(_, rule)| ways_of(rule))),
            );
        }
    }

    fn login_urls(&mut self, place: &Place<'c>, scheme: &str) {
        let (Some(old), Some(new)) = (
            self.old.login_urls.get(scheme),
            self.new.login_urls.get(scheme),
        ) else {
            return;
        };
        let place = Place {
            subject: format!("security scheme `{scheme}`"),
            ..place.clone()
        };
        for key in BTreeSet::from_iter(old.keys().chain(new.keys())) {
            let urls = Both { old, new }.map(|urls| urls.get(key).map_or("none", String::as_str));
            if urls.differ() {
                self.changes.add(
                    &place,
                    kinds::LOGIN_CHANGED,
                    &format!("{key}: {}", urls.arrow()),
                );
            }
        }
    }

    fn ways(&mut self, place: &Place<'c>, ways: Both<Ways>) {
        let admits_all_of = |wide: &Ways, narrow: &Ways| {
            narrow
                .iter()
                .all(|held| wide.iter().any(|needed| needed.is_subset(held)))
        };
        let detail = || ways.as_ref().map(described).arrow();
        if !admits_all_of(&ways.new, &ways.old) {
            self.changes.add(place, kinds::ACCESS_NARROWED, &detail());
        }
        if !admits_all_of(&ways.old, &ways.new) {
            self.changes.add(place, kinds::ACCESS_WIDENED, &detail());
        }
    }
}

fn ways_of(rule: &Rule) -> Ways {
    rule.alternatives
        .iter()
        .map(|all| all.iter().map(Grant::to_string).collect())
        .collect()
}

fn ways_in(access: &Access, contract: &Contract, contracts: Both<&Contract>) -> Ways {
    if access.anonymous {
        return Ways::from([BTreeSet::new()]);
    }
    let needs = |used: &SchemeUse| {
        let scopes = used
            .scopes
            .iter()
            .map(|scope| Grant::Permission(scope.clone()).to_string());
        scopes
            .chain([credential(&used.scheme, contract, contracts)])
            .collect::<Vec<_>>()
    };
    let mut logins: Ways = access
        .security
        .iter()
        .map(|entry| entry.iter().flat_map(needs).collect())
        .collect();
    if logins.is_empty() {
        logins.insert(BTreeSet::from(["a login".to_owned()]));
    }
    let Some(rule) = access.rule.as_ref().map(ways_of) else {
        return logins;
    };
    logins
        .iter()
        .flat_map(|login| rule.iter().map(move |grants| login | grants))
        .collect()
}

/// What the caller sends. A scheme's name counts only where another scheme is sent in the same way.
fn credential(name: &str, contract: &Contract, contracts: Both<&Contract>) -> String {
    let Some(scheme) = contract.schemes.get(name) else {
        return name.to_owned();
    };
    let sent = match scheme {
        Scheme::Http(kind) => format!("a {kind} credential"),
        Scheme::ApiKey {
            location: Location::Header,
            name,
        } => format!("a key in the header {}", name.to_lowercase()),
        Scheme::ApiKey {
            location: Location::Cookie,
            name,
        } => format!("a key in the cookie {name}"),
        Scheme::ApiKey { name, .. } => format!("a key in the query parameter {name}"),
        Scheme::MutualTls => "a client certificate".to_owned(),
    };
    let both = [contracts.old, contracts.new];
    let has_twin = both.iter().any(|own| {
        own.schemes
            .values()
            .filter(|other| *other == scheme)
            .count()
            > 1
    });
    if has_twin {
        format!("{sent} for {name}")
    } else {
        sent
    }
}

/// What every way needs, and then the choice. It goes into ids, so its wording must not change.
fn described(ways: &Ways) -> String {
    let Some(common) = ways.iter().cloned().reduce(|common, way| &common & &way) else {
        return "nobody".to_owned();
    };
    let choices: Vec<_> = ways
        .iter()
        .map(|way| Vec::from_iter(way - &common).join(" and "))
        .collect();
    let mut needs = Vec::from_iter(common);
    if choices.iter().all(|choice| !choice.is_empty()) {
        needs.push(format!("one of {}", choices.join(", ")));
    }
    if needs.is_empty() {
        "anyone".to_owned()
    } else {
        needs.join(" and ")
    }
}
