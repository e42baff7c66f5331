//! Bounds, patterns, formats and the other keywords that hold no schema.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use serde_json::Value;
use sestina_table::{Types, keyword, same_value};

use super::{Both, Node, kinds};
use crate::View;

/// Each pair of keywords that bound a count, with the type that they apply to.
const COUNTS: [(&str, &str, Types); 3] = [
    ("minLength", "maxLength", Types::STRING),
    ("minItems", "maxItems", Types::ARRAY),
    ("minProperties", "maxProperties", Types::OBJECT),
];

/// The keywords whose values can only be equal or not.
const RULES: [(&str, Types); 7] = [
    ("pattern", Types::STRING),
    (keyword::NOT_BLANK, Types::STRING),
    (keyword::DATE_FORMAT, Types::STRING),
    ("uniqueItems", Types::ARRAY),
    ("minContains", Types::ARRAY),
    ("maxContains", Types::ARRAY),
    ("dependentRequired", Types::OBJECT),
];

const PATTERNS_OF_ANYTHING: [&str; 4] = ["", ".*", "^.*", ".*$"];

pub(super) fn compare(views: &Both<View<'_>>, types: Both<Types>, node: &mut Node<'_>) {
    let (views, shared) = (views.as_ref(), types.old & types.new);
    for (least, most, _) in COUNTS
        .into_iter()
        .filter(|(.., applies_to)| shared.contains(*applies_to))
    {
        let counts = |view, keyword| View::assertions(view, keyword).filter_map(Value::as_u64);
        let lows = views.map(|view| counts(view, least).max().filter(|count| *count > 0));
        let highs = views.map(|view| counts(view, most).min());
        ordered(least, lows.new.cmp(&lows.old), lows.map(shown), node);
        ordered(
            most,
            highs
                .old
                .unwrap_or(u64::MAX)
                .cmp(&highs.new.unwrap_or(u64::MAX)),
            highs.map(shown),
            node,
        );
    }
    for (keyword, _) in RULES
        .into_iter()
        .filter(|(_, applies_to)| shared.contains(*applies_to))
    {
        let is_a_rule = |value: &&Value| {
            keyword != "pattern" || !PATTERNS_OF_ANYTHING.iter().any(|any| *value == any)
        };
        let values = views.map(|view| {
            view.assertions(keyword)
                .filter(is_a_rule)
                .collect::<Vec<_>>()
        });
        implied(keyword, values, same_value, node);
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
        numbers(
            views,
            types.map(|types| !types.contains(Types::NUMBER)),
            node,
        );
    }
}

fn numbers(views: Both<&View<'_>>, are_whole: Both<bool>, node: &mut Node<'_>) {
    let only_whole_ones_matter = are_whole.old || are_whole.new;
    for (keywords, sign) in [
        (["minimum", "exclusiveMinimum"], 1),
        (["maximum", "exclusiveMaximum"], -1),
    ] {
        let bounds = views.map(|view| {
            let written = keywords.iter().enumerate().flat_map(|(index, keyword)| {
                view.assertions(keyword)
                    .map(move |value| Bound::new(value, index == 1, sign, only_whole_ones_matter))
            });
            // With no format an integer is generated as 64 bits.
            let widest = || {
                Bound::new(
                    &(if sign > 0 { i64::MIN } else { i64::MAX }).into(),
                    false,
                    sign,
                    true,
                )
            };
            let unstated = only_whole_ones_matter.then(|| Bound {
                text: "none".to_owned(),
                ..widest()
            });
            written.max_by(Bound::tightness).or(unstated)
        });
        let order = match &bounds {
            Both {
                old: Some(old),
                new: Some(new),
            } => new.tightness(old),
            Both { old, new } => new.is_some().cmp(&old.is_some()),
        };
        ordered(
            keywords[0],
            order,
            bounds.map(|bound| shown(bound.map(|bound| bound.text))),
            node,
        );
    }
    let steps = views.map(|view| {
        let is_a_rule = |step: &&Value| !only_whole_ones_matter || !divides(step, &1.into());
        view.assertions("multipleOf").filter(is_a_rule).collect()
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
struct Bound {
    whole: i128,
    fraction: f64,
    is_exclusive: bool,
    text: String,
}

impl Bound {
    fn new(value: &Value, is_exclusive: bool, sign: i8, rounds: bool) -> Self {
        let text = if is_exclusive {
            format!("{value} exclusive")
        } else {
            value.to_string()
        };
        let (whole, fraction) = match value.as_number().and_then(|number| number.as_i128()) {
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

fn divides(step: &Value, multiple: &Value) -> bool {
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
