//! Several schemas that judge one value, read as if they were one.

use std::collections::HashSet;

use indexmap::IndexMap;
use serde_json::Value;
use sestina_table::Types;

use super::{Limits, Schema, SchemaId, SchemaSet, Union, ValueKey};

#[derive(Clone)]
pub struct View<'c> {
    set: &'c SchemaSet,
    /// Each schema that a value other than null must satisfy, with members before the schema that
    /// holds them.
    pub facets: Vec<SchemaId>,
    pub admits: Types,
}

impl SchemaSet {
    pub fn view(&self, ids: &[SchemaId]) -> View<'_> {
        let mut facets = Vec::new();
        ids.iter()
            .for_each(|id| self.collect_facets(*id, &mut facets));
        View {
            set: self,
            facets,
            admits: ids
                .iter()
                .fold(Types::ALL, |admits, id| admits & self[*id].admits),
        }
    }

    /// The branches of a union that admit something other than null.
    pub fn real_branches<'u>(&'u self, union: &'u Union) -> impl Iterator<Item = SchemaId> + 'u {
        union
            .branches
            .iter()
            .copied()
            .filter(|branch| !Types::NULL.contains(self[*branch].admits))
    }

    /// The branch of a union that only makes it nullable.
    pub fn sole_branch(&self, union: &Union) -> Option<SchemaId> {
        let mut branches = self.real_branches(union);
        branches.next().filter(|_| branches.next().is_none())
    }

    /// Whether one branch is a file, and another some other string.
    pub fn is_file_or_text(&self, union: &Union) -> bool {
        let strings = || {
            union
                .branches
                .iter()
                .filter(|branch| self[**branch].admits.contains(Types::STRING))
        };
        let is_file = |branch: &SchemaId| self.view(&[*branch]).is_file();
        strings().any(is_file) && !strings().all(is_file)
    }

    fn collect_facets(&self, id: SchemaId, facets: &mut Vec<SchemaId>) {
        if !facets.contains(&id) {
            let sole_branches = self[id]
                .unions
                .iter()
                .filter_map(|union| self.sole_branch(union));
            self[id]
                .all_of
                .iter()
                .copied()
                .chain(sole_branches)
                .for_each(|member| self.collect_facets(member, facets));
            facets.push(id);
        }
    }
}

impl<'c> View<'c> {
    pub fn schemas(&self) -> impl DoubleEndedIterator<Item = &'c Schema> {
        self.facets.iter().map(|id| &self.set[*id])
    }

    /// An annotation, from the outermost schema that has it.
    pub fn find<T>(&self, annotation: impl FnMut(&'c Schema) -> Option<T>) -> Option<T> {
        self.schemas().rev().find_map(annotation)
    }

    pub fn any(&self, flag: impl FnMut(&'c Schema) -> bool) -> bool {
        self.schemas().any(flag)
    }

    pub fn format(&self) -> Option<&'c str> {
        self.find(|schema| schema.format.as_deref())
    }

    pub fn default(&self) -> Option<&'c Value> {
        self.find(|schema| schema.default.as_ref())
    }

    pub fn is_secret(&self) -> bool {
        self.any(|schema| schema.write_only || schema.format.as_deref() == Some("password"))
    }

    pub fn is_file(&self) -> bool {
        self.format() == Some("binary") && self.admits.contains(Types::STRING)
    }

    pub fn limits(&self) -> Limits<'c> {
        let mut limits = Limits::default();
        for assertion in self.schemas().flat_map(|schema| &schema.assertions) {
            limits.add(assertion);
        }
        limits
    }

    /// Each property with all of its declarations.
    pub fn properties(&self) -> IndexMap<&'c str, Vec<SchemaId>> {
        let mut properties: IndexMap<_, Vec<_>> = IndexMap::new();
        for (name, id) in self.schemas().flat_map(|schema| &schema.properties) {
            properties.entry(name.as_str()).or_default().push(*id);
        }
        properties
    }

    pub fn property(&self, name: &str) -> Vec<SchemaId> {
        self.schemas()
            .filter_map(|schema| schema.properties.get(name).copied())
            .collect()
    }

    pub fn requires(&self, name: &str) -> bool {
        self.any(|schema| schema.required.iter().any(|required| required == name))
    }

    /// The schemas that every item must satisfy.
    pub fn items(&self) -> Vec<SchemaId> {
        self.schemas()
            .filter(|schema| schema.prefix_items.is_empty())
            .filter_map(|schema| schema.items)
            .collect()
    }

    /// The values that every `enum` and `type` allows.
    pub fn values(&self) -> Option<Vec<&'c Value>> {
        let mut lists = self.schemas().filter_map(|schema| schema.values.as_ref());
        let mut values: Vec<_> = lists
            .next()?
            .iter()
            .filter(|value| self.admits.contains(Types::of(value)))
            .collect();
        for list in lists {
            let allowed: HashSet<_> = list.iter().map(ValueKey::of).collect();
            values.retain(|value| allowed.contains(&ValueKey::of(value)));
        }
        Some(values)
    }

    /// The unions that offer a real choice, each with the schema that holds it.
    pub fn choices(&self) -> impl Iterator<Item = (SchemaId, &'c Union)> {
        let set = self.set;
        let unions = self
            .facets
            .iter()
            .flat_map(move |id| set[*id].unions.iter().map(move |union| (*id, union)));
        unions.filter(move |(_, union)| set.real_branches(union).nth(1).is_some())
    }

    /// The choices whose branch isn't already among the schemas.
    pub fn open_choices(&self) -> impl Iterator<Item = (SchemaId, &'c Union)> {
        self.choices().filter(|(holder, union)| {
            let mut sets = self.set[*holder]
                .unions
                .iter()
                .zip(self.set.branch_sets(*holder));
            !sets.any(|(own, branches)| {
                std::ptr::eq(own, *union) && self.facets.iter().any(|id| branches.contains(id))
            })
        })
    }
}
