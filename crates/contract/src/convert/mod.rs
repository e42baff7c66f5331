//! From Swagger 2.0 to one OpenAPI 3.0 document.
//!
//! Only what the two versions write differently is touched. All else is copied in its order,
//! mistakes too, so that `sestina check` finds them in the result.

mod bodies;
mod operations;
mod parameters;
mod schemas;
mod security;

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::Path;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::files::Files;
use crate::json::Json;
use crate::read_from_disk;
use crate::yaml::{Node, NodeId};

/// The fields of the document that move elsewhere.
const MOVED: [&str; 10] = [
    "swagger",
    "host",
    "basePath",
    "schemes",
    "consumes",
    "produces",
    "definitions",
    "parameters",
    "responses",
    "securityDefinitions",
];

/// The document is `None` when there is an error.
pub fn from_swagger(path: &Path) -> (Option<Json>, Diagnostics) {
    let arena = typed_arena::Arena::new();
    let mut files = Files::new(&arena, &read_from_disk);
    let mut diagnostics = Diagnostics::default();
    let Some(root) = files.open_root(path, &mut diagnostics) else {
        return (None, diagnostics);
    };
    if let Err(error) = check_version(root) {
        diagnostics.push(error);
        return (None, diagnostics);
    }

    let mut converter = Converter {
        root,
        files,
        diagnostics,
        names: HashMap::new(),
        taken_names: HashSet::new(),
        unwritten_schemas: VecDeque::new(),
    };
    let document = converter.document();
    (
        Some(document).filter(|_| !converter.diagnostics.has_errors()),
        converter.diagnostics,
    )
}

fn check_version(root: Node<'_>) -> Result<(), Diagnostic> {
    match (root.get("swagger"), root.get("openapi")) {
        (Some(version), _) if matches!(version.text(), Some("2.0" | "2")) => Ok(()),
        (Some(version), _) => Err(Diagnostic::error(
            version.span(),
            "only Swagger 2.0 can be converted",
        )),
        (None, Some(version)) => Err(Diagnostic::error(
            version.key_span(),
            "this is OpenAPI 3 already",
        )),
        (None, None) => Err(Diagnostic::error(
            root.span().part(0..1),
            "this has no `swagger` field",
        )),
    }
}

struct Converter<'a> {
    root: Node<'a>,
    files: Files<'a>,
    diagnostics: Diagnostics,
    /// What each shared schema, parameter and response is called under `components`.
    names: HashMap<(&'static str, NodeId), String>,
    /// Each with its section of `components`.
    taken_names: HashSet<(&'static str, String)>,
    unwritten_schemas: VecDeque<Node<'a>>,
}

impl<'a> Converter<'a> {
    fn document(&mut self) -> Json {
        let root = self.root;
        self.name_all("schemas", "definitions");
        self.name_all("parameters", "parameters");
        self.name_all("responses", "responses");
        self.unwritten_schemas
            .extend(entries(root, "definitions").map(|(_, schema)| schema));

        let mut document = Json::from_iter([("openapi", Json::plain("3.0.3"))]);
        let mut servers = self.servers(root);
        for (key, value) in root.entries().filter(|(key, _)| !MOVED.contains(key)) {
            if let Some(servers) = servers.take_if(|_| key == "paths") {
                document.set("servers", servers);
            }
            let converted = match key {
                "info" => info(value),
                "paths" => self.paths(value),
                _ => self.copied(key, value),
            };
            document.set(key, converted);
        }

        for (section, name, component) in self.shared_parameters_and_responses() {
            document.insert(&["components", section], name, component);
        }
        for (name, scheme) in entries(root, "securityDefinitions") {
            document.insert(
                &["components", "securitySchemes"],
                name.to_owned(),
                self.security_scheme(scheme),
            );
        }
        // Last, since anything may refer to a schema in another file.
        while let Some(node) = self.unwritten_schemas.pop_front() {
            let schema = self.schema(node);
            document.insert(
                &["components", "schemas"],
                self.name_of("schemas", node),
                schema,
            );
        }
        document
    }

    /// From the `schemes` of the document or of an operation. `None` if that leaves nothing to say.
    fn servers(&self, holder: Node<'a>) -> Option<Json> {
        let base_path = self
            .root
            .text_of("basePath")
            .unwrap_or_default()
            .trim_matches('/');
        let path = if base_path.is_empty() {
            String::new()
        } else {
            format!("/{base_path}")
        };
        let schemes = texts(holder, "schemes");
        let urls: Vec<_> = match self.root.text_of("host").filter(|host| !host.is_empty()) {
            None if path.is_empty() => return None,
            None => vec![path],
            Some(host) if schemes.is_empty() => vec![format!("//{host}{path}")],
            Some(host) => schemes
                .iter()
                .map(|scheme| format!("{scheme}://{host}{path}"))
                .collect(),
        };
        Some(Json::List(
            urls.into_iter()
                .map(|url| Json::from_iter([("url", Json::plain(url))]))
                .collect(),
        ))
    }

    fn name_all(&mut self, section: &'static str, field: &str) {
        let mut components: Vec<_> = entries(self.root, field).collect();
        // A name that may stay as it is goes first.
        components.sort_by_key(|(name, _)| allowed_name(name) != *name);
        for (name, node) in components {
            self.claim_name(section, name, node);
        }
    }

    fn claim_name(&mut self, section: &'static str, wanted: &str, node: Node<'a>) {
        let stem = allowed_name(wanted);
        let mut name = stem.clone();
        for number in 2.. {
            if self.taken_names.insert((section, name.clone())) {
                break;
            }
            name = format!("{stem}{number}");
        }
        self.names.insert((section, node.id()), name);
    }

    fn name_of(&self, section: &'static str, component: Node<'a>) -> String {
        self.names[&(section, component.id())].clone()
    }

    /// `None` if the node is no component.
    fn reference_to(&self, section: &'static str, node: Node<'a>) -> Option<Json> {
        self.names
            .get(&(section, node.id()))
            .map(|name| reference(section, name))
    }

    /// A field that both versions have. An extension may refer to a schema, which has moved.
    fn copied(&mut self, key: &str, value: Node<'a>) -> Json {
        if !key.starts_with("x-") || key.contains("example") {
            return Json::copy_of(value);
        }
        if value.is_list() {
            return Json::List(value.items().map(|item| self.copied(key, item)).collect());
        }
        if !value.is_map() {
            return Json::copy_of(value);
        }
        let member = |(name, member): (&'a str, Node<'a>)| {
            let is_to_schema = name == "$ref"
                && member
                    .text()
                    .is_some_and(|text| text.starts_with("#/definitions/"));
            let target = is_to_schema
                .then(|| self.files.resolve(member, &mut Diagnostics::default()))
                .flatten();
            let copy = match target {
                Some(target) => Json::plain(self.schema_pointer(target)),
                None => self.copied(key, member),
            };
            (name, copy)
        };
        value.entries().map(member).collect()
    }

    fn warn(&mut self, at: Node<'a>, message: impl Into<String>) {
        self.diagnostics
            .push(Diagnostic::warning(at.key_span(), message));
    }
}

fn reference(section: &str, name: &str) -> Json {
    Json::from_iter([(
        "$ref",
        Json::plain(format!("#/components/{section}/{name}")),
    )])
}

/// An unquoted `version: 1.10` must stay that text.
fn info(node: Node<'_>) -> Json {
    let mut info = Json::copy_of(node);
    if let Some(version) = node.text_of("version") {
        info.set("version", Json::plain(version));
    }
    info
}

/// A component's name has only letters, digits and `.-_`. So springfox's `Page«Pet»` becomes
/// `PagePet`.
fn allowed_name(name: &str) -> String {
    let is_allowed = |letter: char| letter.is_ascii_alphanumeric() || ".-_".contains(letter);
    let mut allowed = String::new();
    // Letters of other scripts stay, since nothing would be left of such a name.
    for (index, word) in name
        .split(|letter: char| !is_allowed(letter) && !letter.is_alphanumeric())
        .enumerate()
    {
        let mut letters = word.chars();
        allowed.extend(letters.next().map(|first| {
            if index > 0 {
                first.to_ascii_uppercase()
            } else {
                first
            }
        }));
        allowed.extend(letters);
    }
    if allowed.is_empty() {
        "Unnamed".to_owned()
    } else {
        allowed
    }
}

fn entries<'a>(
    holder: Node<'a>,
    field: &str,
) -> impl Iterator<Item = (&'a str, Node<'a>)> + use<'a> {
    holder.get(field).into_iter().flat_map(Node::entries)
}

/// The items of a list of texts, or the one text that stands in its place.
fn texts<'a>(holder: Node<'a>, field: &str) -> Vec<&'a str> {
    let list = holder.get(field).into_iter();
    list.flat_map(|list| list.items().chain([list]))
        .filter_map(Node::text)
        .collect()
}
