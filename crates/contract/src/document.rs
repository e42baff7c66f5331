//! The contract as one JSON document, for `openapi.json` and the docs page.
//!
//! It is the contract as written, with three changes: other files are pulled in, `servers` is left
//! for the runtime to fill in, and each operation's `security` is the one that is enforced. A
//! bundle has only the first.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use serde_json::{Value, json};
use sestina_table::Access;

use crate::diagnostic::Diagnostics;
use crate::files::Files;
use crate::json::Json;
use crate::yaml::{Node, NodeId};

/// What reading the contract found out.
#[derive(Default)]
pub(crate) struct Additions {
    pub is_bundle: bool,
    pub security: HashMap<NodeId, Access>,
    pub bearer_scheme: Option<String>,
    pub schema_names: HashMap<NodeId, String>,
}

#[derive(Clone, Copy, PartialEq)]
enum Keys {
    /// OpenAPI's own fields.
    Fields,
    /// Names that the author chose, which may look like anything.
    Names,
    /// An example or an extension, in which nothing has a meaning.
    Data,
}

pub(crate) fn single_json<'a>(
    root: Node<'a>,
    additions: &Additions,
    files: &mut Files<'a>,
    diagnostics: &mut Diagnostics,
) -> String {
    let components = root
        .get("components")
        .and_then(|components| components.get("schemas"));
    let components: Vec<_> = components.into_iter().flat_map(Node::entries).collect();
    let taken = components
        .iter()
        .map(|(name, _)| (*name).to_owned())
        .collect();
    let mut writer = Writer {
        root,
        additions,
        files,
        diagnostics,
        homes: HashMap::new(),
        taken,
        moved: Vec::new(),
        open: Vec::new(),
    };
    for (name, component) in components {
        let target = component
            .get("$ref")
            .and_then(|reference| writer.files.resolve(reference, writer.diagnostics));
        if let Some(target) = target.filter(|target| {
            !target.is_in_file_of(root) && !writer.homes.contains_key(&target.id())
        }) {
            writer.homes.insert(target.id(), name.to_owned());
            writer.moved.push((name.to_owned(), target));
        }
    }
    let mut document = writer.write(root, Keys::Fields);
    let mut next = 0;
    while let Some((name, schema)) = writer.moved.get(next).cloned() {
        let schema = writer.write(schema, Keys::Fields);
        document.insert(&["components", "schemas"], name, schema);
        next += 1;
    }
    if let Some(name) = additions
        .bearer_scheme
        .clone()
        .filter(|_| !additions.is_bundle)
    {
        document.insert(
            &["components", "securitySchemes"],
            name,
            Json::Plain(json!({"type": "http", "scheme": "bearer"})),
        );
    }
    let text = match additions.is_bundle {
        true => serde_json::to_string_pretty(&document),
        false => serde_json::to_string(&document),
    };
    text.unwrap_or_default()
}

struct Writer<'a, 'w> {
    root: Node<'a>,
    additions: &'w Additions,
    files: &'w mut Files<'a>,
    diagnostics: &'w mut Diagnostics,
    /// The component that each schema from another file becomes.
    homes: HashMap<NodeId, String>,
    taken: HashSet<String>,
    moved: Vec<(String, Node<'a>)>,
    /// The targets being written in place of their references.
    open: Vec<NodeId>,
}

impl<'a> Writer<'a, '_> {
    fn write(&mut self, node: Node<'a>, keys: Keys) -> Json {
        if node.is_list() {
            return Json::List(node.items().map(|item| self.write(item, keys)).collect());
        }
        if !node.is_map() {
            return Json::Plain(node.to_json());
        }
        let mut map = IndexMap::new();
        for (key, value) in node.entries() {
            let written = match (keys, key) {
                (Keys::Fields | Keys::Names, "$ref") if value.text().is_some() => {
                    match self.reference(value, keys) {
                        Json::Map(target) => {
                            map.extend(target);
                            continue;
                        }
                        pointer => pointer,
                    }
                }
                (Keys::Fields, "servers") if !self.additions.is_bundle => continue,
                (Keys::Fields, "mapping") => Json::Map(
                    value
                        .entries()
                        .map(|(tag, target)| (tag.to_owned(), self.mapped(target)))
                        .collect(),
                ),
                _ => self.write(value, keys_under(keys, key, value)),
            };
            map.insert(key.to_owned(), written);
        }
        let enforced = self.additions.security.get(&node.id());
        if let Some(access) = enforced.filter(|_| !self.additions.is_bundle) {
            let is_silent = access.security.is_empty() && self.root.get("security").is_none();
            map.extend(
                (!is_silent).then(|| ("security".to_owned(), Json::Plain(security(access)))),
            );
        }
        Json::Map(map)
    }

    /// A pointer into this document, or a map to write in place of the reference.
    fn reference(&mut self, reference: Node<'a>, keys: Keys) -> Json {
        let as_written = Json::Plain(reference.to_json());
        let Some(target) = self.files.resolve(reference, self.diagnostics) else {
            return as_written;
        };
        if target.is_in_file_of(self.root) {
            return Json::Plain(pointer(target).into());
        }
        if let Some(name) = self.additions.schema_names.get(&target.id()) {
            return Json::Plain(format!("#/components/schemas/{}", self.home(target, name)).into());
        }
        if self.open.contains(&target.id()) || self.open.len() > 16 {
            return as_written;
        }
        self.open.push(target.id());
        let written = self.write(target, keys);
        self.open.pop();
        written
    }

    fn mapped(&mut self, target: Node<'a>) -> Json {
        let is_reference = target.text().is_some_and(|text| {
            text.contains(['#', '/']) || text.ends_with("ml") && text.contains('.')
        });
        match is_reference.then(|| self.reference(target, Keys::Fields)) {
            Some(pointer @ Json::Plain(_)) => pointer,
            _ => Json::Plain(target.to_json()),
        }
    }

    fn home(&mut self, schema: Node<'a>, name: &str) -> &str {
        self.homes.entry(schema.id()).or_insert_with(|| {
            let mut name = name.replace(
                |letter: char| !letter.is_ascii_alphanumeric() && !".-".contains(letter),
                "_",
            );
            while !self.taken.insert(name.clone()) {
                name.push('_');
            }
            self.moved.push((name.clone(), schema));
            name
        })
    }
}

fn keys_under(keys: Keys, key: &str, value: Node<'_>) -> Keys {
    match (keys, key) {
        (Keys::Data, _) => Keys::Data,
        (Keys::Names, _) => Keys::Fields,
        (_, "example" | "default" | "enum" | "const" | "value" | "dataValue" | "security") => {
            Keys::Data
        }
        (_, "examples") if value.is_list() => Keys::Data,
        _ if key.starts_with("x-") => Keys::Data,
        (_, "parameters") if value.is_list() => Keys::Fields,
        (
            _,
            "properties" | "patternProperties" | "dependentSchemas" | "$defs" | "definitions"
            | "schemas" | "responses" | "parameters" | "examples" | "requestBodies" | "headers"
            | "securitySchemes" | "links" | "encoding",
        ) => Keys::Names,
        _ => Keys::Fields,
    }
}

fn pointer(node: Node<'_>) -> String {
    let escape = |key: &str| {
        key.replace('~', "~0")
            .replace('/', "~1")
            .replace('%', "%25")
            .replace('{', "%7B")
            .replace('}', "%7D")
            .replace(' ', "%20")
    };
    node.trail()
        .iter()
        .fold("#".to_owned(), |pointer, (key, _)| {
            format!("{pointer}/{}", escape(key))
        })
}

fn security(access: &Access) -> Value {
    let entries = access.security.iter().map(|entry| {
        entry
            .iter()
            .map(|used| (&used.scheme, json!(used.scopes)))
            .collect()
    });
    let anonymous = (access.anonymous && !access.security.is_empty()).then(|| json!({}));
    entries.chain(anonymous).collect::<Vec<Value>>().into()
}
