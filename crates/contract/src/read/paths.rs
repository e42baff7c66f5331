//! The operations under `paths`, `webhooks` and `callbacks`, and the conflicts between them.

use std::collections::{HashMap, HashSet};

use sestina_table::Template;

use super::Reader;
use super::fields::{Object, is_extension};
use crate::diagnostic::Diagnostic;
use crate::model::{Name, Operation};
use crate::yaml::Node;

const METHODS: [&str; 9] = [
    "get", "put", "post", "delete", "options", "head", "patch", "trace", "query",
];

/// An operation's place in the contract.
pub(super) struct Site<'a> {
    pub path: &'a str,
    pub template: Template,
    pub method: String,
    pub path_item: Node<'a>,
    pub node: Node<'a>,
}

impl<'a> Reader<'a, '_> {
    pub(super) fn paths(&mut self) -> Vec<Operation> {
        let paths = self
            .map(self.root, "paths")
            .and_then(|paths| self.dereference(paths));
        let mut sites = Vec::new();
        for (path, item) in paths
            .into_iter()
            .flat_map(Node::entries)
            .filter(|(path, _)| !is_extension(path))
        {
            let template = Template::parse(path).map_err(|why| {
                self.diagnostics
                    .push(Diagnostic::error(item.key_span(), why))
            });
            let (Ok(template), Some(path_item)) = (template, self.path_item(item)) else {
                continue;
            };
            for prose in ["summary", "description"] {
                for holder in [item, path_item] {
                    self.refuse_unread_rule(holder.get(prose), &format!("a path's {prose}"), true);
                }
            }
            let site = |(method, node)| Site {
                path,
                template: template.clone(),
                method,
                path_item,
                node,
            };
            sites.extend(self.methods(path_item).into_iter().map(site));
        }
        let ids = self.operation_ids(&sites);
        let mut operations: Vec<_> = sites
            .into_iter()
            .zip(ids)
            .map(|(site, id)| self.operation(site, id))
            .collect();
        self.settle_conflicts(&mut operations);
        operations
    }

    pub(super) fn webhooks(&mut self) {
        for (name, item) in self.entries(self.root, "webhooks") {
            self.notification(name, item);
        }
    }

    pub(super) fn callbacks(&mut self, operation: Node<'a>) {
        for (name, callback) in self.entries(operation, "callbacks") {
            let items = self
                .dereference(callback)
                .into_iter()
                .flat_map(Node::entries);
            for (_, item) in items.filter(|(expression, _)| !is_extension(expression)) {
                self.notification(name, item);
            }
        }
    }

    /// A call that this service makes. Only its bodies matter, as models.
    fn notification(&mut self, name: &str, item: Node<'a>) {
        let Some(item) = self.path_item(item) else {
            return;
        };
        for (_, node) in self.methods(item) {
            let name = Name::default().with(node.text_of("operationId").unwrap_or(name));
            self.given_names.entry(node.id()).or_insert(name);
            let sent = self
                .request_body(node)
                .into_iter()
                .flat_map(|body| body.contents);
            let answered = self
                .responses(node)
                .into_iter()
                .flat_map(|response| response.contents);
            self.notifications
                .extend(sent.chain(answered).filter_map(|content| content.schema));
        }
    }

    fn path_item(&mut self, item: Node<'a>) -> Option<Node<'a>> {
        self.check_fields(item, Object::PathItem);
        if item.get("$ref").is_some() {
            for (key, value) in item
                .entries()
                .filter(|(key, _)| METHODS.contains(key) || *key == "parameters")
            {
                let error = Diagnostic::error(
                    value.key_span(),
                    format!("`{key}` would not be read beside a `$ref`"),
                );
                self.diagnostics
                    .push(error.help("move it into the path item that the `$ref` points at"));
            }
        }
        let item = self.dereference(item)?;
        self.check_fields(item, Object::PathItem);
        Some(item)
    }

    fn methods(&mut self, item: Node<'a>) -> Vec<(String, Node<'a>)> {
        let usual = item
            .entries()
            .filter(|(key, _)| METHODS.contains(key))
            .map(|(key, node)| (key.to_uppercase(), node));
        let mut found: Vec<_> = usual.collect();
        for (method, node) in self.entries(item, "additionalOperations") {
            if method.is_empty()
                || !method
                    .bytes()
                    .all(|byte| byte.is_ascii_alphabetic() || byte == b'-')
            {
                self.diagnostics.push(Diagnostic::error(
                    node.key_span(),
                    "this is not the name of an HTTP method",
                ));
            }
            found.push((method.to_owned(), node));
        }
        let mut operations = Vec::new();
        for (method, node) in found {
            // Bundlers allow a `$ref` here. A rule or `security` beside it must not go unread.
            for (key, value) in node
                .entries()
                .filter(|(key, _)| *key != "$ref" && node.get("$ref").is_some())
            {
                self.diagnostics.push(Diagnostic::error(
                    value.key_span(),
                    format!("`{key}` would not be read beside a `$ref`"),
                ));
            }
            operations.extend(self.dereference(node).map(|node| (method, node)));
        }
        operations
    }

    fn operation_ids(&mut self, sites: &[Site<'a>]) -> Vec<String> {
        let mut taken = HashSet::new();
        let mut stated = Vec::new();
        for site in sites {
            let id = self
                .text(site.node, "operationId")
                .filter(|id| !id.trim().is_empty());
            if let (Some(id), Some(at)) = (&id, site.node.get("operationId"))
                && !taken.insert(id.clone())
            {
                self.error(
                    at,
                    format!("another operation already has the operationId `{id}`"),
                );
            }
            stated.push(id);
        }
        let mut derive = |site: &Site<'_>| {
            let mut id = derived_id(site);
            let length = id.len();
            for number in 2.. {
                if taken.insert(id.clone()) {
                    break;
                }
                id = format!("{}_{number}", &id[..length]);
            }
            id
        };
        sites
            .iter()
            .zip(stated)
            .map(|(site, id)| id.unwrap_or_else(|| derive(site)))
            .collect()
    }

    /// `/files#variant` is a way to document one route twice. The plain path gets the requests.
    fn settle_conflicts(&mut self, operations: &mut [Operation]) {
        let mut order: Vec<_> = (0..operations.len()).collect();
        order.sort_by_key(|index| operations[*index].template.has_fragment);
        let mut routed = HashMap::new();
        for index in order {
            let operation = &operations[index];
            let first = *routed
                .entry((operation.method.clone(), operation.template.signature()))
                .or_insert(index);
            if first != index {
                let message = format!(
                    "every request for this operation goes to `{}`",
                    operations[first].id
                );
                let level = if operation.template.has_fragment {
                    Diagnostic::warning
                } else {
                    Diagnostic::error
                };
                let help = format!(
                    "`{}` and `{}` match the same URLs; merge the two",
                    operations[first].path, operation.path
                );
                self.diagnostics
                    .push(level(operation.span.clone(), message).help(help));
                operations[index].shadowed = true;
            }
        }
    }
}

/// `GET /pets/{id}` gives `get_pets_by_id`.
fn derived_id(site: &Site<'_>) -> String {
    let path = site.path.replace('{', "/by/");
    let words = path
        .split(|letter: char| !letter.is_alphanumeric())
        .filter(|word| !word.is_empty());
    words.fold(site.method.to_lowercase(), |id, word| {
        format!("{id}_{word}")
    })
}
