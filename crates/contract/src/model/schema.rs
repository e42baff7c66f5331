//! Schemas in JSON Schema 2020-12's terms, whichever OpenAPI version they were written for.

use std::collections::{BTreeMap, HashSet};
use std::ops::{Index, IndexMut};
use std::sync::OnceLock;

use indexmap::IndexMap;
use serde_json::Value;
use sestina_table::Types;

use super::{Applicator, Assertion, StatedErrorBody, StatedFields};
use crate::Span;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SchemaId(usize);

#[derive(Debug, Clone)]
pub struct Schema {
    pub span: Span,
    pub name: Name,
    /// Unique in the contract: what the table calls this schema.
    pub key: String,

    /// What `type` allows.
    pub types: Types,
    /// What is left once `enum`, references and branches are taken into account.
    pub admits: Types,
    /// `enum` or `const`.
    pub values: Option<Vec<Value>>,
    pub format: Option<String>,
    pub assertions: Vec<Assertion>,

    pub properties: IndexMap<String, SchemaId>,
    pub required: Vec<String>,
    pub pattern_properties: IndexMap<String, SchemaId>,
    pub additional_properties: Option<SchemaId>,
    pub dependent_schemas: IndexMap<String, SchemaId>,
    pub prefix_items: Vec<SchemaId>,
    pub items: Option<SchemaId>,
    /// `allOf`, and the target of a `$ref`.
    pub all_of: Vec<SchemaId>,
    pub unions: Vec<Union>,
    pub applicators: Vec<(Applicator, SchemaId)>,

    pub title: Option<String>,
    pub description: Option<String>,
    pub deprecated: bool,
    pub default: Option<Value>,
    pub example: Option<Value>,
    pub read_only: bool,
    pub write_only: bool,
    /// `x-enum-descriptions` and `x-enum-varnames`, in the order of `values`.
    pub value_descriptions: Vec<Option<String>>,
    pub value_names: Vec<Option<String>>,
    /// `x-rust-name` and `x-rust-type`, as written.
    pub code_name: Option<String>,
    pub code_type: Option<String>,
    /// `x-keep-unknown`.
    pub keeps_unknown: Option<bool>,
    /// `x-validate`.
    pub custom_check: Option<String>,
    /// `x-required-when`: this property is required when all of these hold.
    pub required_when: Vec<Condition>,
    /// Its `format` is `binary` only because it is a part of a multipart body, and says nothing
    /// itself.
    pub is_untyped_part: bool,
    /// It is an object in a merge patch, where no default stands in for a property.
    pub is_patch: bool,

    /// The contract's own message for each keyword that has one.
    pub(crate) messages: BTreeMap<String, String>,
    /// The `xml` object, as written.
    pub(crate) xml: Option<Value>,
    pub(crate) discriminator: Option<Discriminator>,
    pub(crate) envelope: Option<StatedFields>,
    pub(crate) error_body: Option<StatedErrorBody>,
    pub(crate) content_schema: Option<SchemaId>,
    /// Only another name for the schema in `all_of`.
    pub(crate) is_alias: bool,
    /// The properties that are `readOnly`, then those that are `writeOnly`, here or in a schema
    /// merged with this one.
    pub(crate) dropped: [Vec<String>; 2],
}

/// What a schema is called, from its place in the contract alone.
#[derive(Debug, Clone, Default)]
pub struct Name {
    pub words: Vec<String>,
    /// The contract's author chose it: a component, a definition or a file.
    pub declared: bool,
}

impl Name {
    pub fn text(&self) -> String {
        self.words.join(" ")
    }

    /// The name of something inside the schema of this name.
    pub fn with(&self, word: &str) -> Self {
        let words = self
            .words
            .iter()
            .map(String::as_str)
            .chain([word])
            .filter(|word| !word.is_empty());
        Self {
            words: words.map(str::to_owned).collect(),
            declared: false,
        }
    }
}

#[derive(Debug, Clone)]
pub struct Union {
    /// `oneOf` and not `anyOf`.
    pub exclusive: bool,
    pub branches: Vec<SchemaId>,
    pub tagging: Option<Tagging>,
}

/// A property whose value selects the branch.
#[derive(Debug, Clone)]
pub struct Tagging {
    pub property: String,
    /// For each branch, the values that select it. None for a branch that is only null.
    pub values: Vec<Vec<String>>,
}

#[derive(Debug, Clone)]
pub(crate) struct Discriminator {
    pub span: Span,
    pub property: String,
    pub mapping: Vec<(String, SchemaId)>,
}

/// A sibling property has one of these values.
#[derive(Debug, Clone)]
pub struct Condition {
    pub property: String,
    pub values: Vec<Value>,
}

impl Schema {
    /// A schema that accepts everything.
    pub(crate) fn new(span: Span) -> Self {
        Self {
            span,
            name: Name::default(),
            key: String::new(),
            types: Types::ALL,
            admits: Types::ALL,
            values: None,
            format: None,
            assertions: Vec::new(),
            properties: IndexMap::new(),
            required: Vec::new(),
            pattern_properties: IndexMap::new(),
            additional_properties: None,
            dependent_schemas: IndexMap::new(),
            prefix_items: Vec::new(),
            items: None,
            all_of: Vec::new(),
            unions: Vec::new(),
            applicators: Vec::new(),
            title: None,
            description: None,
            deprecated: false,
            default: None,
            example: None,
            read_only: false,
            write_only: false,
            value_descriptions: Vec::new(),
            value_names: Vec::new(),
            code_name: None,
            code_type: None,
            keeps_unknown: None,
            custom_check: None,
            required_when: Vec::new(),
            is_untyped_part: false,
            is_patch: false,
            messages: BTreeMap::new(),
            xml: None,
            discriminator: None,
            envelope: None,
            error_body: None,
            content_schema: None,
            is_alias: false,
            dropped: Default::default(),
        }
    }

    pub fn applicator(&self, keyword: Applicator) -> Option<SchemaId> {
        self.applicators
            .iter()
            .find(|(own, _)| *own == keyword)
            .map(|(_, id)| *id)
    }

    /// The schemas that judge the same value as this one.
    pub fn peers(&self) -> impl Iterator<Item = SchemaId> {
        let branches = self.unions.iter().flat_map(|union| &union.branches);
        let conditions = self
            .applicators
            .iter()
            .filter(|(keyword, _)| keyword.judges_the_same_value())
            .map(|(_, id)| *id);
        self.all_of
            .iter()
            .chain(branches)
            .chain(self.dependent_schemas.values())
            .copied()
            .chain(conditions)
    }

    /// Every schema directly inside this one. Some may come twice.
    pub fn children(&self) -> impl Iterator<Item = SchemaId> {
        self.properties
            .values()
            .copied()
            .chain(self.unnamed_children())
    }

    pub fn children_mut(&mut self) -> impl Iterator<Item = &mut SchemaId> {
        let named = [
            &mut self.properties,
            &mut self.pattern_properties,
            &mut self.dependent_schemas,
        ];
        let listed = [&mut self.prefix_items, &mut self.all_of];
        let single = [&mut self.additional_properties, &mut self.items];
        (named.into_iter().flat_map(IndexMap::values_mut))
            .chain(listed.into_iter().flatten())
            .chain(single.into_iter().flatten())
            .chain(self.unions.iter_mut().flat_map(|union| &mut union.branches))
            .chain(self.applicators.iter_mut().map(|(_, id)| id))
    }

    fn unnamed_children(&self) -> impl Iterator<Item = SchemaId> {
        let members = self
            .pattern_properties
            .values()
            .chain(&self.additional_properties);
        let others = self
            .prefix_items
            .iter()
            .chain(&self.items)
            .chain(self.applicators.iter().map(|(_, id)| id));
        members.chain(others).copied().chain(self.peers())
    }
}

#[derive(Debug, Default)]
pub struct SchemaSet {
    schemas: Vec<Schema>,
    /// For each schema, the branches of each of its unions, once they are asked for. A union may
    /// have thousands.
    branch_sets: Vec<OnceLock<Vec<HashSet<SchemaId>>>>,
}

impl SchemaSet {
    pub fn ids(&self) -> impl Iterator<Item = SchemaId> + use<> {
        (0..self.schemas.len()).map(SchemaId)
    }

    /// The roots and all that is inside them, leaving out the properties that `skips` picks.
    pub fn reachable(
        &self,
        roots: impl IntoIterator<Item = SchemaId>,
        skips: impl Fn(SchemaId) -> bool,
    ) -> HashSet<SchemaId> {
        let mut found = HashSet::new();
        let mut pending: Vec<_> = roots.into_iter().collect();
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                pending.extend(
                    self[id]
                        .properties
                        .values()
                        .filter(|property| !skips(**property)),
                );
                pending.extend(self[id].unnamed_children());
            }
        }
        found
    }

    pub fn add(&mut self, schema: Schema) -> SchemaId {
        self.schemas.push(schema);
        self.branch_sets.push(OnceLock::new());
        SchemaId(self.schemas.len() - 1)
    }

    pub(super) fn branch_sets(&self, id: SchemaId) -> &[HashSet<SchemaId>] {
        let set_of = |union: &Union| union.branches.iter().copied().collect();
        self.branch_sets[id.0].get_or_init(|| self[id].unions.iter().map(set_of).collect())
    }
}

impl Index<SchemaId> for SchemaSet {
    type Output = Schema;
    fn index(&self, id: SchemaId) -> &Schema {
        &self.schemas[id.0]
    }
}

impl IndexMut<SchemaId> for SchemaSet {
    fn index_mut(&mut self, id: SchemaId) -> &mut Schema {
        self.branch_sets[id.0].take();
        &mut self.schemas[id.0]
    }
}
