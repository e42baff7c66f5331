//! Strings, numbers and booleans, with the checks that their types don't make.

use serde_json::{Map, Value, json};
use sestina_contract::{Assertion, CountRange, Edition, View};
use sestina_table::{Judge, Types};

use super::assertions::{CheckedBy, checked_by};
use crate::ir::{Bound, Check, Kind, Ty};

/// Up to here a double holds every integer, so comparing as doubles agrees with the judge.
pub(super) const EXACT_IN_A_DOUBLE: f64 = (1u64 << 53) as f64;

pub(super) fn scalar(view: &View<'_>, types: Types, edition: Edition) -> Ty {
    let ty = match types {
        Types::STRING => string(view, edition),
        Types::INTEGER => integer(view),
        Types::NUMBER => number(view),
        _ => Ty::exact(Kind::Bool),
    };
    Ty {
        exact: ty.exact && view.values().is_none(),
        ..ty
    }
}

pub(super) fn count_check(range: CountRange, check: fn(u64, Option<u64>) -> Check) -> Vec<Check> {
    // No body holds more, and the literal must fit a `usize` anywhere.
    let least = range.least.unwrap_or(0).min(u32::MAX.into());
    let most = range.most.filter(|most| *most < u32::MAX.into());
    (least > 0 || most.is_some())
        .then(|| check(least, most))
        .into_iter()
        .collect()
}

fn string(view: &View<'_>, edition: Edition) -> Ty {
    let mut checks = count_check(view.limits().characters, Check::Characters);
    let parsed = view.format().and_then(|format| {
        let types = [
            ("uuid", "Uuid"),
            ("date", "NaiveDate"),
            ("date-time", "DateTime"),
            ("decimal", "Decimal"),
            ("byte", "Base64"),
        ];
        let local = (edition >= Edition::Two).then_some(("date-time-local", "NaiveDateTime"));
        types
            .into_iter()
            .chain(local)
            .find(|(name, _)| *name == format)
    });
    for schema in view.schemas() {
        let is_about_text = |own: &&Assertion| checked_by(own) == CheckedBy::TextRule;
        let rules = schema
            .assertions
            .iter()
            .filter(is_about_text)
            .map(Assertion::to_json);
        let mut rule: Map<_, _> = rules
            .map(|(keyword, value)| (keyword.to_owned(), value))
            .collect();
        let format = schema.format.as_deref().filter(|format| {
            Judge::checks_format(format) && parsed.is_none_or(|(own, _)| own != *format)
        });
        rule.extend(format.map(|format| ("format".to_owned(), json!(format))));
        checks.extend((!rule.is_empty()).then(|| Check::Text(Value::Object(rule).to_string())));
    }
    match parsed {
        // Once parsed, the text is gone, so any other rule about it is the judge's.
        Some((_, name)) => Ty {
            exact: checks.is_empty(),
            ..Ty::exact(Kind::Runtime(name))
        },
        None => Ty {
            checks,
            ..Ty::exact(Kind::String)
        },
    }
}

fn integer(view: &View<'_>) -> Ty {
    let limits = view.limits();
    let least = limits
        .minimums
        .iter()
        .filter_map(|bound| nearest_integer(bound, 1))
        .max();
    let most = limits
        .maximums
        .iter()
        .filter_map(|bound| nearest_integer(bound, -1))
        .min();
    let fits = |(low, high): (i128, i128)| {
        least.is_some_and(|least| least >= low) && most.is_some_and(|most| most <= high)
    };
    let is_past_i64 = most.is_some_and(|most| most > i64::MAX.into());
    let name = match view.format() {
        Some("int8" | "int16" | "int32") if fits(integer_range("i32")) => "i32",
        Some("uint8" | "uint16" | "uint32") if fits(integer_range("u32")) => "u32",
        format
            if (is_past_i64 || format == Some("uint64"))
                && least.is_some_and(|least| least >= 0) =>
        {
            "u64"
        }
        format if is_past_i64 && format != Some("int64") => "i128",
        _ => "i64",
    };
    let (low, high) = integer_range(name);
    let least = least.filter(|least| *least > low);
    let most = most.filter(|most| *most < high);
    let steps: Option<Vec<_>> = limits
        .multiples_of
        .iter()
        .map(|step| step.as_i128().filter(|step| *step <= high))
        .collect();
    let is_in_range = [least, most]
        .into_iter()
        .flatten()
        .all(|bound| (low..=high).contains(&bound));
    let Some(steps) = steps.filter(|_| is_in_range && name != "i128") else {
        return Ty::judged(Kind::Integer(name));
    };
    let range = (least.is_some() || most.is_some()).then_some(Check::Integers(least, most));
    let checks = range
        .into_iter()
        .chain(
            steps
                .into_iter()
                .filter(|step| *step > 1)
                .map(Check::MultipleOf),
        )
        .collect();
    Ty {
        checks,
        ..Ty::exact(Kind::Integer(name))
    }
}

/// The first integer that a bound allows. `inward` is 1 for a minimum, and -1 for a maximum.
fn nearest_integer(bound: &sestina_contract::Bound, inward: i128) -> Option<i128> {
    let round = if (inward > 0) == bound.is_exclusive {
        f64::floor
    } else {
        f64::ceil
    };
    let whole = bound
        .value
        .as_i128()
        .or_else(|| Some(round(bound.value.as_f64()?) as i128))?;
    Some(if bound.is_exclusive {
        whole.saturating_add(inward)
    } else {
        whole
    })
}

pub(super) fn integer_range(name: &str) -> (i128, i128) {
    match name {
        "i32" => (i32::MIN.into(), i32::MAX.into()),
        "u32" => (0, u32::MAX.into()),
        "i64" => (i64::MIN.into(), i64::MAX.into()),
        "u64" => (0, u64::MAX.into()),
        _ => (i64::MIN.into(), u64::MAX.into()),
    }
}

fn number(view: &View<'_>) -> Ty {
    if view.format() == Some("decimal") {
        return Ty::judged(Kind::Runtime("DecimalNumber"));
    }
    let limits = view.limits();
    let check = |bound: &sestina_contract::Bound, make: fn(f64, Bound) -> Check| {
        let limit = bound
            .value
            .as_f64()
            .filter(|limit| limit.abs() < EXACT_IN_A_DOUBLE)?;
        Some(make(
            limit,
            if bound.is_exclusive {
                Bound::Exclusive
            } else {
                Bound::Inclusive
            },
        ))
    };
    let minimums = limits
        .minimums
        .iter()
        .map(|bound| check(bound, Check::Above));
    let maximums = limits
        .maximums
        .iter()
        .map(|bound| check(bound, Check::Below));
    match minimums.chain(maximums).collect() {
        Some(checks) if limits.multiples_of.is_empty() => Ty {
            checks,
            ..Ty::exact(Kind::Float)
        },
        _ => Ty::judged(Kind::Float),
    }
}
