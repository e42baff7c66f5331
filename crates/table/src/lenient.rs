//! `x-lenient`: rewrites what Spring and Jackson would take into what the schema asks for.
//!
//! It only ever prepares a value. The judge still has the last word.

use serde_json::{Map, Number, Value};

use crate::judge::referenced_key;
use crate::keyword::DATE_FORMAT;
use crate::{Direction, Schemas};

/// Trying each branch of nested unions could take exponential time. Past so many steps for each
/// value of the request, the rest stays as it is, and the judge refuses it.
const STEPS_PER_VALUE: usize = 64;

/// The formats that Java reads into a type other than `String`.
const TYPED_FORMATS: [&str; 7] = [
    "date",
    "date-time",
    "date-time-local",
    "time",
    "uuid",
    "uri",
    "decimal",
];

/// Where a value came from.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Json,
    /// Here null means "remove", so no null is dropped and none is made.
    MergePatch,
    /// A parameter or a form.
    Text,
    /// Another service's answer. It only loses the nulls that its schema has no place for.
    Answer,
}

impl Schemas {
    pub fn relax(&self, key: &str, source: Source, value: &mut Value) {
        self.relax_form(key, source, &[], value);
    }

    /// `json_fields` came as JSON inside of the form, and so did whatever is nested deeper.
    pub fn relax_form(&self, key: &str, source: Source, json_fields: &[&str], value: &mut Value) {
        let mut relaxer = Relaxer {
            schemas: self,
            json_fields,
            depth: 0,
            source,
            steps_left: size(value).saturating_mul(STEPS_PER_VALUE),
        };
        if let Some(schema) = self.get(key) {
            relaxer.visit(schema, value);
        }
    }

    /// Jackson writes a field that has no value as null, whatever the contract says.
    pub fn drop_needless_nulls(&self, key: &str, answer: &mut Value) {
        if has_null(answer) {
            self.relax(key, Source::Answer, answer);
        }
    }

    /// Whether this is an empty value of a type that has none, such as `count=`.
    pub fn is_empty_for(&self, key: &str, value: &Value) -> bool {
        self.get(key)
            .is_some_and(|schema| self.is_empty(schema, value))
    }

    fn is_empty(&self, schema: &Value, value: &Value) -> bool {
        let is_plain_text = |schema: &Value| {
            let is_typed = schema["format"]
                .as_str()
                .is_some_and(|format| TYPED_FORMATS.contains(&format));
            allows(schema, "string", &"".into()) && !is_typed && schema.get(DATE_FORMAT).is_none()
        };
        value == "" && !self.holds(schema, &is_plain_text)
    }

    /// Whether the test holds for each schema that must judge a value, and for some branch of each
    /// union.
    fn holds(&self, schema: &Value, test: &dyn Fn(&Value) -> bool) -> bool {
        let schema = self.resolved(schema);
        let some_branch = |keyword: &str| {
            let branches = schema[keyword].as_array();
            branches.is_none_or(|all| all.iter().any(|branch| self.holds(branch, test)))
        };
        test(schema)
            && listed(schema, "allOf")
                .iter()
                .all(|member| self.holds(member, test))
            && some_branch("oneOf")
            && some_branch("anyOf")
    }

    fn resolved<'s>(&'s self, schema: &'s Value) -> &'s Value {
        referenced_key(schema)
            .and_then(|key| self.get(key))
            .unwrap_or(schema)
    }
}

struct Relaxer<'s> {
    schemas: &'s Schemas,
    source: Source,
    json_fields: &'s [&'s str],
    /// How many objects are around the value at hand.
    depth: usize,
    steps_left: usize,
}

impl<'s> Relaxer<'s> {
    fn visit(&mut self, schema: &'s Value, value: &mut Value) {
        let schema = self.schemas.resolved(schema);
        if !schema.is_object() {
            return;
        }
        match value {
            Value::Object(members) => self.visit_members(schema, members),
            Value::Array(items) => self.visit_items(schema, items),
            _ if self.source == Source::Answer => {}
            _ => {
                if let Some(converted) = converted(schema, value, self.source) {
                    *value = converted;
                }
            }
        }
        for member in listed(schema, "allOf") {
            self.visit(member, value);
        }
        for keyword in ["oneOf", "anyOf"] {
            self.visit_branches(listed(schema, keyword), value);
        }
        if let Some(condition) = schema.get("if") {
            let outcome = if self.matches(condition, value) {
                "then"
            } else {
                "else"
            };
            self.visit(&schema[outcome], value);
        }
    }

    fn visit_members(&mut self, schema: &'s Value, members: &mut Map<String, Value>) {
        members.retain(|name, member| {
            let Some(property) = schema["properties"].get(name) else {
                if schema.get("patternProperties").is_none() {
                    self.visit_member(name, &schema["additionalProperties"], member);
                }
                return true;
            };
            let is_nothing = member.is_null()
                || self.source != Source::Answer && self.schemas.is_empty(property, member);
            if !is_nothing || self.source == Source::MergePatch {
                self.visit_member(name, property, member);
                return true;
            }
            *member = Value::Null;
            self.schemas
                .holds(property, &|schema| allows(schema, "null", &Value::Null))
        });
    }

    fn visit_member(&mut self, name: &str, schema: &'s Value, member: &mut Value) {
        let outer = self.source;
        if outer == Source::Text && (self.depth > 0 || self.json_fields.contains(&name)) {
            self.source = Source::Json;
        }
        self.depth += 1;
        self.visit(schema, member);
        self.depth -= 1;
        self.source = outer;
    }

    fn visit_items(&mut self, schema: &'s Value, items: &mut Vec<Value>) {
        // Spring splits a list that is given once, and not one that is repeated.
        if let (Source::Text, [Value::String(only)]) = (self.source, items.as_slice())
            && only.contains(',')
        {
            *items = only.split(',').map(|item| item.trim().into()).collect();
        }
        for (index, item) in items.iter_mut().enumerate() {
            self.visit(
                schema["prefixItems"].get(index).unwrap_or(&schema["items"]),
                item,
            );
        }
    }

    /// The first branch that the value fits as it is, or else the first that it can be made to fit.
    fn visit_branches(&mut self, branches: &'s [Value], value: &mut Value) {
        let is_real = |branch: &&Value| self.schemas.resolved(branch)["type"] != "null";
        let real: Vec<_> = branches.iter().filter(is_real).collect();
        match real[..] {
            [] => return,
            [only] => return self.visit(only, value),
            _ => {}
        }

        let cost = size(value);
        if !self.spend(cost) || branches.iter().any(|branch| self.matches(branch, value)) {
            return;
        }
        for branch in real {
            if !self.spend(cost) {
                return;
            }
            let mut attempt = value.clone();
            self.visit(branch, &mut attempt);
            if self.matches(branch, &attempt) {
                *value = attempt;
                return;
            }
        }
    }

    fn spend(&mut self, steps: usize) -> bool {
        let can_afford = self.steps_left >= steps;
        self.steps_left = self.steps_left.saturating_sub(steps);
        can_afford
    }

    fn matches(&self, schema: &Value, value: &Value) -> bool {
        let direction = if self.source == Source::Answer {
            Direction::Response
        } else {
            Direction::Request
        };
        let judge = referenced_key(schema).and_then(|key| self.schemas.judge(key, direction).ok());
        judge.is_some_and(|judge| judge.accepts(value))
    }
}

/// The same scalar as the schema's type, if it is of another and nothing is lost.
fn converted(schema: &Value, value: &Value, source: Source) -> Option<Value> {
    let wants = |name: &str| has_type(schema, name);
    match value {
        Value::String(text) if wants("string") => with_seconds(schema, text).map(Value::from),
        Value::String(text) => {
            let text = text.trim();
            let number = integer(text).filter(|_| wants("integer") || wants("number"));
            let number = number.or_else(|| fraction(text).filter(|_| wants("number")));
            let flag = || boolean(text, source).filter(|_| wants("boolean"));
            number.map(Value::from).or_else(|| flag().map(Value::from))
        }
        Value::Number(_) if wants("number") || wants("integer") => None,
        Value::Number(number) if wants("boolean") => {
            boolean(&number.to_string(), Source::Text).map(Value::from)
        }
        // A fraction's digits are gone once it is parsed: `1.10` would become "1.1".
        Value::Number(number) if wants("string") && !number.is_f64() => {
            Some(number.to_string().into())
        }
        Value::Bool(flag) if wants("string") && !wants("boolean") => Some(flag.to_string().into()),
        _ => None,
    }
}

fn integer(text: &str) -> Option<Number> {
    let signed = text.parse::<i64>().ok().map(Number::from);
    signed.or_else(|| text.parse::<u64>().ok().map(Number::from))
}

/// `None` also if it has more digits than a float keeps.
fn fraction(text: &str) -> Option<Number> {
    let digits = |text: &str| {
        let mantissa = text.split(['e', 'E']).next().unwrap_or_default();
        mantissa
            .replace(['-', '+', '.'], "")
            .trim_matches('0')
            .to_owned()
    };
    let number: f64 = text.parse().ok()?;
    Number::from_f64(number).filter(|_| digits(&format!("{number:e}")) == digits(text))
}

/// Spring's converter for parameters knows more words than Jackson does.
fn boolean(text: &str, source: Source) -> Option<bool> {
    match (text.to_ascii_lowercase().as_str(), source) {
        ("true", _) | ("1" | "on" | "yes", Source::Text) => Some(true),
        ("false", _) | ("0" | "off" | "no", Source::Text) => Some(false),
        _ => None,
    }
}

/// Java, and a browser's `datetime-local` field, leave out seconds that are zero.
fn with_seconds(schema: &Value, text: &str) -> Option<String> {
    let is_time = schema["format"] == "date-time" || schema["format"] == "date-time-local";
    let (to_the_minute, rest) = text.split_at_checked("2026-01-31T10:30".len())?;
    (is_time && !rest.starts_with([':', '.'])).then(|| format!("{to_the_minute}:00{rest}"))
}

/// Whether `type` and `enum` let this value through.
fn allows(schema: &Value, type_name: &str, value: &Value) -> bool {
    (schema.get("type").is_none() || has_type(schema, type_name))
        && schema["enum"]
            .as_array()
            .is_none_or(|values| values.contains(value))
}

fn has_type(schema: &Value, name: &str) -> bool {
    schema["type"] == name || listed(schema, "type").iter().any(|own| own == name)
}

fn listed<'s>(schema: &'s Value, keyword: &str) -> &'s [Value] {
    schema[keyword].as_array().map_or(&[], Vec::as_slice)
}

fn size(value: &Value) -> usize {
    1 + match value {
        Value::Array(items) => items.iter().map(size).sum(),
        Value::Object(members) => members.values().map(size).sum(),
        _ => 0,
    }
}

fn has_null(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().any(has_null),
        Value::Object(members) => members.values().any(has_null),
        scalar => scalar.is_null(),
    }
}
