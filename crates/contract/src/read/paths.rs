//! The operations under `paths`, `webhooks` and `callbacks`.

use std::collections::HashSet;

use sestina_table::Template;

use super::Reader;
use super::fields::{Object, is_extension};
use crate::Edition;
use crate::diagnostic::Diagnostic;
use crate::model::{Name, Notification, Operation};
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
        sites
            .into_iter()
            .zip(ids)
            .map(|(site, id)| self.operation(site, id))
            .collect()
    }

    pub(super) fn webhooks(&mut self) -> Vec<Notification> {
        let webhooks = self.entries(self.root, "webhooks");
        webhooks
            .into_iter()
            .flat_map(|(name, item)| self.notifications(name, name, item))
            .collect()
    }

    pub(super) fn callbacks(&mut self, operation: Node<'a>) -> Vec<Notification> {
        let mut callbacks = Vec::new();
        for (name, callback) in self.entries(operation, "callbacks") {
            let items = self
                .dereference(callback)
                .into_iter()
                .flat_map(Node::entries);
            for (expression, item) in items.filter(|(expression, _)| !is_extension(expression)) {
                callbacks.extend(self.notifications(
                    name,
                    &format!("{name} to {expression}"),
                    item,
                ));
            }
        }
        callbacks
    }

    /// `stem` is what their models are named after, if they have no `operationId`.
    fn notifications(&mut self, stem: &str, name: &str, item: Node<'a>) -> Vec<Notification> {
        let Some(item) = self.path_item(item) else {
            return Vec::new();
        };
        let mut notifications = Vec::new();
        for (method, node) in self.methods(item) {
            let stem = Name::default().with(node.text_of("operationId").unwrap_or(stem));
            self.given_names.entry(node.id()).or_insert(stem);
            notifications.push(Notification {
                span: node.key_span(),
                name: name.to_owned(),
                body: self.request_body(node),
                responses: self.responses(node, &method),
                // No code is made of them, so a mistake in one must not stop a project that has
                // always built.
                parameters: if self.edition == Edition::One {
                    Vec::new()
                } else {
                    self.merged_parameters(item, node)
                },
                method,
            });
        }
        notifications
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
