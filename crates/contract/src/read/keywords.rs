//! The keywords of a schema that hold plain values.

use std::collections::HashSet;

use indexmap::IndexSet;
use serde_json::{Number, Value};
use sestina_table::{Types, same_value};

use super::Reader;
use crate::diagnostic::Diagnostic;
use crate::files::nearest;
use crate::model::{Assertion, Bound, Counted, Schema, ValueKey};
use crate::yaml::Node;

pub(super) const SCHEMA_KEYWORDS: &str = "type description properties $ref example required items format enum nullable \
    title default allOf anyOf oneOf not if then else const discriminator additionalProperties patternProperties \
    propertyNames unevaluatedProperties dependentRequired dependentSchemas minProperties maxProperties prefixItems \
    contains minContains maxContains unevaluatedItems minItems maxItems uniqueItems minLength maxLength pattern \
    minimum maximum exclusiveMinimum exclusiveMaximum multipleOf readOnly writeOnly deprecated examples summary xml \
    externalDocs contentEncoding contentMediaType contentSchema $id $schema $comment $defs definitions $anchor \
    $dynamicRef $dynamicAnchor $recursiveRef $recursiveAnchor $vocabulary";

impl<'a> Reader<'a, '_> {
    pub(super) fn assertions(&mut self, node: Node<'a>, schema: &mut Schema) {
        schema.types = node
            .get("type")
            .map_or(Types::ALL, |names| self.types(names));
        schema.values = self.values(node, schema.types);
        schema.format = self.format(node, schema.types);
        schema.required = self.required(node);
        for counted in Counted::ALL {
            let least = self.count(node, counted.least_keyword());
            let most = self.count(node, counted.most_keyword());
            schema
                .assertions
                .extend(least.map(|count| Assertion::AtLeast(counted, count)));
            schema
                .assertions
                .extend(most.map(|count| Assertion::AtMost(counted, count)));
        }
        self.number_assertions(node, schema);
        if self.flag(node, "uniqueItems") == Some(true) {
            schema.assertions.push(Assertion::UniqueItems);
        }
        if let (Some(pattern), Some(at)) = (self.text(node, "pattern"), node.get("pattern")) {
            schema
                .assertions
                .push(Assertion::Pattern(self.pattern(&pattern, at.span())));
        }
        if let Some(dependencies) = self.map(node, "dependentRequired") {
            let needed = dependencies
                .entries()
                .map(|(name, _)| (name.to_owned(), self.names(dependencies, name)));
            schema
                .assertions
                .push(Assertion::DependentRequired(needed.collect()));
        }
    }

    fn count(&mut self, node: Node<'a>, keyword: &str) -> Option<u64> {
        let count = |value: Node<'_>| {
            value
                .to_json()
                .as_f64()
                .filter(|n| *n >= 0.0 && n.fract() == 0.0)
        };
        self.field(node, keyword, "a whole number, 0 or more", count)
            .map(|count| count as u64)
    }

    pub(super) fn annotations(&mut self, node: Node<'a>, schema: &mut Schema) {
        schema.title = self.text(node, "title");
        schema.description = self.text(node, "description");
        schema.deprecated = self.flag(node, "deprecated").unwrap_or(false);
        schema.read_only = self.flag(node, "readOnly").unwrap_or(false);
        schema.write_only = self.flag(node, "writeOnly").unwrap_or(false);
        schema.xml = node.get("xml").map(Node::to_json);
        schema.default = node.get("default").map(Node::to_json);
        schema.example = node
            .get("example")
            .or_else(|| node.get("examples")?.items().next())
            .map(Node::to_json);
    }

    fn required(&mut self, node: Node<'a>) -> Vec<String> {
        if let Some(flag) = node.get("required").filter(|flag| flag.as_bool().is_some()) {
            let warning = Diagnostic::warning(
                flag.key_span(),
                "as a flag, `required` has no effect on a schema",
            );
            self.diagnostics.push(
                warning.help("list the property's name under `required` in the object that has it"),
            );
            return Vec::new();
        }
        IndexSet::<_>::from_iter(self.names(node, "required"))
            .into_iter()
            .collect()
    }

    fn types(&mut self, names: Node<'a>) -> Types {
        if names.is_map() {
            let error = Diagnostic::error(
                names.key_span(),
                "`type` takes the name of a type, and this is a schema",
            );
            self.diagnostics
                .push(error.help("if it is a property called `type`, put it under `properties`"));
            return Types::ALL;
        }
        let listed: Vec<_> = if names.is_list() {
            names.items().collect()
        } else {
            vec![names]
        };
        let read = |name: Node<'a>| {
            // Unquoted, `null` is YAML's own.
            let text = if name.is_null() {
                "null"
            } else {
                name.text().unwrap_or_default()
            };
            Types::named(text)
                .or((text == "any").then_some(Types::ALL))
                .unwrap_or_else(|| {
                    let known = || Types::ALL.each().map(|(name, _)| name).chain(["integer"]);
                    let help = match nearest(text, known()) {
                        Some(meant) => format!("did you mean `{meant}`?"),
                        None => format!("the types are {}", known().collect::<Vec<_>>().join(", ")),
                    };
                    self.diagnostics.push(
                        Diagnostic::error(name.span(), format!("`{text}` is not a type"))
                            .help(help),
                    );
                    Types::ALL
                })
        };
        listed.into_iter().map(read).collect()
    }

    fn values(&mut self, node: Node<'a>, types: Types) -> Option<Vec<Value>> {
        let listed = self.field(node, "enum", "a list", |list| {
            list.is_list().then(|| list.items().collect::<Vec<_>>())
        });
        let constant = node.get("const");
        let mut values: Vec<Value> = Vec::new();
        for item in listed.or_else(|| Some(vec![constant?]))? {
            let value = item.to_json();
            if !(types | Types::NULL).contains(Types::of(&value)) {
                let warning = Diagnostic::warning(
                    item.span(),
                    "this value is not of the schema's type, so it is never accepted",
                );
                self.diagnostics.push(
                    warning.help("a string that looks like a number or a boolean needs quotes"),
                );
            }
            let allowed = constant.is_none_or(|constant| same_value(&constant.to_json(), &value));
            values.extend(allowed.then_some(value));
        }
        let mut seen = HashSet::new();
        Some(
            values
                .iter()
                .filter(|value| seen.insert(ValueKey::of(value)))
                .cloned()
                .collect(),
        )
    }

    /// OpenAPI 3.1 says with `contentEncoding` and `contentMediaType` what 3.0 says with `byte` and
    /// `binary`.
    fn format(&mut self, node: Node<'a>, types: Types) -> Option<String> {
        let is_string = types - Types::NULL == Types::STRING;
        let is_text =
            |media_type: &str| media_type.starts_with("text/") || media_type.ends_with("json");
        let implied = match (
            node.text_of("contentEncoding"),
            node.text_of("contentMediaType"),
        ) {
            (Some("base64"), _) if is_string => Some("byte"),
            (Some("binary"), _) => Some("binary"),
            (None, Some(media_type)) if !is_text(media_type) => Some("binary"),
            _ => None,
        };
        self.text(node, "format").or(implied.map(str::to_owned))
    }

    fn number_assertions(&mut self, node: Node<'a>, schema: &mut Schema) {
        let (least, most) = integer_range(schema).unzip();
        let minimums = self.bounds(node, "minimum", "exclusiveMinimum", least);
        let maximums = self.bounds(node, "maximum", "exclusiveMaximum", most);
        schema
            .assertions
            .extend(minimums.into_iter().map(Assertion::Minimum));
        schema
            .assertions
            .extend(maximums.into_iter().map(Assertion::Maximum));

        let positive = |value: Node<'_>| number(value).filter(|step| step.as_f64() > Some(0.0));
        let step = self.field(node, "multipleOf", "a number above 0", positive);
        schema.assertions.extend(step.map(Assertion::MultipleOf));
    }

    /// The bounds on one side. `implied` stands in if none is written.
    fn bounds(
        &mut self,
        node: Node<'a>,
        inclusive: &str,
        exclusive: &str,
        implied: Option<Number>,
    ) -> Vec<Bound> {
        let written = self.field(node, inclusive, "a number", number);
        // In OpenAPI 3.0 the exclusive keyword is a flag on the other one.
        let flag = node.get(exclusive).and_then(Node::as_bool);
        let mut bounds = Vec::from_iter(written.map(|value| Bound {
            value,
            is_exclusive: flag == Some(true),
        }));
        if flag.is_none() {
            let value = self.field(node, exclusive, "a number", number);
            bounds.extend(value.map(|value| Bound {
                value,
                is_exclusive: true,
            }));
        }
        if bounds.is_empty() {
            bounds.extend(implied.map(|value| Bound {
                value,
                is_exclusive: false,
            }));
        }
        bounds
    }
}

fn number(node: Node<'_>) -> Option<Number> {
    node.to_json().as_number().cloned()
}

/// The range that an integer format promises. As bounds, the judge reports it along with every
/// other fault.
fn integer_range(schema: &Schema) -> Option<(Number, Number)> {
    let range = match schema.format.as_deref()? {
        "int8" => (i8::MIN.into(), i8::MAX.into()),
        "int16" => (i16::MIN.into(), i16::MAX.into()),
        "int32" => (i32::MIN.into(), i32::MAX.into()),
        "int64" => (i64::MIN.into(), i64::MAX.into()),
        "uint8" => (0.into(), u8::MAX.into()),
        "uint16" => (0.into(), u16::MAX.into()),
        "uint32" => (0.into(), u32::MAX.into()),
        "uint64" => (0.into(), u64::MAX.into()),
        _ => return None,
    };
    (schema.types - Types::NULL == Types::INTEGER).then_some(range)
}
