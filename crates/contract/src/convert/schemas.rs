//! Schemas, and references to them.

use super::{Converter, allowed_name, entries};
use crate::diagnostic::Diagnostics;
use crate::json::Json;
use crate::yaml::Node;

/// Where generators put the tag that selects a subclass, if that is not its name.
const TAG_EXTENSIONS: [&str; 2] = ["x-discriminator-value", "x-ms-discriminator-value"];

impl<'a> Converter<'a> {
    pub(super) fn schema(&mut self, node: Node<'a>) -> Json {
        if !node.is_map() {
            return Json::copy_of(node);
        }
        let mut schema = Json::empty_map();
        for (key, value) in node.entries() {
            match key {
                "$ref" => {
                    let pointer = self.converted_reference(value);
                    schema.set(key, pointer);
                }
                // springfox repeats each reference.
                "originalRef" if node.get("$ref").is_some() => {}
                "type" => set_type(&mut schema, value),
                "format" if node.text_of("type") == Some("file") => {}
                "x-nullable" => schema.set("nullable", Json::copy_of(value)),
                "discriminator" if value.text().is_some() => {
                    schema.set(key, self.discriminator(node, value))
                }
                "properties" | "patternProperties" | "definitions" => {
                    schema.set(
                        key,
                        value
                            .entries()
                            .map(|(name, inner)| (name, self.schema(inner)))
                            .collect(),
                    );
                }
                "allOf" | "anyOf" | "oneOf" => schema.set(key, self.schemas(value)),
                "items" if value.is_list() => {
                    self.warn(
                        value,
                        "OpenAPI 3.0 has no tuples, so each item may now be any of these",
                    );
                    schema.set(key, Json::from_iter([("anyOf", self.schemas(value))]));
                }
                "items" | "additionalProperties" | "not" => schema.set(key, self.schema(value)),
                _ => schema.set(key, self.copied(key, value)),
            }
        }
        schema
    }

    fn schemas(&mut self, list: Node<'a>) -> Json {
        Json::List(list.items().map(|item| self.schema(item)).collect())
    }

    fn converted_reference(&mut self, reference: Node<'a>) -> Json {
        if let Some(name) = self.missing_definition(reference) {
            // springfox leaves such references, and they are easier to mend in the result.
            self.warn(
                reference,
                format!("there is no definition `{name}`, so add that schema to the result"),
            );
            return Json::plain(format!("#/components/schemas/{}", allowed_name(name)));
        }
        match self.referenced_schema(reference) {
            Some(target) => Json::plain(self.schema_pointer(target)),
            None => Json::copy_of(reference),
        }
    }

    fn missing_definition(&mut self, reference: Node<'a>) -> Option<&'a str> {
        let name = reference.text()?.strip_prefix("#/definitions/")?;
        let is_found = definition(reference)
            .or_else(|| self.files.resolve(reference, &mut Diagnostics::default()))
            .is_some();
        (!is_found).then_some(name)
    }

    fn referenced_schema(&mut self, reference: Node<'a>) -> Option<Node<'a>> {
        if self.missing_definition(reference).is_some() {
            return None;
        }
        let target = definition(reference)
            .or_else(|| self.files.resolve(reference, &mut self.diagnostics))?;
        // A schema that refers to a whole response means that response's.
        let is_response = self.names.contains_key(&("responses", target.id()));
        Some(
            target
                .get("schema")
                .filter(|_| is_response)
                .unwrap_or(target),
        )
    }

    /// A schema that is not among the definitions becomes a component, since its own place may not
    /// survive.
    pub(super) fn schema_pointer(&mut self, target: Node<'a>) -> String {
        if !self.names.contains_key(&("schemas", target.id())) {
            let file_stem = target
                .file
                .source
                .path
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            let steps = target.trail().into_iter().map(|(key, _)| key);
            let telling = steps
                .rev()
                .find(|key| !["schema", "items"].contains(&key.as_str()));
            self.claim_name("schemas", &telling.unwrap_or(file_stem), target);
            self.unwritten_schemas.push_back(target);
        }
        format!("#/components/schemas/{}", self.name_of("schemas", target))
    }

    /// A tag is a subclass's name. Only where that is not its component's name does it need a
    /// mapping.
    fn discriminator(&mut self, parent: Node<'a>, property: Node<'a>) -> Json {
        let mut discriminator = Json::from_iter([("propertyName", Json::copy_of(property))]);
        let mut classes = Vec::new();
        for (name, class) in entries(self.root, "definitions") {
            if self.extends(class, parent) {
                let tag = TAG_EXTENSIONS.iter().find_map(|key| class.text_of(key));
                classes.push((tag.unwrap_or(name), class));
            }
        }
        if classes
            .iter()
            .any(|(tag, class)| *tag != self.name_of("schemas", *class))
        {
            let mapping = classes
                .into_iter()
                .map(|(tag, class)| (tag, Json::plain(self.schema_pointer(class))));
            discriminator.set("mapping", mapping.collect());
        }
        discriminator
    }

    /// Whether a schema is this parent, or inherits from it.
    fn extends(&mut self, class: Node<'a>, parent: Node<'a>) -> bool {
        let mut lineage = vec![class];
        let mut next = 0;
        while let Some(own) = lineage.get(next).copied() {
            for member in own.get("allOf").into_iter().flat_map(Node::items) {
                let member = member
                    .get("$ref")
                    .map_or(Some(member), |reference| self.referenced_schema(reference));
                lineage.extend(
                    member.filter(|member| lineage.iter().all(|known| known.id() != member.id())),
                );
            }
            next += 1;
        }
        lineage.iter().any(|own| own.id() == parent.id())
    }
}

/// Older tools write only the definition's name, and springfox does not escape it.
fn definition(reference: Node<'_>) -> Option<Node<'_>> {
    let text = reference.text()?;
    reference
        .file
        .root()
        .get("definitions")?
        .get(text.strip_prefix("#/definitions/").unwrap_or(text))
}

/// A list of types is not Swagger, but JSON Schema has it, and so contracts do.
pub(super) fn set_type(schema: &mut Json, written: Node<'_>) {
    let all: Vec<_> = if written.is_list() {
        written.items().collect()
    } else {
        vec![written]
    };
    let names: Vec<_> = all
        .iter()
        .filter_map(|name| name.text())
        .filter(|name| *name != "null")
        .collect();
    match names[..] {
        ["file"] => {
            schema.set("type", Json::plain("string"));
            schema.set("format", Json::plain("binary"));
        }
        [only] => schema.set("type", Json::plain(only)),
        _ => return schema.set("type", Json::copy_of(written)),
    }
    if names.len() < all.len() {
        schema.set("nullable", Json::plain(true));
    }
}
