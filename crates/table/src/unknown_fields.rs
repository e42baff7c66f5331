//! Finds the members of a request's objects that no schema provides for.

use serde_json::{Map, Value};

use crate::judge::referenced_key;
use crate::keyword::READ_ONLY;
use crate::walk::Applicator;
use crate::{Direction, FieldPath, Schemas, Step};

impl Schemas {
    /// An object that names no property at all is free in form, and has none.
    pub fn unknown_fields(&self, key: &str, root: &Value) -> Vec<FieldPath> {
        let mut search = Search {
            applicator: Applicator {
                schemas: self,
                direction: Direction::Request,
            },
            path: FieldPath::default(),
            found: Vec::new(),
        };
        search.visit(self.get(key).into_iter().collect(), root);
        search.found
    }
}

struct Search<'a> {
    applicator: Applicator<'a>,
    path: FieldPath,
    found: Vec<FieldPath>,
}

impl<'a> Search<'a> {
    fn visit(&mut self, schemas: Vec<&'a Value>, value: &Value) {
        match value {
            Value::Object(members) => {
                self.visit_members(&self.all_applied(schemas, value), members)
            }
            Value::Array(items) => {
                let applied = self.all_applied(schemas, value);
                for (index, item) in items.iter().enumerate() {
                    let of_item = |schema: &&'a Value| self.applicator.of_item(schema, index, item);
                    let schemas = applied.iter().flat_map(of_item).collect();
                    self.descend(Step::Index(index), schemas, item);
                }
            }
            _ => {}
        }
    }

    fn visit_members(&mut self, applied: &[&'a Value], members: &Map<String, Value>) {
        let is_described = applied.iter().any(|schema| {
            schema["properties"].is_object() || schema["patternProperties"].is_object()
        });
        for (name, member) in members {
            let is_listed = |keyword: &str| {
                let lists = applied
                    .iter()
                    .filter_map(|schema| schema[keyword].as_array());
                lists.flatten().any(|listed| listed == name)
            };
            if is_listed(READ_ONLY) {
                continue;
            }
            let of_member = |schema: &&'a Value| self.applicator.of_member(schema, name);
            let mut schemas: Vec<_> = applied.iter().flat_map(of_member).collect();
            if schemas.is_empty() {
                schemas.extend(
                    applied
                        .iter()
                        .filter_map(|own| own.get("unevaluatedProperties")),
                );
            }

            let step = Step::Field(name.clone());
            if schemas.is_empty() && is_described && !is_listed("required") {
                self.found.push(self.path.join(step));
            } else {
                self.descend(step, schemas, member);
            }
        }
    }

    /// These schemas, and all that they refer to or are made of.
    fn all_applied(&self, mut pending: Vec<&'a Value>, value: &Value) -> Vec<&'a Value> {
        let mut applied = Vec::new();
        while let Some(schema) = pending.pop() {
            match referenced_key(schema) {
                Some(key) => pending.extend(self.applicator.schemas.get(key)),
                None if schema.is_object() => {
                    pending.extend(self.applicator.in_place(schema, value));
                    applied.push(schema);
                }
                None => {}
            }
        }
        applied
    }

    fn descend(&mut self, step: Step, schemas: Vec<&'a Value>, value: &Value) {
        self.path.0.push(step);
        self.visit(schemas, value);
        self.path.0.pop();
    }
}
