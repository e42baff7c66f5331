//! Text has no types, so it may spell more than one value. This finds the one that its schema
//! accepts.

use serde_json::Value;
use sestina_table::{Fault, Judge, Step};

use super::reader::Reading;

/// Every mix of this many doubtful fields is tried, which bounds the judge's work on one request.
const MOST_MIXED_FIELDS: usize = 5;

/// The first reading if it is valid. Otherwise a valid value that takes as few fields from the
/// second reading as will do, so that how one field is read does not change the text of another.
/// Failing that, the first and its faults.
pub(crate) fn best_reading(
    judge: &Judge,
    most_faults: usize,
    first: Value,
    read: impl FnOnce(Reading) -> Option<Value>,
) -> (Value, Vec<Fault>) {
    let faults = judge.faults(&first, most_faults);
    if faults.is_empty() {
        return (first, faults);
    }
    let Some(second) = read(Reading::Second) else {
        return (first, faults);
    };

    let mut doubtful = Vec::new();
    differences(&first, &second, "", &mut doubtful);
    let faulty: Vec<String> = faults.iter().map(pointer).collect();
    let is_faulty = |field: &&String| faulty.iter().any(|fault| is_within(fault, field));
    let mut mixes: Vec<Vec<&String>> = vec![doubtful.iter().filter(is_faulty).collect()];
    // A union's faults don't say which field is to blame.
    mixes.extend(subsets(&doubtful[..doubtful.len().min(MOST_MIXED_FIELDS)]));
    mixes.push(doubtful.iter().collect());

    let mut candidates = mixes
        .iter()
        .filter(|fields| !fields.is_empty())
        .map(|fields| mixed(&first, &second, fields));
    match candidates.find(|candidate| judge.accepts(candidate)) {
        Some(valid) => (valid, Vec::new()),
        None => (first, faults),
    }
}

/// The JSON pointer of each field at which two readings differ. A list counts as one field.
fn differences(first: &Value, second: &Value, place: &str, found: &mut Vec<String>) {
    match (first, second) {
        (Value::Object(own), Value::Object(other))
            if own.len() == other.len() && own.keys().all(|name| other.contains_key(name)) =>
        {
            for (name, value) in own {
                differences(
                    value,
                    &other[name],
                    &format!("{place}/{}", escaped(name)),
                    found,
                );
            }
        }
        _ if first != second => found.push(place.to_owned()),
        _ => {}
    }
}

fn pointer(fault: &Fault) -> String {
    let segment = |step: &Step| match step {
        Step::Field(name) => format!("/{}", escaped(name)),
        Step::Index(index) => format!("/{index}"),
    };
    fault.path.0.iter().map(segment).collect()
}

fn escaped(name: &str) -> String {
    name.replace('~', "~0").replace('/', "~1")
}

fn is_within(inner: &str, outer: &str) -> bool {
    inner
        .strip_prefix(outer)
        .is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}

/// The smallest come first.
fn subsets(fields: &[String]) -> Vec<Vec<&String>> {
    let subset = |bits: usize| {
        fields
            .iter()
            .enumerate()
            .filter(move |(at, _)| bits >> at & 1 == 1)
    };
    let mut all: Vec<Vec<_>> = (1..1 << fields.len())
        .map(|bits| subset(bits).map(|(_, field)| field).collect())
        .collect();
    all.sort_by_key(Vec::len);
    all
}

fn mixed(first: &Value, second: &Value, from_second: &[&String]) -> Value {
    let mut value = first.clone();
    for field in from_second {
        if let (Some(own), Some(other)) = (value.pointer_mut(field), second.pointer(field)) {
            *own = other.clone();
        }
    }
    value
}
