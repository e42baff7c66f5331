//! From the YAML tree to the model. Reading goes on after a mistake, so that one pass reports them
//! all.

mod audit;
mod content;
mod extensions;
mod fields;
mod keywords;
mod messages;
mod names;
mod operation;
mod parameter;
mod paths;
mod patterns;
mod rules;
mod schema;
mod security;
mod servers;
mod stated;
mod tags;

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};
use std::sync::Arc;

use sestina_table::Scheme;

use self::fields::Object;
use crate::access::{AccessMode, Inherited};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::document::{self, Additions};
use crate::files::Files;
use crate::model::{Contract, Name, SchemaId, SchemaSet, Server};
use crate::yaml::{Node, NodeId};
use crate::{Edition, resolve};

struct Reader<'a, 'r> {
    root: Node<'a>,
    files: &'r mut Files<'a>,
    diagnostics: &'r mut Diagnostics,
    mode: AccessMode,
    edition: Edition,
    schemes: BTreeMap<String, Scheme>,
    /// Names that a `security` uses and no scheme has.
    undeclared_schemes: Vec<String>,
    inherited: Inherited,
    schemas: SchemaSet,
    schema_ids: HashMap<NodeId, SchemaId>,
    /// Schemas are read last and from a queue, so that no chain of references can overflow the
    /// stack.
    unread_schemas: VecDeque<(Node<'a>, SchemaId)>,
    /// The names that a node's position doesn't tell.
    given_names: HashMap<NodeId, Name>,
    /// Each pattern as written, and as the judge can run it.
    patterns: HashMap<String, Option<String>>,
    servers: Arc<[Server]>,
    additions: Additions,
}

pub(crate) fn contract<'a>(
    root: Node<'a>,
    files: &mut Files<'a>,
    mode: AccessMode,
    edition: Edition,
    diagnostics: &mut Diagnostics,
) -> Option<Contract> {
    read(
        root,
        files,
        mode,
        edition,
        Additions::default(),
        diagnostics,
    )
}

/// The contract's files as one document. Only reading it tells which of their parts are schemas.
pub(crate) fn bundle<'a>(
    root: Node<'a>,
    files: &mut Files<'a>,
    diagnostics: &mut Diagnostics,
) -> Option<String> {
    let additions = Additions {
        is_bundle: true,
        ..Additions::default()
    };
    let mode = AccessMode::SecurityOnly;
    Some(read(root, files, mode, Edition::LATEST, additions, diagnostics)?.document)
}

fn read<'a>(
    root: Node<'a>,
    files: &mut Files<'a>,
    mode: AccessMode,
    edition: Edition,
    additions: Additions,
    diagnostics: &mut Diagnostics,
) -> Option<Contract> {
    if let Err(diagnostic) = check_version(root) {
        diagnostics.push(diagnostic);
        return None;
    }
    let mut reader = Reader {
        root,
        files,
        diagnostics,
        mode,
        edition,
        schemes: BTreeMap::new(),
        undeclared_schemes: Vec::new(),
        inherited: Inherited::default(),
        schemas: SchemaSet::default(),
        schema_ids: HashMap::new(),
        unread_schemas: VecDeque::new(),
        given_names: HashMap::new(),
        patterns: HashMap::new(),
        servers: servers::listed(root).unwrap_or_else(|| Arc::new([Server::default()])),
        additions,
    };
    reader.check_fields(root, Object::Document);
    let (title, version) = reader.info();
    let tag_descriptions = reader.tags();
    reader.security_schemes();
    let login_urls = reader.login_urls();
    reader.inherited.security = reader.security(root);
    let components = reader.component_schemas();
    let operations = reader.paths();
    reader
        .inherited
        .warn_of_unused_tags(&operations, reader.diagnostics);
    tags::warn_of_misspelt(&operations, reader.diagnostics);
    let webhooks = reader.webhooks();
    let keeps_unknown = reader
        .flag(reader.root, extensions::KEEP_UNKNOWN)
        .unwrap_or(false);
    reader.read_queued_schemas();

    let Reader {
        schemes,
        schemas,
        servers,
        mut additions,
        schema_ids,
        ..
    } = reader;
    additions.schema_names = schema_ids
        .into_iter()
        .map(|(node, id)| (node, schemas[id].name.text()))
        .collect();
    let document = document::single_json(root, &additions, files, diagnostics);
    let mut contract = Contract {
        title,
        version,
        tag_descriptions,
        schemes,
        operations,
        schemas,
        components,
        error_bodies: Vec::new(),
        keeps_unknown,
        webhooks,
        login_urls,
        base_path: servers[0].path.clone(),
        document,
    };
    resolve::contract(&mut contract, edition, diagnostics);
    Some(contract)
}

fn check_version(root: Node<'_>) -> Result<(), Diagnostic> {
    if let Some(swagger) = root.get("swagger") {
        let error = Diagnostic::error(
            swagger.key_span(),
            "this is a Swagger 2.0 document, and Sestina reads OpenAPI 3",
        );
        return Err(error.help("convert it first, with `sestina convert FILE --out openapi.yaml`"));
    }
    let Some(version) = root.get("openapi") else {
        let error = Diagnostic::error(
            root.span().part(0..1),
            "this is not an OpenAPI document: it has no `openapi` field",
        );
        return Err(error.help("a contract starts with `openapi: 3.1.0`"));
    };
    match minor_version(root) {
        Some(_) => Ok(()),
        None => Err(
            Diagnostic::error(version.span(), "Sestina reads OpenAPI 3.0, 3.1 and 3.2")
                .help("write `openapi: 3.1.0`"),
        ),
    }
}

fn minor_version(root: Node<'_>) -> Option<u8> {
    let mut parts = root.text_of("openapi")?.trim().split('.');
    parts.next().filter(|major| *major == "3")?;
    parts.next()?.parse().ok().filter(|minor| *minor <= 2)
}

impl<'a> Reader<'a, '_> {
    /// A file with a version of its own keeps it. Any other has the contract's.
    fn is_openapi_3_0(&self, node: Node<'a>) -> bool {
        minor_version(node.file.root()).or(minor_version(self.root)) == Some(0)
    }

    fn info(&mut self) -> (String, String) {
        self.inherited.document = self.stated_access(self.root);
        let Some(info) = self
            .map(self.root, "info")
            .and_then(|info| self.dereference(info))
        else {
            self.diagnostics.push(Diagnostic::warning(
                self.root.span().part(0..1),
                "the contract has no `info`",
            ));
            return Default::default();
        };
        self.check_fields(info, Object::Info);
        if self.inherited.document.is_none() {
            self.refuse_unread_rule(info.get("description"), "the contract's description", false);
        }
        (
            self.text(info, "title").unwrap_or_default(),
            self.text(info, "version").unwrap_or_default(),
        )
    }

    fn tags(&mut self) -> BTreeMap<String, String> {
        let mut descriptions = BTreeMap::new();
        let mut seen = HashSet::new();
        let mut unguarded_children = Vec::new();
        for tag in self.list(self.root, "tags") {
            let Some(tag) = self.dereference(tag) else {
                continue;
            };
            self.check_fields(tag, Object::Tag);
            let Some(name) = self.required_text(tag, "name") else {
                continue;
            };
            let stated = self.stated_access(tag);
            for prose in ["summary", "description"] {
                self.refuse_unread_rule(
                    tag.get(prose),
                    &format!("a tag's {prose}"),
                    stated.is_none(),
                );
            }
            if !seen.insert(name.clone())
                && (stated.is_some() || self.inherited.tags.contains_key(&name))
            {
                self.error(
                    tag.get("name").unwrap_or(tag),
                    format!("the tag `{name}` is declared twice, so its access is not clear"),
                );
            }
            unguarded_children.extend(tag.get("parent").filter(|_| stated.is_none()));
            self.inherited
                .tags
                .extend(stated.map(|stated| (name.clone(), stated)));
            descriptions.extend(
                self.text(tag, "description")
                    .map(|description| (name, description)),
            );
        }
        for parent in unguarded_children {
            if parent
                .text()
                .is_some_and(|name| self.inherited.tags.contains_key(name))
            {
                self.error(
                    parent,
                    "a tag does not inherit its parent's `x-access`, so this one needs its own",
                );
            }
        }
        descriptions
    }

    fn components(&mut self, kind: &str) -> Vec<(&'a str, Node<'a>)> {
        let components = self
            .map(self.root, "components")
            .and_then(|components| self.dereference(components));
        let of_kind = components.and_then(|components| {
            self.check_fields(components, Object::Components);
            self.map(components, kind)
        });
        // OpenAPI has no `$ref` for a whole section, but bundlers allow it, so contracts have it.
        of_kind
            .and_then(|all| self.dereference(all))
            .into_iter()
            .flat_map(Node::entries)
            .collect()
    }

    fn dereference(&mut self, node: Node<'a>) -> Option<Node<'a>> {
        let target = self.files.dereference(node, self.diagnostics)?;
        if !target.is_map() {
            self.error(target, "this must be a map of fields");
        }
        target.is_map().then_some(target)
    }

    fn error(&mut self, at: Node<'a>, message: impl Into<String>) {
        let span = if at.text().is_some() {
            at.span()
        } else {
            at.key_span()
        };
        self.diagnostics.push(Diagnostic::error(span, message));
    }
}
