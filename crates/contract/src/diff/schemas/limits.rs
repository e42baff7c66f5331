//! Bounds, patterns, formats and the other keywords that hold no schema.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use serde_json::{Number, Value, json};
use sestina_table::{Types, keyword, same_value};

use super::{Both, Node, kinds};
use crate::{Bound, CountRange, Counted, Limits, View};

const PATTERNS_OF_ANYTHING: [&str; 4] = ["", ".*", "^.*", ".*$"];

/// One side's limits, grouped by how they compare. Each has the type that it applies to.
struct Grouped<'c> {
    counts: [(Counted, Types, CountRange); 3],
    /// The keywords whose values can only be equal or not.
    rules: [(&'static str, Types, Vec<Value>); 7],
    minimums: Vec<&'c Bound>,
    maximums: Vec<&'c Bound>,
    multiples_of: Vec<&'c Number>,
}

impl<'c> From<Limits<'c>> for Grouped<'c> {
    fn from(limits: Limits<'c>) -> Self {
        let Limits {
            characters,
            items,
            matches,
            properties,
            minimums,
            maximums,
            multiples_of,
            patterns,
            not_blank,
            date_formats,
            unique_items,
            dependent_required,
        } = limits;
        let flag = |is_set: bool| Vec::from_iter(is_set.then_some(json!(true)));
        let patterns = patterns
            .into_iter()
            .filter(|pattern| !PATTERNS_OF_ANYTHING.contains(pattern));
        let dependencies = dependent_required.into_iter().map(|all| {
            all.iter()
                .map(|(name, others)| (name, json!(others)))
                .collect()
        });
        Self {
            counts: [
                (Counted::Characters, Types::STRING, characters),
                (Counted::Items, Types::ARRAY, items),
                (Counted::Properties, Types::OBJECT, properties),
            ],
            rules: [
                (
                    "pattern",
                    Types::STRING,
                    patterns.map(Value::from).collect(),
                ),
                (keyword::NOT_BLANK, Types::STRING, flag(not_blank)),
                (
                    keyword::DATE_FORMAT,
                    Types::STRING,
                    date_formats.into_iter().map(Value::from).collect(),
                ),
                ("uniqueItems", Types::ARRAY, flag(unique_items)),
                (
                    "minContains",
                    Types::ARRAY,
                    matches.least.into_iter().map(Value::from).collect(),
                ),
                (
                    "maxContains",
                    Types::ARRAY,
                    matches.most.into_iter().map(Value::from).collect(),
                ),
                ("dependentRequired", Types::OBJECT, dependencies.collect()),
            ],
            minimums,
            maximums,
            multiples_of,
        }
    }
}

pub(super) fn compare(views: &Both<View<'_>>, types: Both<Types>, node: &mut Node<'_>) {
    let views = views.as_ref();
    let shared = types.old & types.new;
    let limits = views.map(|view| Grouped::from(view.limits()));

    for ((counted, applies_to, old), (.., new)) in
        limits.old.counts.into_iter().zip(limits.new.counts)
    {
        if shared.contains(applies_to) {
            counts(counted, Both { old, new }, node);
        }
    }
    for ((keyword, applies_to, old), (.., new)) in limits.old.rules.iter().zip(&limits.new.rules) {
        if shared.contains(*applies_to) {
            implied(
                keyword,
                Both { old, new }.map(Vec::from_iter),
                same_value,
                node,
            );
        }
    }
    let checks = views.map(|view| {
        view.schemas()
            .filter_map(|own| own.custom_check.as_deref())
            .collect()
    });
    implied(keyword::VALIDATE, checks, str::eq, node);
    if shared.contains(Types::STRING) {
        // `password` asks for discretion, and limits nothing.
        let formats = views.map(|view| {
            view.schemas()
                .filter_map(|own| own.format.as_deref())
                .filter(|name| *name != "password")
                .collect()
        });
        implied("format", formats, str::eq, node);
    }
    if shared.contains(Types::INTEGER) {
        let only_whole_ones_matter = !shared.contains(Types::NUMBER);
        numbers(views, limits.as_ref(), only_whole_ones_matter, node);
    }
}

fn counts(counted: Counted, ranges: Both<CountRange>, node: &mut Node<'_>) {
    let lows = ranges.map(|range| range.least.filter(|count| *count > 0));
    ordered(
        counted.least_keyword(),
        lows.new.cmp(&lows.old),
        lows.map(shown),
        node,
    );

    let highs = ranges.map(|range| range.most);
    let order = highs
        .old
        .unwrap_or(u64::MAX)
        .cmp(&highs.new.unwrap_or(u64::MAX));
    ordered(counted.most_keyword(), order, highs.map(shown), node);
}

fn numbers(
    views: Both<&View<'_>>,
    limits: Both<&Grouped<'_>>,
    only_whole_ones_matter: bool,
    node: &mut Node<'_>,
) {
    let minimums = limits.map(|own| &own.minimums);
    let maximums = limits.map(|own| &own.maximums);
    for (keyword, bounds, sign) in [("minimum", minimums, 1), ("maximum", maximums, -1)] {
        let tightest = bounds.map(|bounds| {
            let written = bounds
                .iter()
                .map(|bound| SignedBound::new(bound, sign, only_whole_ones_matter));
            // With no format an integer is generated as 64 bits.
            let widest = Bound {
                value: (if sign > 0 { i64::MIN } else { i64::MAX }).into(),
                is_exclusive: false,
            };
            let unstated = SignedBound {
                text: "none".to_owned(),
                ..SignedBound::new(&widest, sign, true)
            };
            written
                .max_by(SignedBound::tightness)
                .or(only_whole_ones_matter.then_some(unstated))
        });
        let order = match &tightest {
            Both {
                old: Some(old),
                new: Some(new),
            } => new.tightness(old),
            Both { old, new } => new.is_some().cmp(&old.is_some()),
        };
        ordered(
            keyword,
            order,
            tightest.map(|bound| shown(bound.map(|bound| bound.text))),
            node,
        );
    }
    let steps = limits.map(|own| {
        let is_a_rule = |step: &&Number| !only_whole_ones_matter || !divides(step, &1.into());
        own.multiples_of.iter().copied().filter(is_a_rule).collect()
    });
    implied(
        "multipleOf",
        steps,
        |strong, weak| divides(weak, strong),
        node,
    );
    if !only_whole_ones_matter {
        let are_short = views.map(|view| view.format() == Some("float"));
        ordered(
            "format",
            are_short.new.cmp(&are_short.old),
            views.map(|view| shown(view.format())),
            node,
        );
    }
}

/// A bound, negated if it is an upper one, so that greater is always tighter.
struct SignedBound {
    whole: i128,
    fraction: f64,
    is_exclusive: bool,
    text: String,
}

impl SignedBound {
    fn new(bound: &Bound, sign: i8, rounds: bool) -> Self {
        let Bound {
            ref value,
            is_exclusive,
        } = *bound;
        let text = if is_exclusive {
            format!("{value} exclusive")
        } else {
            value.to_string()
        };
        let (whole, fraction) = match value.as_i128() {
            Some(whole) => (whole * i128::from(sign), 0.0),
            None => {
                let number = value.as_f64().unwrap_or_default() * f64::from(sign);
                // Beyond what `whole` holds, the rest of the number keeps the order.
                let whole = number.floor() as i128;
                (whole, number - whole as f64)
            }
        };
        match rounds {
            true => {
                let whole = whole.saturating_add((is_exclusive || fraction > 0.0).into());
                Self {
                    whole,
                    fraction: 0.0,
                    is_exclusive: false,
                    text,
                }
            }
            false => Self {
                whole,
                fraction,
                is_exclusive,
                text,
            },
        }
    }

    fn tightness(&self, other: &Self) -> Ordering {
        let by_value = self
            .whole
            .cmp(&other.whole)
            .then(self.fraction.total_cmp(&other.fraction));
        by_value.then(self.is_exclusive.cmp(&other.is_exclusive))
    }
}

fn divides(step: &Number, multiple: &Number) -> bool {
    let ratio = multiple.as_f64().unwrap_or_default() / step.as_f64().unwrap_or(1.0);
    ratio.round() >= 1.0 && (ratio - ratio.round()).abs() < 1e-9
}

/// `order` is `Greater` when the new limit is the tighter one.
fn ordered(keyword: &str, order: Ordering, limits: Both<String>, node: &mut Node<'_>) {
    if order.is_ne() {
        let kind = if order.is_gt() {
            kinds::LIMIT_TIGHTENED
        } else {
            kinds::LIMIT_LOOSENED
        };
        node.find(kind, format!("{keyword}: {}", limits.arrow()));
    }
}

/// Compares two sets of rules, of which one may imply another.
pub(super) fn implied<T: ToString + ?Sized>(
    keyword: &str,
    rules: Both<Vec<&T>>,
    implies: impl Fn(&T, &T) -> bool,
    node: &mut Node<'_>,
) {
    let follow = |strong: &[&T], weak: &[&T]| {
        weak.iter()
            .all(|weak| strong.iter().any(|strong| implies(strong, weak)))
    };
    let Some(kind) = limit_kind(
        !follow(&rules.old, &rules.new),
        !follow(&rules.new, &rules.old),
    ) else {
        return;
    };
    let texts = rules.map(|rules| {
        let texts = Vec::from_iter(BTreeSet::from_iter(
            rules.iter().map(|rule| rule.to_string()),
        ));
        shown(Some(texts.join(" and ")).filter(|text| !text.is_empty()))
    });
    node.find(kind, format!("{keyword}: {}", texts.arrow()));
}

pub(super) fn limit_kind(is_tighter: bool, is_looser: bool) -> Option<kinds::Kind> {
    match (is_tighter, is_looser) {
        (false, false) => None,
        (true, false) => Some(kinds::LIMIT_TIGHTENED),
        (false, true) => Some(kinds::LIMIT_LOOSENED),
        (true, true) => Some(kinds::LIMIT_CHANGED),
    }
}

pub(super) fn shown(limit: Option<impl ToString>) -> String {
    limit.map_or_else(|| "none".to_owned(), |limit| limit.to_string())
}
