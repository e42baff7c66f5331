//! Values to answer with: the contract's examples where they are valid, and otherwise plain ones that fit.

use serde_json::{Map, Value, json};
use sestina_contract::{Content, SchemaId, SchemaSet, View};
use sestina_table::keyword::DATE_FORMAT;
use sestina_table::{DatePattern, Direction, Types};

/// Optional properties and items are left out below this depth, which ends recursion and keeps answers small.
const FULL_DEPTH: usize = 3;
const MOST_VALUES: usize = 5000;

pub fn of_content(schemas: &SchemaSet, content: &Content) -> Value {
    let is_valid =
        |example: &Value| schemas.accepts(content.schema.as_slice(), Direction::Response, example);
    content
        .example
        .clone()
        .filter(is_valid)
        .or_else(|| Some(of(schemas, content.schema?)))
        .unwrap_or_default()
}

pub fn of(schemas: &SchemaSet, id: SchemaId) -> Value {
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
        match view.admits {
            Types::ALL if !view.items().is_empty() => self.list(&view, depth),
            types if types.contains(Types::NULL) && types != Types::ALL && depth > FULL_DEPTH => {
                Value::Null
            }
            types if types.contains(Types::OBJECT) => self.object(ids, &view, depth),
            types if types.contains(Types::ARRAY) => self.list(&view, depth),
            types if types.contains(Types::STRING) => text(&view, nth).into(),
            types if types.contains(Types::INTEGER) => number(&view, nth),
            types if types.contains(Types::BOOLEAN) => (nth == 0).into(),
            _ => Value::Null,
        }
    }

    /// With its optional properties if the schema allows them all at once.
    fn object(&mut self, ids: &[SchemaId], view: &View<'_>, depth: usize) -> Value {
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
        // A client that pages through the mock must come to an end.
        if members.contains_key("items")
            && let Some(Value::Bool(has_next)) = members.get_mut("hasNext")
        {
            *has_next = false;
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
        for index in members.len()..fitted(view, "minProperties", "maxProperties", 0) {
            members.insert(format!("key{index}"), self.value(&others, depth + 1, 0));
        }
        Value::Object(members)
    }

    fn list(&mut self, view: &View<'_>, depth: usize) -> Value {
        let prefix = view
            .find(|schema| Some(&schema.prefix_items).filter(|items| !items.is_empty()))
            .cloned()
            .unwrap_or_default();
        let length = fitted(
            view,
            "minItems",
            "maxItems",
            prefix.len().max(usize::from(depth < FULL_DEPTH)),
        );
        let item = |index| match prefix.get(index) {
            Some(id) => self.value(&[*id], depth + 1, 0),
            None => self.value(&view.items(), depth + 1, index),
        };
        (0..length).map(item).collect()
    }
}

fn fitted(view: &View<'_>, least: &str, most: &str, wanted: usize) -> usize {
    let counts = |keyword| {
        view.assertions(keyword)
            .filter_map(Value::as_u64)
            .map(|count| count.min(MOST_VALUES as u64) as usize)
    };
    counts(most).fold(counts(least).fold(wanted, usize::max), usize::min)
}

fn text(view: &View<'_>, nth: usize) -> String {
    let stated = |keyword| view.assertions(keyword).find_map(Value::as_str);
    if let Some(pattern) = stated(DATE_FORMAT).and_then(|pattern| DatePattern::parse(pattern).ok())
    {
        return pattern.example();
    }
    let formatted = match view.format().unwrap_or_default() {
        "uuid" => return format!("3fa85f64-5717-4562-b3fc-{nth:012}"),
        "date" => "2026-01-31",
        "date-time" => "2026-01-31T10:30:00Z",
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
    if let Some(witness) = stated("pattern").and_then(jsonschema_regex::pattern_witness) {
        let filler = witness.chars().next_back().unwrap_or('a');
        let length = fitted(view, "minLength", "maxLength", witness.chars().count());
        return witness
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
        .take(fitted(view, "minLength", "maxLength", word.len()))
        .collect()
}

fn number(view: &View<'_>, nth: usize) -> Value {
    let numbers = |keyword| view.assertions(keyword).filter_map(Value::as_f64);
    let is_integer = !view.admits.contains(Types::NUMBER);
    let least = numbers("minimum")
        .chain(numbers("exclusiveMinimum").map(f64::next_up))
        .fold(f64::MIN, f64::max);
    let most = numbers("maximum")
        .chain(numbers("exclusiveMaximum").map(f64::next_down))
        .fold(f64::MAX, f64::min);
    let step = numbers("multipleOf").next().unwrap_or(1.0);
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
