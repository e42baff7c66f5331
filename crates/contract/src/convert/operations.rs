//! Paths and operations, and the parameters and responses that they share.

use super::{Converter, entries, reference};
use crate::diagnostic::Diagnostic;
use crate::json::Json;
use crate::yaml::Node;

const METHODS: [&str; 7] = ["get", "put", "post", "delete", "options", "head", "patch"];

fn is_in(parameter: Node<'_>, location: &str) -> bool {
    parameter.text_of("in") == Some(location)
}

fn is_in_the_body(parameter: Node<'_>) -> bool {
    is_in(parameter, "body") || is_in(parameter, "formData")
}

impl<'a> Converter<'a> {
    pub(super) fn paths(&mut self, paths: Node<'a>) -> Json {
        let mut converted = Json::empty_map();
        for (path, item) in paths.entries() {
            let item = if path.starts_with("x-") {
                self.copied(path, item)
            } else {
                self.path_item(item)
            };
            converted.set(path, item);
        }
        converted
    }

    /// Each with its section of `components` and its name. A form's field has no section, and is
    /// written where it is used.
    pub(super) fn shared_parameters_and_responses(&mut self) -> Vec<(&'static str, String, Json)> {
        let consumes = self.media_types(self.root, "consumes");
        let produces = self.media_types(self.root, "produces");
        let mut components = Vec::new();
        for (_, node) in entries(self.root, "parameters") {
            let name = self.name_of("parameters", node);
            match self.files.dereference(node, &mut self.diagnostics) {
                Some(body) if is_in(body, "body") => {
                    components.push(("requestBodies", name, self.request_body(body, &consumes)))
                }
                Some(other) if !is_in(other, "formData") => {
                    components.push(("parameters", name, self.parameter(other)))
                }
                _ => {}
            }
        }
        for (_, node) in entries(self.root, "responses") {
            if let Some(response) = self.files.dereference(node, &mut self.diagnostics) {
                components.push((
                    "responses",
                    self.name_of("responses", node),
                    self.response(response, &produces),
                ));
            }
        }
        components
    }

    fn path_item(&mut self, written: Node<'a>) -> Json {
        let mut item = Json::empty_map();
        let Some(target) = self.files.dereference(written, &mut self.diagnostics) else {
            return item;
        };
        let beside_reference = written
            .entries()
            .filter(|(key, _)| *key != "$ref" && written.id() != target.id());
        let fields: Vec<_> = target.entries().chain(beside_reference).collect();
        let shared = fields
            .iter()
            .rev()
            .find(|(key, _)| *key == "parameters")
            .map(|(_, list)| *list);
        let shared = self.parameter_list(shared);
        for (key, value) in fields {
            match key {
                "parameters" => self.set_parameters(&mut item, &shared),
                _ if METHODS.contains(&key) => item.set(key, self.operation(value, &shared)),
                _ => item.set(key, self.copied(key, value)),
            }
        }
        item
    }

    fn parameter_list(&mut self, list: Option<Node<'a>>) -> Vec<Node<'a>> {
        let items = list.into_iter().flat_map(Node::items);
        items
            .filter_map(|item| self.files.dereference(item, &mut self.diagnostics))
            .collect()
    }

    fn set_parameters(&mut self, holder: &mut Json, parameters: &[Node<'a>]) {
        let outside_the_body = parameters
            .iter()
            .copied()
            .filter(|parameter| !is_in_the_body(*parameter));
        let convert = |node| {
            self.reference_to("parameters", node)
                .unwrap_or_else(|| self.parameter(node))
        };
        let converted: Vec<_> = outside_the_body.map(convert).collect();
        if !converted.is_empty() {
            holder.set("parameters", Json::List(converted));
        }
    }

    /// `shared` are the parameters of its path.
    fn operation(&mut self, written: Node<'a>, shared: &[Node<'a>]) -> Json {
        let mut operation = Json::empty_map();
        let Some(node) = self.files.dereference(written, &mut self.diagnostics) else {
            return operation;
        };
        let own = self.parameter_list(node.get("parameters"));
        let mut body = self.body_of(node, shared, &own);
        for (key, value) in node.entries() {
            if let Some(body) = body.take_if(|_| key == "responses") {
                operation.set("requestBody", body);
            }
            match key {
                "consumes" | "produces" => {}
                "schemes" => self
                    .servers(node)
                    .into_iter()
                    .for_each(|servers| operation.set("servers", servers)),
                "parameters" => self.set_parameters(&mut operation, &own),
                "responses" => operation.set(key, self.responses(node, value)),
                _ => operation.set(key, self.copied(key, value)),
            }
        }
        body.into_iter()
            .for_each(|body| operation.set("requestBody", body));
        operation
    }

    fn body_of(
        &mut self,
        operation: Node<'a>,
        shared: &[Node<'a>],
        own: &[Node<'a>],
    ) -> Option<Json> {
        let replaces = |own: Node<'a>, shared: Node<'a>| {
            own.text_of("in") == shared.text_of("in")
                && (is_in(own, "body") || own.text_of("name") == shared.text_of("name"))
        };
        let inherited = shared
            .iter()
            .filter(|shared| !own.iter().any(|own| replaces(*own, **shared)));
        let parts: Vec<_> = inherited
            .chain(own)
            .copied()
            .filter(|part| is_in_the_body(*part))
            .collect();

        let consumes = self.media_types(operation, "consumes");
        match parts[..] {
            [] => None,
            _ if parts.iter().all(|part| is_in(*part, "formData")) => {
                Some(self.form_body(&parts, &consumes))
            }
            [body] => {
                let is_as_shared = consumes == self.media_types(self.root, "consumes");
                let reference = self.reference_to_body(body).filter(|_| is_as_shared);
                Some(reference.unwrap_or_else(|| self.request_body(body, &consumes)))
            }
            [_, second, ..] => {
                let error = Diagnostic::error(
                    second.span(),
                    "this operation has a body already, and a request has only one",
                );
                self.diagnostics.push(
                    error.help(
                        "keep one parameter that is `in: body`, or only those `in: formData`",
                    ),
                );
                None
            }
        }
    }

    /// A shared body is named among the parameters, where Swagger has it.
    fn reference_to_body(&self, body: Node<'a>) -> Option<Json> {
        self.names
            .get(&("parameters", body.id()))
            .map(|name| reference("requestBodies", name))
    }

    fn responses(&mut self, operation: Node<'a>, responses: Node<'a>) -> Json {
        let produces = self.media_types(operation, "produces");
        let is_as_shared = produces == self.media_types(self.root, "produces");
        let mut converted = Json::empty_map();
        for (status, written) in responses.entries() {
            if status.starts_with("x-") {
                converted.set(status, self.copied(status, written));
            } else if let Some(node) = self.files.dereference(written, &mut self.diagnostics) {
                let reference = self
                    .reference_to("responses", node)
                    .filter(|_| is_as_shared || node.get("schema").is_none());
                converted.set(
                    status,
                    reference.unwrap_or_else(|| self.response(node, &produces)),
                );
            }
        }
        converted
    }
}
