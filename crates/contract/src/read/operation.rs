//! One operation, with its request body and responses.

use std::collections::BTreeMap;

use serde_json::Value;
use sestina_table::{Deprecation, Status};

use std::sync::Arc;

use super::fields::{Object, is_extension};
use super::paths::Site;
use super::{Reader, servers};
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::Server;
use crate::model::{Body, Name, Operation, Response};
use crate::yaml::Node;

impl<'a> Reader<'a, '_> {
    pub(super) fn operation(&mut self, site: Site<'a>, id: String) -> Operation {
        let node = site.node;
        self.check_fields(node, Object::Operation);
        self.given_names
            .entry(node.id())
            .or_insert_with(|| Name::default().with(&id));
        let callbacks = self.callbacks(node);
        let own_servers = servers::listed(node).or_else(|| servers::listed(site.path_item));
        let is_elsewhere =
            |own: &Arc<[Server]>| !own.iter().any(|server| self.servers.contains(server));
        let has_own_server = own_servers.as_ref().is_some_and(is_elsewhere);
        let tags = self.names(node, "tags");
        let mut operation = Operation {
            span: node.key_span(),
            id,
            code_name: self.text(node, "x-rust-name"),
            summary: self.text(node, "summary"),
            description: self.text(node, "description"),
            deprecation: self.deprecation(node),
            access: self.access(node, &tags),
            rules: self.http_rules(node, &tags),
            tag: tags
                .into_iter()
                .next()
                .unwrap_or_else(|| "default".to_owned()),
            shadowed: false,
            selectors: Vec::new(),
            parameters: self.parameters(&site),
            body: self.request_body(node),
            paging: None,
            stated_paging: self.stated_paging(node),
            lenient: self.inherited_flag(node, "x-lenient"),
            writes_nulls: self.inherited_flag(node, "x-write-nulls"),
            audit: None,
            responses: self.responses(node, &site.method),
            callbacks,
            servers: own_servers.unwrap_or_else(|| self.servers.clone()),
            has_own_server,
            method: site.method,
            path: site.path.to_owned(),
            template: site.template,
        };
        if operation.successes().is_empty() {
            let warning = Diagnostic::warning(
                node.key_span(),
                "this operation declares no success, so it answers 204",
            );
            self.diagnostics.push(warning.help("add a 2xx response"));
            let implied = Response {
                span: node.key_span(),
                status: Status::Code(204),
                description: None,
                headers: Vec::new(),
                contents: Vec::new(),
                links: BTreeMap::new(),
                stated_envelope: None,
                is_implied: true,
            };
            operation.responses.insert(0, implied);
        }
        operation.audit = self.audit(node, &operation);
        operation
    }

    /// The operation's, or else the document's.
    pub(super) fn inherited_flag(&mut self, operation: Node<'a>, key: &str) -> bool {
        self.flag(operation, key)
            .or_else(|| self.flag(self.root, key))
            .unwrap_or(false)
    }

    fn deprecation(&mut self, operation: Node<'a>) -> Option<Deprecation> {
        const KEYS: [&str; 2] = ["x-deprecated-at", "x-sunset"];
        let date = |value: Node<'a>| {
            value
                .text()
                .filter(|text| text.len() == "2027-06-30".len())?
                .parse()
                .ok()
        };
        let [since, sunset] =
            KEYS.map(|key| self.field(operation, key, "a date such as `2027-06-30`", date));
        let is_deprecated = self.flag(operation, "deprecated").unwrap_or(false);
        if let Some(stated) = KEYS.iter().find_map(|key| operation.get(key)) {
            if !is_deprecated {
                let warning = Diagnostic::warning(stated.key_span(), "this date has no effect");
                self.diagnostics
                    .push(warning.help("add `deprecated: true` to the operation"));
            } else if since
                .zip(sunset)
                .is_some_and(|(since, sunset)| sunset < since)
            {
                self.error(stated, "the operation's sunset is before its deprecation");
            }
        }
        is_deprecated.then_some(Deprecation { since, sunset })
    }

    pub(super) fn request_body(&mut self, operation: Node<'a>) -> Option<Body> {
        let node = self
            .map(operation, "requestBody")
            .and_then(|body| self.dereference(body))?;
        self.check_fields(node, Object::RequestBody);
        let body = Body {
            required: self.flag(node, "required").unwrap_or(false),
            contents: self.contents(node),
        };
        if body.contents.is_empty() {
            self.diagnostics.push(Diagnostic::warning(
                node.key_span(),
                "this body has no `content`, so it is not read",
            ));
            return None;
        }
        Some(body)
    }

    pub(super) fn responses(&mut self, operation: Node<'a>, method: &str) -> Vec<Response> {
        let mut responses = Vec::new();
        for (key, node) in self
            .entries(operation, "responses")
            .into_iter()
            .filter(|(key, _)| !is_extension(key))
        {
            let Some(status) = status(key) else {
                let error = Diagnostic::error(node.key_span(), format!("`{key}` is not a status"));
                self.diagnostics.push(
                    error.help("write a code such as `200`, a range such as `4XX`, or `default`"),
                );
                continue;
            };
            let span = node.key_span();
            let Some(node) = self.dereference(node) else {
                continue;
            };
            self.check_fields(node, Object::Response);
            responses.push(Response {
                span,
                is_implied: false,
                status,
                description: self.text(node, "description"),
                headers: self.response_headers(node, method),
                contents: self.contents(node),
                links: self.links(node),
                stated_envelope: self.stated_envelope(node),
            });
        }
        responses.sort_by_key(|response| response.status);
        responses
    }

    fn links(&mut self, response: Node<'a>) -> BTreeMap<String, Value> {
        let mut links = BTreeMap::new();
        for (name, link) in response.get("links").into_iter().flat_map(Node::entries) {
            // Only the diff reads these, so one that can't be read must not stop a build.
            let link = self
                .files
                .dereference(link, &mut Diagnostics::default())
                .unwrap_or(link);
            let fields = link
                .entries()
                .filter(|(key, _)| *key != "description" && !is_extension(key));
            links.insert(
                name.to_owned(),
                fields.map(|(key, value)| (key, value.to_json())).collect(),
            );
        }
        links
    }
}

fn status(key: &str) -> Option<Status> {
    match key.to_uppercase().as_bytes() {
        b"DEFAULT" => Some(Status::Default),
        [hundreds @ b'1'..=b'5', b'X', b'X'] => Some(Status::Range(u16::from(hundreds - b'0'))),
        _ => key
            .parse()
            .ok()
            .filter(|code| (100..600).contains(code))
            .map(Status::Code),
    }
}
