//! Writes schemas as the plain JSON Schema 2020-12 that the judge takes.

use std::collections::BTreeMap;

use serde_json::{Map, Value, json};
use sestina_table::keyword::{
    GIVEN, MESSAGES, NAME_PATTERNS, READ_ONLY, REF_PREFIX, VALIDATE, WRITE_ONLY,
};
use sestina_table::{Direction, Judge, Schemas, Types};

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::{Applicator, Assertion, Schema, SchemaId, SchemaSet, Tagging, Union};

impl SchemaSet {
    /// The roots and each schema that they refer to, by key.
    pub fn bundle(&self, roots: impl IntoIterator<Item = SchemaId>) -> BTreeMap<String, Value> {
        let mut bundler = Bundler {
            set: self,
            entries: BTreeMap::new(),
            pending: roots.into_iter().collect(),
        };
        while let Some(id) = bundler.pending.pop() {
            if !bundler.entries.contains_key(&self[id].key) {
                let entry = bundler.write(&self[id]);
                bundler.entries.insert(self[id].key.clone(), entry);
            }
        }
        bundler.entries
    }

    pub fn accepts(&self, ids: &[SchemaId], direction: Direction, value: &Value) -> bool {
        self.acceptor(ids, direction)(value)
    }

    /// Like `accepts`, compiled once for many values.
    pub fn acceptor(&self, ids: &[SchemaId], direction: Direction) -> impl Fn(&Value) -> bool {
        let schemas = Schemas::new(self.bundle(ids.iter().copied()));
        move |value| {
            ids.iter().all(|id| {
                schemas
                    .judge(&self[*id].key, direction)
                    .is_ok_and(|judge| judge.accepts(value))
            })
        }
    }

    /// The default of these schemas, with a warning in its place if they would refuse it.
    pub fn valid_default(
        &self,
        ids: &[SchemaId],
        directions: &[Direction],
        diagnostics: &mut Diagnostics,
    ) -> Option<&Value> {
        let (default, span) = self
            .view(ids)
            .find(|schema| Some((schema.default.as_ref()?, &schema.span)))?;
        if directions
            .iter()
            .all(|direction| self.accepts(ids, *direction, default))
        {
            return Some(default);
        }
        // Authors write `default: null` to say that there is none.
        if !default.is_null() {
            diagnostics.push(Diagnostic::warning(
                span.clone(),
                "this schema refuses its own `default`, so the default is not used",
            ));
        }
        None
    }
}

struct Bundler<'c> {
    set: &'c SchemaSet,
    entries: BTreeMap<String, Value>,
    pending: Vec<SchemaId>,
}

impl Bundler<'_> {
    fn write(&mut self, schema: &Schema) -> Value {
        if schema.types == Types::NONE {
            return Value::Bool(false);
        }
        let mut out = own_assertions(schema);
        for (keyword, members) in [
            ("properties", &schema.properties),
            ("patternProperties", &schema.pattern_properties),
            ("dependentSchemas", &schema.dependent_schemas),
        ] {
            put(
                &mut out,
                keyword,
                members
                    .iter()
                    .map(|(name, id)| (name, self.child(*id)))
                    .collect(),
            );
        }
        let name_patterns = schema
            .pattern_properties
            .keys()
            .enumerate()
            .map(|(index, pattern)| {
                (
                    pattern,
                    self.helper(
                        format!("{}--names{index}", schema.key),
                        json!({"pattern": pattern}),
                    ),
                )
            });
        put(&mut out, NAME_PATTERNS, name_patterns.collect());
        put(
            &mut out,
            "prefixItems",
            schema
                .prefix_items
                .iter()
                .map(|id| self.child(*id))
                .collect(),
        );
        out.extend(schema.items.map(|id| ("items".to_owned(), self.child(id))));
        out.extend(
            schema
                .additional_properties
                .map(|id| ("additionalProperties".to_owned(), self.child(id))),
        );
        for (applicator, id) in &schema.applicators {
            let is_condition = matches!(applicator, Applicator::If | Applicator::Contains);
            let inner = if is_condition {
                self.reference(*id)
            } else {
                self.child(*id)
            };
            out.insert(applicator.keyword().to_owned(), inner);
        }
        let mut all_of: Vec<_> = schema.all_of.iter().map(|id| self.child(*id)).collect();
        for (index, union) in schema.unions.iter().enumerate() {
            match &union.tagging {
                Some(tagging) => all_of.extend(self.tagged(
                    &format!("{}--tag{index}", schema.key),
                    union,
                    tagging,
                )),
                None => {
                    let branches: Value = union
                        .branches
                        .iter()
                        .map(|id| self.reference(*id))
                        .collect();
                    // The judge takes any string for a file, so every text would match twice.
                    let is_exclusive = union.exclusive && !self.set.is_file_or_text(union);
                    if !is_exclusive && out.contains_key("anyOf") {
                        all_of.push(json!({"anyOf": branches}));
                        continue;
                    }
                    put(
                        &mut out,
                        if is_exclusive { "oneOf" } else { "anyOf" },
                        branches,
                    );
                }
            }
        }
        all_of.extend(self.conditional_requirements(schema));
        put(&mut out, "allOf", all_of.into());
        Value::Object(out)
    }

    /// The tag must be one of the known values, and then only its branch judges.
    fn tagged(
        &mut self,
        key: &str,
        union: &Union,
        Tagging { property, values }: &Tagging,
    ) -> Vec<Value> {
        let has_tag_in = |values: Vec<&String>| json!({"required": [property], "properties": {property: {"enum": values}}});
        let mut rules = vec![has_tag_in(values.iter().flatten().collect())];
        for (index, (branch, values)) in union
            .branches
            .iter()
            .zip(values)
            .enumerate()
            .filter(|(_, (_, values))| !values.is_empty())
        {
            let mut condition = has_tag_in(values.iter().collect());
            condition["type"] = "object".into();
            rules
                .push(json!({"if": self.helper(format!("{key}.{index}"), condition), "then": self.reference(*branch)}));
        }
        rules
    }

    fn conditional_requirements(&mut self, schema: &Schema) -> Vec<Value> {
        let mut rules = Vec::new();
        for (index, (name, id)) in schema.properties.iter().enumerate() {
            let Some(conditions) = self
                .set
                .view(&[*id])
                .find(|own| Some(&own.required_when).filter(|all| !all.is_empty()))
            else {
                continue;
            };
            let properties: Value = conditions
                .iter()
                .map(|when| (&when.property, json!({"enum": when.values})))
                .collect();
            let causes: Vec<_> = conditions.iter().map(|when| &when.property).collect();
            let condition = self.helper(
                format!("{}--when{index}", schema.key),
                json!({"required": causes, "properties": properties}),
            );
            let given = json!({"required": [name], "properties": {name: {GIVEN: true}}});
            rules.push(json!({"if": condition, "then": given}));
        }
        rules
    }

    /// A schema with nothing inside is written in place.
    fn child(&mut self, id: SchemaId) -> Value {
        let schema = &self.set[id];
        let is_leaf =
            schema.children().next().is_none() && schema.dropped.iter().all(Vec::is_empty);
        if is_leaf && !schema.name.declared {
            self.write(schema)
        } else {
            self.reference(id)
        }
    }

    fn reference(&mut self, id: SchemaId) -> Value {
        self.pending.push(id);
        json!({"$ref": format!("{REF_PREFIX}{}", self.set[id].key)})
    }

    fn helper(&mut self, key: String, schema: Value) -> Value {
        let reference = json!({"$ref": format!("{REF_PREFIX}{key}")});
        self.entries.insert(key, schema);
        reference
    }
}

fn own_assertions(schema: &Schema) -> Map<String, Value> {
    let assertions = schema.assertions.iter().map(Assertion::to_json);
    let mut out: Map<_, _> = assertions
        .map(|(keyword, value)| (keyword.to_owned(), value))
        .collect();
    if schema.format.as_deref() == Some("binary") {
        // The judge sees only a file's placeholder. Its size is checked as it arrives.
        out.retain(|keyword, _| !matches!(keyword.as_str(), "minLength" | "maxLength" | "pattern"));
    }
    if schema.types != Types::ALL {
        let mut names: Vec<_> = schema
            .types
            .each()
            .map(|(name, _)| Value::from(name))
            .collect();
        out.insert(
            "type".to_owned(),
            if names.len() == 1 {
                names.remove(0)
            } else {
                names.into()
            },
        );
    }
    out.extend(
        schema
            .values
            .as_ref()
            .map(|values| ("enum".to_owned(), json!(values))),
    );
    out.extend(
        schema
            .format
            .as_ref()
            .filter(|name| Judge::checks_format(name))
            .map(|name| ("format".to_owned(), json!(name))),
    );
    out.extend(
        schema
            .custom_check
            .as_ref()
            .map(|name| (VALIDATE.to_owned(), json!(name))),
    );
    put(&mut out, "required", json!(schema.required));
    put(&mut out, MESSAGES, json!(schema.messages));
    put(&mut out, READ_ONLY, json!(schema.dropped[0]));
    put(&mut out, WRITE_ONLY, json!(schema.dropped[1]));
    out
}

/// Leaves out an empty list or map.
fn put(out: &mut Map<String, Value>, keyword: &str, value: Value) {
    if value != json!([]) && value != json!({}) {
        out.insert(keyword.to_owned(), value);
    }
}
