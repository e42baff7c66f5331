//! Follows a value and its schema together, to find the places that Sestina's own keywords mark.

use std::collections::HashSet;

use serde_json::Value;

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
                applicator: Applicator {
                    schemas: self,
                    direction,
                },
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
    applicator: Applicator<'a>,
    mark: &'a str,
    path: FieldPath,
    found: Found<'f>,
}

impl Walk<'_, '_> {
    fn visit(&mut self, schema: &Value, value: &Value) {
        if !schema.is_object() {
            return;
        }
        let applicator = self.applicator;
        if let Some(key) = referenced_key(schema) {
            let schemas = applicator.schemas;
            if let Some(target) = schemas.get(key).filter(|_| schemas.reaches(key, self.mark)) {
                self.visit(target, value);
            }
            return;
        }
        if let Some(marked) = schema.get(self.mark) {
            (self.found)(marked, &self.path, value);
        }
        for applied in applicator.in_place(schema, value) {
            self.visit(applied, value);
        }
        for (name, member) in value.as_object().into_iter().flatten() {
            let applied = applicator.of_member(schema, name);
            self.descend(Step::Field(name.clone()), applied, member);
        }
        for (index, item) in value.as_array().into_iter().flatten().enumerate() {
            let applied = applicator.of_item(schema, index, item);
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
}

/// Says which of a schema's subschemas apply to a value, and to its parts.
#[derive(Clone, Copy)]
pub(crate) struct Applicator<'a> {
    pub schemas: &'a Schemas,
    pub direction: Direction,
}

impl Applicator<'_> {
    pub fn in_place<'s>(&self, schema: &'s Value, value: &Value) -> Vec<&'s Value> {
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

    pub fn of_member<'s>(&self, schema: &'s Value, name: &str) -> Vec<&'s Value> {
        let mut applied: Vec<_> = schema["properties"].get(name).into_iter().collect();
        for (pattern, names) in schema[NAME_PATTERNS].as_object().into_iter().flatten() {
            if self.matches(names, &Value::from(name)) {
                applied.push(&schema["patternProperties"][pattern]);
            }
        }
        if applied.is_empty() {
            applied.extend(schema.get("additionalProperties"));
        }
        applied
    }

    pub fn of_item<'s>(&self, schema: &'s Value, index: usize, item: &Value) -> Vec<&'s Value> {
        let mut applied = vec![schema["prefixItems"].get(index).unwrap_or(&schema["items"])];
        applied.extend(
            schema
                .get("contains")
                .filter(|contains| self.matches(contains, item)),
        );
        applied
    }

    /// Branches and conditions are always references, so each has a judge of its own.
    fn matches(&self, schema: &Value, value: &Value) -> bool {
        let judge =
            referenced_key(schema).and_then(|key| self.schemas.judge(key, self.direction).ok());
        judge.is_some_and(|judge| judge.accepts(value))
    }
}
