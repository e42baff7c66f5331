//! A schema's structure: what it refers to and what it is made of.

use indexmap::IndexMap;
use sestina_table::Types;

use super::Reader;
use super::fields::{Object, is_extension};
use super::names::{declared, name_of};
use crate::diagnostic::Diagnostic;
use crate::model::{Applicator, Discriminator, Schema, SchemaId, Union};
use crate::yaml::Node;

/// What OpenAPI 3.0 authors put beside a `$ref` and expect to count, though the version says
/// otherwise.
const HONORED_BESIDE_REFERENCE: [&str; 11] = [
    "$ref",
    "title",
    "summary",
    "description",
    "example",
    "examples",
    "default",
    "deprecated",
    "nullable",
    "readOnly",
    "writeOnly",
];

impl<'a> Reader<'a, '_> {
    pub(super) fn component_schemas(&mut self) -> Vec<SchemaId> {
        let components = self.components("schemas");
        let mut definitions = Vec::new();
        for (name, node) in components {
            // `Pet: {$ref: pet.yaml}` names that file's schema. It isn't a second one.
            let target = self
                .skip_bare_references(node)
                .filter(|target| !target.is_in_file_of(node));
            let definition = target
                .filter(|target| !self.given_names.contains_key(&target.id()))
                .unwrap_or(node);
            self.given_names.insert(definition.id(), declared(name));
            definitions.push(definition);
        }
        definitions
            .into_iter()
            .map(|definition| self.queue(definition))
            .collect()
    }

    /// The id that this schema will have once it is read.
    pub(super) fn schema(&mut self, node: Node<'a>) -> SchemaId {
        match self.skip_bare_references(node) {
            Some(target) => self.queue(target),
            None => self.unconstrained(node),
        }
    }

    pub(super) fn unconstrained(&mut self, at: Node<'a>) -> SchemaId {
        self.schemas.add(Schema {
            name: name_of(at, &self.given_names),
            ..Schema::new(at.key_span())
        })
    }

    pub(super) fn read_queued_schemas(&mut self) {
        while let Some((node, id)) = self.unread_schemas.pop_front() {
            let mut schema = Schema::new(node.key_span());
            schema.name = name_of(node, &self.given_names);
            match node.as_bool() {
                Some(accepts) => schema.types = if accepts { Types::ALL } else { Types::NONE },
                None if node.is_map() => self.fill(node, &mut schema),
                None if node.is_null() => {
                    self.diagnostics.push(Diagnostic::warning(
                        node.key_span(),
                        "this schema is empty, so it allows any value",
                    ));
                }
                None => self.error(
                    node,
                    "a schema must be a map of keywords, such as `{type: string}`",
                ),
            }
            self.schemas[id] = schema;
        }
    }

    fn skip_bare_references(&mut self, node: Node<'a>) -> Option<Node<'a>> {
        self.files
            .follow_while(node, self.diagnostics, |node| node.entries().count() == 1)
    }

    pub(super) fn queue(&mut self, node: Node<'a>) -> SchemaId {
        *self.schema_ids.entry(node.id()).or_insert_with(|| {
            let id = self.schemas.add(Schema::new(node.key_span()));
            self.unread_schemas.push_back((node, id));
            id
        })
    }

    fn fill(&mut self, node: Node<'a>, schema: &mut Schema) {
        self.check_fields(node, Object::Schema);
        schema.all_of.extend(self.referenced(node));
        schema.is_alias = node.get("$ref").is_some();
        if schema.is_alias && self.is_openapi_3_0(node) {
            self.warn_of_ignored_siblings(node);
        } else {
            self.subschemas(node, schema);
            self.assertions(node, schema);
        }
        self.annotations(node, schema);
        self.extensions(node, schema);
        self.nullable(node, schema);
    }

    fn referenced(&mut self, node: Node<'a>) -> Option<SchemaId> {
        let target = if let Some(reference) = node.get("$ref") {
            self.files.resolve(reference, self.diagnostics)?
        } else if let Some(reference) = node.get("$dynamicRef") {
            let anchor = reference
                .text()
                .and_then(|text| text.split_once('#'))
                .unwrap_or_default()
                .1;
            if self.files.count_dynamic_anchors(anchor) > 1 {
                let error = Diagnostic::error(
                    reference.span(),
                    "a `$dynamicRef` with several targets has no single type",
                );
                self.diagnostics
                    .push(error.help("write a schema for each target, with `$ref`"));
            }
            self.files.resolve(reference, self.diagnostics)?
        } else {
            let reference = node.get("$recursiveRef")?;
            let anchored = node
                .ancestors()
                .find(|outer| outer.get("$recursiveAnchor").is_some());
            anchored.or_else(|| self.files.resolve(reference, self.diagnostics))?
        };
        Some(self.schema(target))
    }

    fn warn_of_ignored_siblings(&mut self, node: Node<'a>) {
        for (key, value) in node
            .entries()
            .filter(|(key, _)| !HONORED_BESIDE_REFERENCE.contains(key) && !is_extension(key))
        {
            let warning = Diagnostic::warning(
                value.key_span(),
                format!("OpenAPI 3.0 ignores `{key}` beside a `$ref`"),
            );
            self.diagnostics
                .push(warning.help("put the `$ref` inside `allOf`, or move to OpenAPI 3.1"));
        }
    }

    fn subschemas(&mut self, node: Node<'a>, schema: &mut Schema) {
        schema.properties = self.schema_map(node, "properties");
        for (pattern, value) in self.entries(node, "patternProperties") {
            schema
                .pattern_properties
                .insert(self.pattern(pattern, value.key_span()), self.schema(value));
        }
        schema.dependent_schemas = self.schema_map(node, "dependentSchemas");
        schema.additional_properties = node
            .get("additionalProperties")
            .map(|value| self.schema(value));
        schema.prefix_items = self.schema_list(node, "prefixItems");
        match node.get("items") {
            Some(items) if items.is_list() => {
                let error =
                    Diagnostic::error(items.key_span(), "`items` takes one schema, not a list");
                self.diagnostics
                    .push(error.help("use `prefixItems` for a tuple, or `oneOf` for a choice"));
            }
            items => schema.items = items.map(|items| self.schema(items)),
        }
        schema.all_of.extend(self.schema_list(node, "allOf"));
        for (keyword, exclusive) in [("oneOf", true), ("anyOf", false)] {
            let branches = self.schema_list(node, keyword);
            schema
                .unions
                .extend((!branches.is_empty()).then_some(Union {
                    exclusive,
                    branches,
                    tagging: None,
                }));
        }
        for applicator in Applicator::ALL {
            schema.applicators.extend(
                node.get(applicator.keyword())
                    .map(|value| (applicator, self.schema(value))),
            );
        }
        // An event's data is typed by this annotation. Nothing else reads it.
        schema.content_schema = node.get("contentSchema").map(|value| self.schema(value));
        schema.discriminator = self
            .map(node, "discriminator")
            .and_then(|found| self.discriminator(found));
    }

    fn schema_map(&mut self, node: Node<'a>, keyword: &str) -> IndexMap<String, SchemaId> {
        self.entries(node, keyword)
            .into_iter()
            .map(|(name, value)| (name.to_owned(), self.schema(value)))
            .collect()
    }

    fn schema_list(&mut self, node: Node<'a>, keyword: &str) -> Vec<SchemaId> {
        let items = self.list(node, keyword);
        if let Some(empty) = node
            .get(keyword)
            .filter(|list| list.is_list() && items.is_empty())
        {
            self.diagnostics.push(Diagnostic::warning(
                empty.key_span(),
                format!("an empty `{keyword}` has no effect"),
            ));
        }
        items.into_iter().map(|item| self.schema(item)).collect()
    }

    fn discriminator(&mut self, node: Node<'a>) -> Option<Discriminator> {
        self.check_fields(node, Object::Discriminator);
        let property = self.required_text(node, "propertyName")?;
        let mut mapping = Vec::new();
        for (value, reference) in self.entries(node, "mapping") {
            let component = |root: Node<'a>| {
                root.get("components")?
                    .get("schemas")?
                    .get(reference.text()?)
            };
            let target = component(node.file.root()).or_else(|| component(self.root));
            if let Some(target) = target.or_else(|| self.files.resolve(reference, self.diagnostics))
            {
                mapping.push((value.to_owned(), self.schema(target)));
            }
        }
        Some(Discriminator {
            span: node.key_span(),
            property,
            mapping,
        })
    }

    /// Beside a reference or a composition, authors mean "or null", so the schema becomes a union
    /// with null.
    fn nullable(&mut self, node: Node<'a>, schema: &mut Schema) {
        let Some(flag) = node
            .get("nullable")
            .filter(|_| self.flag(node, "nullable") == Some(true))
        else {
            return;
        };
        if !self.is_openapi_3_0(node) {
            let warning = Diagnostic::warning(
                flag.key_span(),
                "`nullable` has no effect after OpenAPI 3.0",
            );
            self.diagnostics
                .push(warning.help("add \"null\" to `type`, as in `type: [string, \"null\"]`"));
        } else if schema.all_of.is_empty()
            && schema.unions.is_empty()
            && schema.discriminator.is_none()
        {
            schema.types = schema.types | Types::NULL;
        } else {
            let blank = Schema {
                name: schema.name.with(""),
                ..Schema::new(schema.span.clone())
            };
            let outer = Schema {
                name: schema.name.clone(),
                ..blank.clone()
            };
            let inner = Schema {
                name: blank.name.clone(),
                ..std::mem::replace(schema, outer)
            };
            let branches = vec![
                self.schemas.add(inner),
                self.schemas.add(Schema {
                    types: Types::NULL,
                    ..blank
                }),
            ];
            schema.unions.push(Union {
                exclusive: false,
                branches,
                tagging: None,
            });
        }
    }
}
