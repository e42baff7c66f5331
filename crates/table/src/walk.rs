//! Follows a value and its schema together, to find the places that Sestina's own keywords mark.

use std::collections::HashSet;

use serde_json::{Map, Value};

use crate::judge::referenced_key;
use crate::keyword::{NAME_PATTERNS, VALIDATE};
use crate::{Direction, FieldPath, Schemas, Step};

/// A value that an `x-validate` check must see.
pub struct CustomCheck {
    pub name: String,
    pub path: FieldPath,
    pub value: Value,
}

impl Schemas {
    /// Removes `readOnly` properties from a request, or `writeOnly` ones from a response.
    pub fn drop_properties(&self, key: &str, direction: Direction, root: &mut Value) {
        remove(self.dropped_places(key, direction, root), root);
    }

    /// Removes from `target` what would be removed from `judged`. That is the same value without
    /// the nulls that `x-write-nulls` adds, with which it might match no branch of a union.
    pub fn drop_secrets_like(&self, key: &str, judged: &Value, target: &mut Value) {
        remove(
            self.dropped_places(key, Direction::Response, judged),
            target,
        );
    }

    /// Each object's place, with the name of the property that it loses.
    fn dropped_places(
        &self,
        key: &str,
        direction: Direction,
        root: &Value,
    ) -> Vec<(FieldPath, String)> {
        let mut dropped = Vec::new();
        self.walk(
            key,
            direction,
            direction.dropped(),
            root,
            &mut |names, path, _| {
                let names = names
                    .as_array()
                    .into_iter()
                    .flatten()
                    .filter_map(Value::as_str);
                dropped.extend(names.map(|name| (path.clone(), name.to_owned())));
            },
        );
        dropped
    }

    /// The `x-validate` checks that apply to a request's value. Null is never checked.
    pub fn custom_checks(&self, key: &str, root: &Value) -> Vec<CustomCheck> {
        let mut checks = Vec::new();
        let mut seen = HashSet::new();
        self.walk(
            key,
            Direction::Request,
            VALIDATE,
            root,
            &mut |name, path, value| {
                let name = name.as_str().unwrap_or_default().to_owned();
                if !value.is_null() && seen.insert((name.clone(), path.clone())) {
                    checks.push(CustomCheck {
                        name,
                        path: path.clone(),
                        value: value.clone(),
                    });
                }
            },
        );
        checks
    }

    fn walk(&self, key: &str, direction: Direction, mark: &str, root: &Value, found: Found<'_>) {
        if let Some(schema) = self.get(key).filter(|_| self.reaches(key, mark)) {
            Walk {
                schemas: self,
                direction,
                mark,
                path: FieldPath::default(),
                found,
            }
            .visit(schema, root);
        }
    }
}

fn remove(dropped: Vec<(FieldPath, String)>, root: &mut Value) {
    for (path, name) in dropped {
        let owner = path
            .0
            .iter()
            .try_fold(&mut *root, |value, step| match step {
                Step::Field(name) => value.get_mut(name),
                Step::Index(index) => value.get_mut(index),
            });
        if let Some(Value::Object(members)) = owner {
            members.remove(&name);
        }
    }
}

/// Receives the mark's own value, and the place and value that it marks.
type Found<'a> = &'a mut dyn FnMut(&Value, &FieldPath, &Value);

struct Walk<'a, 'f> {
    schemas: &'a Schemas,
    direction: Direction,
    mark: &'a str,
    path: FieldPath,
    found: Found<'f>,
}

impl Walk<'_, '_> {
    fn visit(&mut self, schema: &Value, value: &Value) {
        if !schema.is_object() {
            return;
        }
        if let Some(key) = referenced_key(schema) {
            if let Some(target) = self
                .schemas
                .get(key)
                .filter(|_| self.schemas.reaches(key, self.mark))
            {
                self.visit(target, value);
            }
            return;
        }
        if let Some(marked) = schema.get(self.mark) {
            (self.found)(marked, &self.path, value);
        }
        for applied in self.applied_in_place(schema, value) {
            self.visit(applied, value);
        }
        match value {
            Value::Object(members) => self.visit_members(schema, members),
            Value::Array(items) => self.visit_items(schema, items),
            _ => {}
        }
    }

    fn applied_in_place<'s>(&self, schema: &'s Value, value: &Value) -> Vec<&'s Value> {
        let listed = |keyword: &str| schema[keyword].as_array().into_iter().flatten();
        let mut applied: Vec<_> = listed("allOf").collect();
        for keyword in ["oneOf", "anyOf"] {
            let before = applied.len();
            applied.extend(listed(keyword).filter(|branch| self.matches(branch, value)));
            // A response that fits no branch must still keep its secrets.
            if applied.len() == before && self.direction == Direction::Response {
                applied.extend(listed(keyword));
            }
        }
        if let Some(condition) = schema.get("if") {
            applied.push(
                &schema[if self.matches(condition, value) {
                    "then"
                } else {
                    "else"
                }],
            );
        }
        let dependents = schema["dependentSchemas"].as_object().into_iter().flatten();
        applied.extend(
            dependents
                .filter(|(name, _)| value.get(name).is_some())
                .map(|(_, dependent)| dependent),
        );
        applied
    }

    fn visit_members(&mut self, schema: &Value, members: &Map<String, Value>) {
        let patterns = schema[NAME_PATTERNS].as_object();
        for (name, member) in members {
            let mut applied: Vec<_> = schema["properties"].get(name).into_iter().collect();
            for (pattern, names) in patterns.into_iter().flatten() {
                if self.matches(names, &Value::from(name.as_str())) {
                    applied.push(&schema["patternProperties"][pattern]);
                }
            }
            if applied.is_empty() {
                applied.extend(schema.get("additionalProperties"));
            }
            self.descend(Step::Field(name.clone()), applied, member);
        }
    }

    fn visit_items(&mut self, schema: &Value, items: &[Value]) {
        for (index, item) in items.iter().enumerate() {
            let mut applied = vec![schema["prefixItems"].get(index).unwrap_or(&schema["items"])];
            applied.extend(
                schema
                    .get("contains")
                    .filter(|contains| self.matches(contains, item)),
            );
            self.descend(Step::Index(index), applied, item);
        }
    }

    fn descend(&mut self, step: Step, schemas: Vec<&Value>, value: &Value) {
        self.path.0.push(step);
        schemas
            .into_iter()
            .for_each(|schema| self.visit(schema, value));
        self.path.0.pop();
    }

    /// Branches and conditions are always references, so each has a judge of its own.
    fn matches(&self, schema: &Value, value: &Value) -> bool {
        let judge =
            referenced_key(schema).and_then(|key| self.schemas.judge(key, self.direction).ok());
        judge.is_some_and(|judge| judge.accepts(value))
    }
}
