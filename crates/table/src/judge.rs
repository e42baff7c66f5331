//! The last word on whether a value is valid: `jsonschema`, with Sestina's formats and keywords.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;
use std::sync::OnceLock;

use foldhash::HashMap;
use jsonschema::{Draft, Keyword, PatternCache, PatternOptions, ValidationError, Validator};
use serde_json::{Map, Value, json};

use crate::keyword::{DATE_FORMAT, GIVEN, NOT_BLANK, READ_ONLY, REF_PREFIX, VALIDATE, WRITE_ONLY};
use crate::plain::Plain;
use crate::{DatePattern, Fault, explain, formats, terse};

/// Bounds the time that a pattern with look-around or back-references can take on one string.
const MOST_BACKTRACKING_STEPS: usize = 100_000;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Direction {
    Request,
    Response,
}

impl Direction {
    /// The keyword that lists the properties which don't travel this way.
    pub(crate) fn dropped(self) -> &'static str {
        match self {
            Self::Request => READ_ONLY,
            Self::Response => WRITE_ONLY,
        }
    }
}

/// A table's schemas. Each is compiled when it is first needed, so a large contract starts quickly.
pub struct Schemas {
    entries: HashMap<String, Entry>,
    patterns: PatternCache,
    /// Most contracts have none, and their responses then need no lookup.
    has_write_only: bool,
}

struct Entry {
    schema: Value,
    judges: [OnceLock<Result<Judge, SchemaError>>; 2],
    reaches: OnceLock<[bool; MARKS.len()]>,
    plain: OnceLock<Option<Plain>>,
    write_only_keys: OnceLock<Vec<String>>,
}

const MARKS: [&str; 3] = [READ_ONLY, WRITE_ONLY, VALIDATE];

impl Schemas {
    pub fn new(schemas: BTreeMap<String, Value>) -> Self {
        let entry = |schema| Entry {
            schema,
            judges: Default::default(),
            reaches: OnceLock::new(),
            plain: OnceLock::new(),
            write_only_keys: OnceLock::new(),
        };
        let has_write_only = schemas.values().any(|schema| has_key(schema, WRITE_ONLY));
        let entries = schemas
            .into_iter()
            .map(|(key, schema)| (key, entry(schema)))
            .collect();
        Self {
            entries,
            patterns: PatternCache::new(),
            has_write_only,
        }
    }

    pub fn judge(&self, key: &str, direction: Direction) -> Result<&Judge, SchemaError> {
        let entry = self
            .entries
            .get(key)
            .ok_or_else(|| SchemaError(format!("there is no schema `{key}`")))?;
        self.judge_of(key, entry, direction)
    }

    fn judge_of<'s>(
        &self,
        key: &str,
        entry: &'s Entry,
        direction: Direction,
    ) -> Result<&'s Judge, SchemaError> {
        let compiled = entry.judges[direction as usize].get_or_init(|| {
            // Most parameters' schemas stand alone, and following a reference would cost more than
            // they do.
            if !has_key(&entry.schema, "$ref") {
                return Judge::compile(directed(&entry.schema, direction), self.patterns.clone());
            }
            let directed =
                |(key, schema): (&str, &Value)| (key.to_owned(), directed(schema, direction));
            let definitions: Map<_, _> = self.reachable(key).into_iter().map(directed).collect();
            Judge::compile(
                json!({"$ref": format!("{REF_PREFIX}{key}"), "$defs": definitions}),
                self.patterns.clone(),
            )
        });
        compiled.as_ref().map_err(Clone::clone)
    }

    /// The valid value that a parameter's text spells, if its schema is a plain one. `None` decides
    /// nothing.
    pub fn read_plain(&self, key: &str, text: &str) -> Option<Value> {
        let entry = self.entries.get(key)?;
        let plain = entry
            .plain
            .get_or_init(|| Plain::of(&entry.schema))
            .as_ref()?;
        let value = plain.read(text)?;
        if matches!(plain, Plain::Text)
            && !self
                .judge_of(key, entry, Direction::Request)
                .ok()?
                .accepts(&value)
        {
            return None;
        }
        Some(value)
    }

    /// The name of each property that is `writeOnly` anywhere in a value of this schema, in quotes
    /// as serde_json writes it.
    #[inline]
    pub fn write_only_keys(&self, key: &str) -> &[String] {
        if !self.has_write_only {
            return &[];
        }
        self.reachable_write_only_keys(key)
    }

    fn reachable_write_only_keys(&self, key: &str) -> &[String] {
        let Some(entry) = self.entries.get(key) else {
            return &[];
        };
        entry.write_only_keys.get_or_init(|| {
            let mut keys = BTreeSet::new();
            for schema in self.reachable(key).into_values() {
                collect_write_only_keys(schema, &mut keys);
            }
            keys.into_iter().collect()
        })
    }

    pub(crate) fn reaches(&self, key: &str, mark: &str) -> bool {
        self.entries.get(key).is_some_and(|entry| {
            let reached = entry.reaches.get_or_init(|| {
                let schemas = self.reachable(key);
                MARKS.map(|mark| schemas.values().any(|schema| has_key(schema, mark)))
            });
            MARKS
                .iter()
                .zip(reached)
                .any(|(own, reached)| *own == mark && *reached)
        })
    }

    pub fn get(&self, key: &str) -> Option<&Value> {
        self.entries.get(key).map(|entry| &entry.schema)
    }

    fn reachable<'s>(&'s self, key: &'s str) -> BTreeMap<&'s str, &'s Value> {
        let mut found = BTreeMap::new();
        let mut pending = vec![key];
        while let Some(key) = pending.pop() {
            if let Some(schema) = self.get(key)
                && found.insert(key, schema).is_none()
            {
                collect_references(schema, &mut pending);
            }
        }
        found
    }
}

pub(crate) fn referenced_key(schema: &Value) -> Option<&str> {
    schema.get("$ref")?.as_str()?.strip_prefix(REF_PREFIX)
}

fn collect_references<'s>(value: &'s Value, keys: &mut Vec<&'s str>) {
    keys.extend(referenced_key(value));
    match value {
        Value::Object(members) => members
            .values()
            .for_each(|member| collect_references(member, keys)),
        Value::Array(items) => items.iter().for_each(|item| collect_references(item, keys)),
        _ => {}
    }
}

fn collect_write_only_keys(value: &Value, keys: &mut BTreeSet<String>) {
    let names = value[WRITE_ONLY].as_array().into_iter().flatten();
    keys.extend(names.map(Value::to_string));

    let members = value.as_object().into_iter().flat_map(Map::values);
    let items = value.as_array().into_iter().flatten();
    for part in members.chain(items) {
        collect_write_only_keys(part, keys);
    }
}

fn has_key(value: &Value, key: &str) -> bool {
    match value {
        Value::Object(members) => members
            .iter()
            .any(|(name, member)| name == key || has_key(member, key)),
        Value::Array(items) => items.iter().any(|item| has_key(item, key)),
        _ => false,
    }
}

/// A property that is dropped in this direction is neither required nor checked.
/// Only an entry's top level lists such properties.
fn directed(schema: &Value, direction: Direction) -> Value {
    let mut directed = schema.clone();
    for name in schema[direction.dropped()].as_array().into_iter().flatten() {
        if let Some(Value::Array(required)) = directed.get_mut("required") {
            required.retain(|required| required != name);
        }
        if let Some(property) = name
            .as_str()
            .and_then(|name| directed.get_mut("properties")?.get_mut(name))
        {
            *property = Value::Bool(true);
        }
    }
    directed
}

/// One compiled schema.
pub struct Judge {
    validator: Validator,
    document: Value,
    patterns: PatternCache,
    /// For large values. See `terse`.
    terse: OnceLock<Option<(Validator, Value)>>,
}

impl Judge {
    /// Compiles a schema that refers to no other.
    pub fn new(schema: Value) -> Result<Self, SchemaError> {
        Self::compile(schema, PatternCache::new())
    }

    fn compile(document: Value, patterns: PatternCache) -> Result<Self, SchemaError> {
        let validator = Self::validator(&document, patterns.clone())?;
        Ok(Self {
            validator,
            document,
            patterns,
            terse: OnceLock::new(),
        })
    }

    fn validator(document: &Value, patterns: PatternCache) -> Result<Validator, SchemaError> {
        jsonschema::options()
            .with_draft(Draft::Draft202012)
            .offline()
            .should_validate_formats(true)
            .with_format("decimal", formats::is_decimal)
            .with_format("byte", |text: &str| formats::decode_base64(text).is_some())
            .with_format("date-time-local", formats::is_local_date_time)
            .with_keyword(GIVEN, |_, _, _| Ok(Box::new(TextRule::Given)))
            .with_keyword(NOT_BLANK, |_, _, _| Ok(Box::new(TextRule::NotBlank)))
            .with_keyword(DATE_FORMAT, |_, pattern, _| {
                let pattern = pattern.as_str().unwrap_or_default();
                let parsed = DatePattern::parse(pattern).map_err(ValidationError::schema)?;
                Ok(Box::new(TextRule::Date(parsed, pattern.to_owned())))
            })
            .with_pattern_options(
                PatternOptions::fancy_regex().backtrack_limit(MOST_BACKTRACKING_STEPS),
            )
            .with_pattern_cache(patterns)
            .build(document)
            .map_err(|error| SchemaError(error.to_string()))
    }

    /// Whether a `format` of this name is checked.
    pub fn checks_format(name: &str) -> bool {
        matches!(name, "decimal" | "byte" | "date-time-local")
            || jsonschema::options().is_known_format(Draft::Draft202012, name)
    }

    pub fn accepts(&self, value: &Value) -> bool {
        self.validator.is_valid(value)
    }

    /// What is wrong with the value: up to `most` faults, or the first of a large one. Empty only
    /// when it is accepted.
    pub fn faults(&self, value: &Value, most: usize) -> Vec<Fault> {
        if self.accepts(value) {
            return Vec::new();
        }
        if !terse::is_large(value) {
            return explain::faults(
                self.validator.iter_errors(value),
                &self.document,
                value,
                most,
            );
        }
        let terse = self.terse.get_or_init(|| {
            let document = terse::schema(self.document.clone());
            Some((
                Self::validator(&document, self.patterns.clone()).ok()?,
                document,
            ))
        });
        let first = terse
            .as_ref()
            .and_then(|(validator, _)| validator.validate(value).err());
        explain::faults(
            first.into_iter(),
            terse
                .as_ref()
                .map_or(&self.document, |(_, document)| document),
            value,
            most,
        )
    }
}

enum TextRule {
    NotBlank,
    Given,
    Date(DatePattern, String),
}

impl<'i> Keyword<'i> for TextRule {
    fn validate(&self, instance: &'i Value) -> Result<(), ValidationError<'i>> {
        match self {
            _ if self.is_valid(instance) => Ok(()),
            Self::NotBlank | Self::Given => Err(ValidationError::custom("")),
            Self::Date(_, pattern) => Err(ValidationError::custom(pattern)),
        }
    }

    fn is_valid(&self, instance: &'i Value) -> bool {
        if matches!(self, Self::Given) && instance.is_null() {
            return false;
        }
        instance.as_str().is_none_or(|text| match self {
            Self::NotBlank | Self::Given => !text.trim().is_empty(),
            Self::Date(pattern, _) => pattern.matches(text),
        })
    }
}

#[derive(Debug, Clone)]
pub struct SchemaError(String);

impl fmt::Display for SchemaError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for SchemaError {}
