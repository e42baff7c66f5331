//! Random values for a schema, most of them valid.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use serde_json::{Map, Value, json};

/// Below this, only what is required is made, which ends recursion.
const FULL_DEPTH: usize = 4;
/// A file is an object of this one member, which holds its name.
pub const FILE: &str = "$file";

/// What a value must be written in.
#[derive(Clone, Copy, PartialEq)]
pub enum Medium {
    Json,
    /// It has no types, no null and no way to write an empty list.
    Text,
    /// Text with files.
    Parts,
    /// Text that is not escaped, or in which even an escaped space delimits.
    Plain,
}

impl Medium {
    pub fn of_parameter(parameter: &Value) -> Self {
        let is_escaped = parameter["in"] == "query" || parameter["in"] == "path";
        let delimits_with_text = ["spaceDelimited", "pipeDelimited", "label"]
            .iter()
            .any(|own| parameter["style"] == *own);
        if is_escaped && !delimits_with_text {
            Self::Text
        } else {
            Self::Plain
        }
    }
}

pub fn resolved<'d>(document: &'d Value, node: &'d Value) -> &'d Value {
    target(document, node).map_or(node, |target| resolved(document, target))
}

fn target<'d>(document: &'d Value, node: &Value) -> Option<&'d Value> {
    document.pointer(node["$ref"].as_str()?.strip_prefix('#')?)
}

/// An upload shows as its file's name.
pub fn as_handler_shows_it(value: Value) -> Value {
    match value {
        Value::Object(mut members) => members.remove(FILE).unwrap_or_else(|| {
            members
                .into_iter()
                .map(|(name, own)| (name, as_handler_shows_it(own)))
                .collect()
        }),
        Value::Array(items) => items.into_iter().map(as_handler_shows_it).collect(),
        scalar => scalar,
    }
}

fn listed<'d>(schema: &'d Value, keyword: &str) -> &'d [Value] {
    schema[keyword].as_array().map_or(&[], Vec::as_slice)
}

/// The schemas that judge one value.
struct Facets<'d>(Vec<&'d Value>);

impl<'d> Facets<'d> {
    fn get(&self, keyword: &str) -> Option<&'d Value> {
        self.0.iter().find_map(|schema| schema.get(keyword))
    }

    fn number(&self, keyword: &str) -> Option<f64> {
        self.get(keyword)?.as_f64()
    }

    fn has(&self, schema: &Value) -> bool {
        self.0.iter().any(|own| std::ptr::eq(*own, schema))
    }
}

pub struct Maker<'d> {
    document: &'d Value,
    runner: TestRunner,
}

impl<'d> Maker<'d> {
    pub fn new(document: &'d Value) -> Self {
        Self {
            document,
            runner: crate::seeded(1),
        }
    }

    pub fn chance(&mut self) -> bool {
        self.below(3) > 0
    }

    pub fn value(&mut self, schema: &'d Value, medium: Medium) -> Value {
        self.of_all(&[schema], medium, 0)
    }

    fn below(&mut self, count: usize) -> usize {
        (0..count).new_tree(&mut self.runner).unwrap().current()
    }

    fn one_of<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())].clone()
    }

    /// Adds a schema and all that it extends.
    fn extend(&self, facets: &mut Facets<'d>, schema: &'d Value) {
        if !facets.has(schema) {
            facets.0.push(schema);
            for parent in target(self.document, schema)
                .into_iter()
                .chain(listed(schema, "allOf"))
            {
                self.extend(facets, parent);
            }
        }
    }

    fn lineage(&self, schema: &'d Value) -> Facets<'d> {
        let mut facets = Facets(Vec::new());
        self.extend(&mut facets, schema);
        facets
    }

    /// Picks a branch of each union that has none among the facets yet.
    fn choose_branches(&mut self, facets: &mut Facets<'d>) {
        let mut index = 0;
        while let Some(schema) = facets.0.get(index).copied() {
            for branches in [listed(schema, "oneOf"), listed(schema, "anyOf")] {
                let is_chosen = branches
                    .iter()
                    .any(|branch| facets.has(resolved(self.document, branch)));
                if !branches.is_empty() && !is_chosen {
                    let branch = &branches[self.below(branches.len())];
                    self.extend(facets, branch);
                }
            }
            index += 1;
        }
    }

    /// Picks a class under a discriminator, and returns the property and its tag.
    fn choose_class(&mut self, facets: &mut Facets<'d>) -> Option<(&'d str, String)> {
        let discriminator = facets.get("discriminator")?;
        let components = self.document["components"]["schemas"].as_object()?;
        let is_class =
            |schema: &Value| schema.get("oneOf").is_none() && schema.get("anyOf").is_none();
        let known: Vec<_> = components
            .values()
            .filter(|schema| facets.has(schema) && is_class(schema))
            .collect();
        let extends_them_all = |(_, schema): &(&String, &'d Value)| {
            let lineage = self.lineage(schema);
            !known.is_empty() && known.iter().all(|own| lineage.has(own))
        };
        let classes: Vec<_> = components.iter().filter(extends_them_all).collect();
        let (name, class) = (!classes.is_empty()).then(|| self.one_of(&classes))?;
        self.extend(facets, class);

        let mut mapping = discriminator["mapping"].as_object().into_iter().flatten();
        let mapped =
            mapping.find(|(_, target)| target.as_str().unwrap().rsplit('/').next() == Some(name));
        Some((
            discriminator["propertyName"].as_str()?,
            mapped.map_or(name, |(tag, _)| tag).clone(),
        ))
    }

    fn of_all(&mut self, schemas: &[&'d Value], medium: Medium, depth: usize) -> Value {
        let mut facets = Facets(Vec::new());
        schemas
            .iter()
            .for_each(|schema| self.extend(&mut facets, schema));
        let is_union = facets.get("oneOf").or(facets.get("anyOf")).is_some();
        self.choose_branches(&mut facets);
        let tag = self.choose_class(&mut facets);

        let is_writable =
            |value: &&Value| medium == Medium::Json || !value.is_null() && **value != "null";
        let constants = facets
            .get("const")
            .map(std::slice::from_ref)
            .or_else(|| Some(facets.get("enum")?.as_array()?));
        if let Some(constants) = constants.map(|all| Vec::from_iter(all.iter().filter(is_writable)))
        {
            return if constants.is_empty() {
                json!("")
            } else {
                self.one_of(&constants).clone()
            };
        }
        let stated = facets.get("type").map(|names| {
            names
                .as_array()
                .map_or(std::slice::from_ref(names), Vec::as_slice)
        });
        let names: Vec<_> = stated
            .into_iter()
            .flatten()
            .filter(is_writable)
            .filter_map(Value::as_str)
            .collect();
        let is_part = medium == Medium::Parts && depth <= 2;
        let kind = match names[..] {
            [_, ..] => self.one_of(&names),
            [] if facets
                .get("properties")
                .or(facets.get("additionalProperties"))
                .is_some() =>
            {
                "object"
            }
            [] if facets.get("items").is_some() => "array",
            [] if is_part && depth == 1 => "file",
            [] if medium == Medium::Json && depth < FULL_DEPTH => {
                self.one_of(&["string", "number", "array", "object"])
            }
            [] => "string",
        };
        match kind {
            "null" => Value::Null,
            "boolean" => json!(self.chance()),
            "integer" | "number" => self.number(&facets, kind == "integer"),
            "array" => self.list(&facets, medium, depth),
            "object" => self.object(&facets, tag, medium, depth),
            _ if kind == "file"
                || is_part
                    && facets
                        .get("format")
                        .is_some_and(|format| format == "binary") =>
            {
                json!({FILE: self.one_of(&["a.bin", "é 1.bin"])})
            }
            _ => self
                .text(&facets, medium, names.len() == 1 && !is_union)
                .into(),
        }
    }

    fn object(
        &mut self,
        facets: &Facets<'d>,
        tag: Option<(&str, String)>,
        medium: Medium,
        depth: usize,
    ) -> Value {
        let declared = || {
            facets
                .0
                .iter()
                .filter_map(|schema| schema["properties"].as_object())
                .flatten()
        };
        let mut members = Map::new();
        for (name, _) in declared() {
            let schemas: Vec<_> = declared()
                .filter(|(own, _)| *own == name)
                .map(|(_, schema)| schema)
                .collect();
            let is_required = facets
                .0
                .iter()
                .any(|schema| listed(schema, "required").contains(&json!(name)));
            let is_read_only = schemas
                .iter()
                .any(|schema| self.lineage(schema).get("readOnly").is_some());
            if !is_read_only && (is_required || depth < FULL_DEPTH && self.chance()) {
                members.insert(name.clone(), self.of_all(&schemas, medium, depth + 1));
            }
        }
        for name in facets
            .0
            .iter()
            .flat_map(|schema| listed(schema, "required"))
            .filter_map(Value::as_str)
        {
            if declared().all(|(own, _)| own != name) {
                members.insert(name.to_owned(), self.of_all(&[], Medium::Plain, depth + 1));
            }
        }
        if let Some(others) = facets
            .get("additionalProperties")
            .filter(|own| **own != false && depth < FULL_DEPTH)
        {
            members.insert(
                "other".to_owned(),
                self.of_all(&[others], medium, depth + 1),
            );
        }
        if let Some((property, tag)) = tag {
            let mut schemas = declared()
                .filter(|(name, _)| *name == property)
                .map(|(_, schema)| schema);
            if !schemas.any(|own| own.get("const").is_some() || listed(own, "enum").len() == 1) {
                members.insert(property.to_owned(), tag.into());
            }
        }
        if medium != Medium::Json {
            members.retain(|_, member| *member != json!({}));
        }
        Value::Object(members)
    }

    fn list(&mut self, facets: &Facets<'d>, medium: Medium, depth: usize) -> Value {
        if let Some(prefix) = facets.get("prefixItems").and_then(Value::as_array) {
            return prefix
                .iter()
                .map(|item| self.of_all(&[item], medium, depth + 1))
                .collect();
        }
        let least = (facets.number("minItems").unwrap_or(0.0) as usize)
            .max(usize::from(medium != Medium::Json));
        let length = least + if depth < FULL_DEPTH { self.below(3) } else { 0 };
        let items = Vec::from_iter(facets.get("items"));
        (0..length)
            .map(|_| self.of_all(&items, medium, depth + 1))
            .collect()
    }

    fn number(&mut self, facets: &Facets<'d>, is_integer: bool) -> Value {
        let least = facets
            .number("minimum")
            .or(facets.number("exclusiveMinimum"))
            .unwrap_or(-2.0);
        let step = facets
            .number("multipleOf")
            .unwrap_or(if is_integer { 1.0 } else { 0.25 });
        let number = ((least / step).ceil() + self.below(6) as f64) * step;
        let number = facets
            .number("maximum")
            .map_or(number, |most| number.min(most));
        if number.fract() == 0.0 {
            json!(number as i64)
        } else {
            json!(number)
        }
    }

    /// Text that looks like another type is only sent where nothing but a string is allowed.
    fn text(&mut self, facets: &Facets<'d>, medium: Medium, is_only_a_string: bool) -> String {
        let formatted = match facets
            .get("format")
            .and_then(Value::as_str)
            .unwrap_or_default()
        {
            "uuid" => Some("0b5e7c1a-3d42-4f6b-9a10-7c2e5d8f4a31"),
            "date" => Some("2024-02-29"),
            "date-time" => Some("2024-02-29T10:00:00Z"),
            "email" => Some("a+b@example.com"),
            "uri" => Some("https://example.com/a?b=c&d=%20"),
            "decimal" => Some("19.5"),
            "byte" => Some("+/8="),
            _ => None,
        };
        if let Some(text) = formatted {
            return text.to_owned();
        }
        let pattern = facets
            .get("pattern")
            .and_then(Value::as_str)
            .map(|own| own.trim_matches(['^', '$']));
        if let Some(matching) =
            pattern.and_then(|own| prop::string::string_regex(&own.replace(r"\d", "[0-9]")).ok())
        {
            return matching.new_tree(&mut self.runner).unwrap().current();
        }

        let mut texts = vec!["ab", "Tea", "x-y_z"];
        if medium != Medium::Plain {
            texts.extend([
                "a b", "a,b", "é😀", "%41", "a+b", "a&b=c", "a;b", "\"q\"", "a[0]", "a/b", "l\r\nm",
            ]);
        }
        if medium == Medium::Json || is_only_a_string {
            texts.extend(["007", "1.50", "true"]);
        }
        let least = facets.number("minLength").unwrap_or(0.0) as usize;
        format!("{:x<least$}", self.one_of(&texts))
    }
}
