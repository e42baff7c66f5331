//! Strings, numbers and booleans, with the checks that their types don't make.

use serde_json::{Value, json};
use sestina_contract::View;
use sestina_table::keyword::{DATE_FORMAT, NOT_BLANK};
use sestina_table::{Judge, Types};

use crate::ir::{Bound, Check, Kind, Ty};

/// Up to here a double holds every integer, so comparing as doubles agrees with the judge.
pub(super) const EXACT_IN_A_DOUBLE: f64 = (1u64 << 53) as f64;

pub(super) fn scalar(view: &View<'_>, types: Types) -> Ty {
    let ty = match types {
        Types::STRING => string(view),
        Types::INTEGER => integer(view),
        Types::NUMBER => number(view),
        _ => Ty::exact(Kind::Bool),
    };
    Ty {
        exact: ty.exact && view.values().is_none(),
        ..ty
    }
}

pub(super) fn count_check(
    view: &View<'_>,
    least: &str,
    most: &str,
    check: fn(u64, Option<u64>) -> Check,
) -> Vec<Check> {
    let least = view
        .assertions(least)
        .filter_map(Value::as_u64)
        .max()
        .unwrap_or(0);
    let most = view.assertions(most).filter_map(Value::as_u64).min();
    // No body holds more, and the literal must fit a `usize` anywhere.
    let (least, most) = (
        least.min(u32::MAX.into()),
        most.filter(|most| *most < u32::MAX.into()),
    );
    (least > 0 || most.is_some())
        .then(|| check(least, most))
        .into_iter()
        .collect()
}

fn string(view: &View<'_>) -> Ty {
    let mut checks = count_check(view, "minLength", "maxLength", Check::Characters);
    let parsed = view.format().and_then(|format| {
        let types = [
            ("uuid", "Uuid"),
            ("date", "NaiveDate"),
            ("date-time", "DateTime"),
            ("decimal", "Decimal"),
            ("byte", "Base64"),
        ];
        types.into_iter().find(|(name, _)| *name == format)
    });
    for schema in view.schemas() {
        let mut rule: serde_json::Map<_, _> = schema.assertions.clone();
        rule.retain(|keyword, _| ["pattern", NOT_BLANK, DATE_FORMAT].contains(&keyword.as_str()));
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
    let rounded = |keyword, round: fn(f64) -> f64, step: i128| {
        let whole = move |bound: &Value| {
            bound
                .as_number()?
                .as_i128()
                .or_else(|| Some(round(bound.as_f64()?) as i128))
        };
        view.assertions(keyword)
            .filter_map(whole)
            .map(move |bound| bound.saturating_add(step))
    };
    let least = rounded("minimum", f64::ceil, 0)
        .chain(rounded("exclusiveMinimum", f64::floor, 1))
        .max();
    let most = rounded("maximum", f64::floor, 0)
        .chain(rounded("exclusiveMaximum", f64::ceil, -1))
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
    let (least, most) = (
        least.filter(|least| *least > low),
        most.filter(|most| *most < high),
    );
    let steps: Option<Vec<_>> = view
        .assertions("multipleOf")
        .map(|step| step.as_number()?.as_i128().filter(|step| *step <= high))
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
    type Make = fn(f64, Bound) -> Check;
    let keywords: [(&str, Make, Bound); 4] = [
        ("minimum", Check::Above, Bound::Inclusive),
        ("exclusiveMinimum", Check::Above, Bound::Exclusive),
        ("maximum", Check::Below, Bound::Inclusive),
        ("exclusiveMaximum", Check::Below, Bound::Exclusive),
    ];
    let checks = keywords.into_iter().flat_map(|(keyword, make, bound)| {
        view.assertions(keyword).map(move |limit| {
            Some(make(
                limit
                    .as_f64()
                    .filter(|limit| limit.abs() < EXACT_IN_A_DOUBLE)?,
                bound,
            ))
        })
    });
    match checks.collect() {
        Some(checks) if view.assertions("multipleOf").next().is_none() => Ty {
            checks,
            ..Ty::exact(Kind::Float)
        },
        _ => Ty::judged(Kind::Float),
    }
}
