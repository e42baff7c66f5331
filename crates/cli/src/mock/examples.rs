//! Values to answer with: the contract's examples where they are valid, and otherwise plain ones
//! that fit.

use serde_json::{Map, Number, Value, json};
use sestina_contract::{
    Applicator, Bound, Content, CountRange, Limits, Parameter, SchemaId, SchemaSet, View,
};
use sestina_table::{DatePattern, Direction, Types};

/// Optional properties and items are left out below this depth, which ends recursion and keeps
/// answers small.
const FULL_DEPTH: usize = 3;
const MOST_VALUES: usize = 5000;

pub fn of_content(schemas: &SchemaSet, content: &Content) -> Value {
    let is_valid =
        |example: &Value| schemas.accepts(content.schema.as_slice(), Direction::Response, example);
    let stated = content
        .example
        .iter()
        .chain(content.named_examples.values())
        .find(|example| is_valid(example));
    stated
        .cloned()
        .or_else(|| Some(of(schemas, content.schema?)))
        .unwrap_or_default()
}

/// `None` for an optional header that has no example.
pub fn of_header(schemas: &SchemaSet, header: &Parameter) -> Option<Value> {
    let is_valid =
        |example: &Value| schemas.accepts(&[header.schema], Direction::Response, example);
    let has_example = schemas
        .view(&[header.schema])
        .any(|schema| schema.example.is_some());
    let made = || (header.required || has_example).then(|| of(schemas, header.schema));
    header.example.clone().filter(is_valid).or_else(made)
}

/// A higher `nth` gives another value, if a valid one can be made.
pub fn nth(schemas: &SchemaSet, ids: &[SchemaId], nth: usize) -> Value {
    let make = |nth| {
        Maker {
            schemas,
            budget: MOST_VALUES,
        }
        .value(ids, 0, nth)
    };
    let is_valid = |value: &Value| schemas.accepts(ids, Direction::Response, value);
    Some(make(nth)).filter(is_valid).unwrap_or_else(|| make(0))
}

fn of(schemas: &SchemaSet, id: SchemaId) -> Value {
    Maker {
        schemas,
        budget: MOST_VALUES,
    }
    .value(&[id], 0, 0)
}

struct Maker<'c> {
    schemas: &'c SchemaSet,
    budget: usize,
}

impl Maker<'_> {
    /// `nth` makes the items of one list differ.
    fn value(&mut self, ids: &[SchemaId], depth: usize, nth: usize) -> Value {
        let Some(budget) = self.budget.checked_sub(1).filter(|_| depth < 32) else {
            return Value::Null;
        };
        self.budget = budget;
        let view = self.schemas.view(ids);
        let is_valid = |value: &&Value| self.schemas.accepts(ids, Direction::Response, value);
        let stated = [
            view.find(|schema| schema.example.as_ref()),
            view.default().filter(|default| !default.is_null()),
        ];
        let listed = view.values().unwrap_or_default();
        if let Some(value) = stated
            .into_iter()
            .flatten()
            .filter(|_| nth == 0)
            .chain(listed.into_iter().skip(nth))
            .find(is_valid)
        {
            return value.clone();
        }
        if let Some((_, union)) = view.open_choices().next() {
            let mut first = None;
            for (index, branch) in union
                .branches
                .iter()
                .enumerate()
                .filter(|(_, branch)| self.schemas[**branch].admits != Types::NULL)
            {
                let mut value = self.value(&[ids, &[*branch]].concat(), depth + 1, nth);
                if let (Some(tagging), Some(members)) = (&union.tagging, value.as_object_mut()) {
                    members.insert(
                        tagging.property.clone(),
                        json!(tagging.values[index].first()),
                    );
                }
                if self.schemas.accepts(ids, Direction::Response, &value) {
                    return value;
                }
                first.get_or_insert(value);
            }
            return first.unwrap_or_default();
        }
        self.made_up(ids, &view, depth, nth)
    }

    fn made_up(&mut self, ids: &[SchemaId], view: &View<'_>, depth: usize, nth: usize) -> Value {
        let Limits {
            characters,
            items,
            matches,
            properties,
            minimums,
            maximums,
            multiples_of,
            patterns,
            date_formats,
            // No text that is made here is blank, and `nth` makes items differ.
            not_blank: _,
            unique_items: _,
            // An object has all of its properties, or only the required ones.
            dependent_required: _,
        } = view.limits();
        match view.admits {
            Types::ALL if !view.items().is_empty() => self.list(view, items, matches, depth),
            types if types.contains(Types::NULL) && types != Types::ALL && depth > FULL_DEPTH => {
                Value::Null
            }
            types if types.contains(Types::OBJECT) => self.object(ids, view, properties, depth),
            types if types.contains(Types::ARRAY) => self.list(view, items, matches, depth),
            types if types.contains(Types::STRING) => {
                let date = date_formats
                    .first()
                    .and_then(|format| DatePattern::parse(format).ok());
                date.map_or_else(
                    || text(view, &patterns, characters, nth),
                    |date| date.example(),
                )
                .into()
            }
            types if types.contains(Types::INTEGER) => {
                number(view, &minimums, &maximums, &multiples_of, nth)
            }
            types if types.contains(Types::BOOLEAN) => (nth == 0).into(),
            _ => Value::Null,
        }
    }

    /// With its optional properties if the schema allows them all at once.
    fn object(
        &mut self,
        ids: &[SchemaId],
        view: &View<'_>,
        count: CountRange,
        depth: usize,
    ) -> Value {
        let mut members = Map::new();
        for (name, declarations) in view
            .properties()
            .into_iter()
            .filter(|(name, _)| depth < FULL_DEPTH || view.requires(name))
        {
            members.insert(name.to_owned(), self.value(&declarations, depth + 1, 0));
        }
        for name in view.schemas().flat_map(|schema| &schema.required) {
            members.entry(name).or_insert_with(|| "string".into());
        }
        if !self
            .schemas
            .accepts(ids, Direction::Response, &Value::Object(members.clone()))
        {
            members.retain(|name, _| view.requires(name));
        }
        let others: Vec<_> = view
            .schemas()
            .filter_map(|schema| schema.additional_properties)
            .collect();
        for index in members.len()..fitted(count, 0) {
            members.insert(format!("key{index}"), self.value(&others, depth + 1, 0));
        }
        Value::Object(members)
    }

    fn list(
        &mut self,
        view: &View<'_>,
        count: CountRange,
        matches: CountRange,
        depth: usize,
    ) -> Value {
        let prefix = view
            .find(|schema| Some(&schema.prefix_items).filter(|items| !items.is_empty()))
            .cloned()
            .unwrap_or_default();
        let contained = view.find(|schema| schema.applicator(Applicator::Contains));
        let matching = prefix.len() + contained.map_or(0, |_| fitted(matches, 1));
        let length = fitted(count, matching.max(usize::from(depth < FULL_DEPTH)));
        let item = |index| match prefix.get(index) {
            Some(id) => self.value(&[*id], depth + 1, 0),
            None => {
                let mut ids = view.items();
                ids.extend(contained.filter(|_| index < matching));
                self.value(&ids, depth + 1, index)
            }
        };
        (0..length).map(item).collect()
    }
}

fn fitted(range: CountRange, wanted: usize) -> usize {
    let bounded = |count: u64| count.min(MOST_VALUES as u64) as usize;
    wanted
        .max(range.least.map_or(0, bounded))
        .min(range.most.map_or(usize::MAX, bounded))
}

fn text(view: &View<'_>, patterns: &[&str], length: CountRange, nth: usize) -> String {
    let formatted = match view.format().unwrap_or_default() {
        "uuid" => return format!("3fa85f64-5717-4562-b3fc-{nth:012}"),
        "date" => "2026-01-31",
        "date-time" => "2026-01-31T10:30:00Z",
        "date-time-local" => "2026-01-31T10:30:00",
        "time" => "10:30:00Z",
        "duration" => "PT1H",
        "email" | "idn-email" => "user@example.com",
        "uri" | "iri" | "url" | "uri-reference" | "iri-reference" => "https://example.com/",
        "hostname" | "idn-hostname" => "example.com",
        "ipv4" => "192.0.2.1",
        "ipv6" => "2001:db8::1",
        "decimal" => "19.99",
        "byte" => "ZXhhbXBsZQ==",
        _ => "",
    };
    if !formatted.is_empty() {
        return formatted.to_owned();
    }
    if let Some(matching) = patterns
        .first()
        .copied()
        .and_then(jsonschema_regex::pattern_example)
    {
        let filler = matching.chars().next_back().unwrap_or('a');
        let length = fitted(length, matching.chars().count());
        return matching
            .chars()
            .chain(std::iter::repeat(filler))
            .take(length)
            .collect();
    }
    let word = if nth == 0 {
        "string".to_owned()
    } else {
        format!("{nth}-string")
    };
    word.chars()
        .cycle()
        .take(fitted(length, word.len()))
        .collect()
}

fn number(
    view: &View<'_>,
    minimums: &[&Bound],
    maximums: &[&Bound],
    steps: &[&Number],
    nth: usize,
) -> Value {
    let allowed = |bound: &Bound, inward: fn(f64) -> f64| {
        bound.value.as_f64().map(|value| {
            if bound.is_exclusive {
                inward(value)
            } else {
                value
            }
        })
    };
    let is_integer = !view.admits.contains(Types::NUMBER);
    let least = minimums
        .iter()
        .filter_map(|bound| allowed(bound, f64::next_up))
        .fold(f64::MIN, f64::max);
    let most = maximums
        .iter()
        .filter_map(|bound| allowed(bound, f64::next_down))
        .fold(f64::MAX, f64::min);
    let step = steps.iter().find_map(|step| step.as_f64()).unwrap_or(1.0);
    let stepped = ((least.max(1.0) / step).ceil() + nth as f64).min((most / step).floor()) * step;
    let value = if stepped < least && !is_integer {
        least.midpoint(most)
    } else {
        (stepped * 1e9).round() / 1e9
    };
    if value.fract() == 0.0 {
        (value as i64).into()
    } else {
        value.into()
    }
}
