//! Parameters and response headers.

use sestina_table::{Location, Style, Types};

use super::Reader;
use super::fields::Object;
use super::messages::has_messages;
use super::paths::Site;
use crate::Edition;
use crate::diagnostic::Diagnostic;
use crate::header::is_header_name;
use crate::model::{Encoding, Parameter, SchemaId};
use crate::yaml::Node;

impl<'a> Reader<'a, '_> {
    /// Those of an operation, and those of its path that it does not replace.
    pub(super) fn merged_parameters(
        &mut self,
        path_item: Node<'a>,
        operation: Node<'a>,
    ) -> Vec<Parameter> {
        let mut parameters = self.parameter_list(path_item);
        let own = self.parameter_list(operation);
        parameters.retain(|shared| !own.iter().any(|own| is_same(own, shared)));
        parameters.extend(own);
        parameters
    }

    pub(super) fn parameters(&mut self, site: &Site<'a>) -> Vec<Parameter> {
        let mut parameters = self.merged_parameters(site.path_item, site.node);
        let mut ordered: Vec<Parameter> = Vec::new();
        for name in site.template.parameters() {
            match parameters
                .iter()
                .position(|found| found.location == Location::Path && found.name == name)
            {
                Some(at) => ordered.push(parameters.remove(at)),
                None => {
                    let message = format!(
                        "`{{{name}}}` in `{}` is not declared, so it is any string",
                        site.path
                    );
                    let is_stray = |found: &&Parameter| {
                        found.location == Location::Path
                            && site.template.parameters().all(|own| own != found.name)
                    };
                    let help = match parameters.iter().find(is_stray) {
                        Some(stray) => format!("rename the parameter `{}` to `{name}`", stray.name),
                        None => format!(
                            "add `{{name: {name}, in: path, required: true, schema: {{type: string}}}}`"
                        ),
                    };
                    self.diagnostics
                        .push(Diagnostic::warning(site.node.key_span(), message).help(help));
                    ordered.push(self.undeclared_path_parameter(site, name));
                }
            }
        }
        // In `/search?term={term}`, providers declare `term` as if it were a part of the path.
        let query = site
            .path
            .split_once('?')
            .map_or("", |(_, query)| query.split('#').next().unwrap_or(query));
        for (name, value) in query.split('&').filter_map(|pair| pair.split_once('=')) {
            let Some(variable) = value
                .strip_prefix('{')
                .and_then(|rest| rest.strip_suffix('}'))
            else {
                continue;
            };
            if parameters
                .iter()
                .any(|own| own.location == Location::Query && own.name == name)
            {
                continue;
            }
            let declared = parameters
                .iter()
                .position(|own| own.location == Location::Path && own.name == variable);
            let mut parameter = match declared {
                Some(at) => parameters.remove(at),
                None => Parameter {
                    required: false,
                    ..self.undeclared_path_parameter(site, name)
                },
            };
            parameter.name = name.to_owned();
            parameter.location = Location::Query;
            parameter.encoding = Encoding::new(Style::Form, false);
            parameters.push(parameter);
        }
        for unused in parameters.extract_if(.., |parameter| parameter.location == Location::Path) {
            let message = format!(
                "the path `{}` has no `{{{}}}`, so this parameter is never sent",
                site.path, unused.name
            );
            self.diagnostics
                .push(Diagnostic::warning(unused.span, message));
        }
        ordered.extend(parameters);
        ordered
    }

    pub(super) fn response_headers(&mut self, response: Node<'a>, method: &str) -> Vec<Parameter> {
        let mut headers = Vec::new();
        // The body decides these. An answer to HEAD has none, so only its handler knows the length.
        let states_length = method == "HEAD" && self.edition >= Edition::Two;
        let is_framing = |name: &str| match name.to_lowercase().as_str() {
            "content-type" | "transfer-encoding" => true,
            "content-length" => !states_length,
            _ => false,
        };
        for (name, header) in self
            .entries(response, "headers")
            .into_iter()
            .filter(|(name, _)| !is_framing(name))
        {
            if let Some(node) = self.dereference(header) {
                headers.push(self.parameter(node, header, name.to_owned(), Location::Header));
            }
        }
        headers
    }

    pub(super) fn encoding(&mut self, node: Node<'a>, location: Location) -> Encoding {
        let styles: &[(&str, Style)] = match location {
            Location::Path => &[
                ("simple", Style::Simple),
                ("label", Style::Label),
                ("matrix", Style::Matrix),
            ],
            Location::Header => &[("simple", Style::Simple)],
            Location::Cookie => &[("form", Style::Form), ("cookie", Style::Cookie)],
            Location::Query => &[
                ("form", Style::Form),
                ("spaceDelimited", Style::SpaceDelimited),
                ("pipeDelimited", Style::PipeDelimited),
                ("deepObject", Style::DeepObject),
            ],
        };
        let expected = styles
            .iter()
            .map(|(name, _)| format!("`{name}`"))
            .collect::<Vec<_>>()
            .join(" or ")
            + " here";
        let named = |value: Node<'_>| styles.iter().find(|(name, _)| value.text() == Some(name));
        let style = self
            .field(node, "style", &expected, named)
            .unwrap_or(&styles[0])
            .1;
        // Before OpenAPI 3.2, it means nothing outside of a query.
        let may_allow_reserved =
            location == Location::Query || super::minor_version(self.root) == Some(2);
        Encoding {
            style,
            allows_reserved: may_allow_reserved
                && node.get("allowReserved").and_then(Node::as_bool) == Some(true),
            explode: self
                .flag(node, "explode")
                .unwrap_or(matches!(style, Style::Form | Style::Cookie)),
        }
    }

    fn undeclared_path_parameter(&mut self, site: &Site<'a>, name: &str) -> Parameter {
        Parameter {
            span: site.node.key_span(),
            name: name.to_owned(),
            code_name: None,
            location: Location::Path,
            required: true,
            empty_is_absent: false,
            encoding: Encoding::new(Style::Simple, false),
            description: None,
            schema: self.any_string(site.node),
            example: None,
            sortable: Vec::new(),
            is_of_a_page: false,
            default: None,
        }
    }

    fn any_string(&mut self, at: Node<'a>) -> SchemaId {
        let id = self.unconstrained(at);
        self.schemas[id].types = Types::STRING;
        id
    }

    fn parameter_list(&mut self, holder: Node<'a>) -> Vec<Parameter> {
        let mut parameters: Vec<Parameter> = Vec::new();
        for item in self.list(holder, "parameters") {
            let Some(parameter) = self
                .dereference(item)
                .and_then(|node| self.request_parameter(node))
            else {
                continue;
            };
            if parameters
                .iter()
                .any(|earlier| is_same(earlier, &parameter))
            {
                self.error(
                    item,
                    format!("the parameter `{}` is declared twice", parameter.name),
                );
            } else {
                parameters.push(parameter);
            }
        }
        parameters
    }

    fn request_parameter(&mut self, node: Node<'a>) -> Option<Parameter> {
        let name = self.required_text(node, "name");
        let place = self.required_text(node, "in");
        let name = name?;
        let at = node.get("name")?;
        let location = match place?.as_str() {
            "path" => Location::Path,
            "query" => Location::Query,
            "header" => Location::Header,
            "cookie" => Location::Cookie,
            other => {
                let error = match other {
                    "querystring" => "`in: querystring`, from OpenAPI 3.2, is not supported",
                    "body" | "formData" => "OpenAPI 3 describes a body with `requestBody`",
                    _ => "`in` must be `path`, `query`, `header` or `cookie`",
                };
                self.error(node.get("in")?, error);
                return None;
            }
        };
        let is_required = node.get("required").and_then(Node::as_bool) == Some(true);
        if location == Location::Header && !is_header_name(&name) && !is_required {
            let message = format!(
                "`{name}` is not a valid header name, so no request can have this parameter"
            );
            self.diagnostics
                .push(Diagnostic::warning(at.span(), message));
            return None;
        }
        if location == Location::Header
            && ["accept", "content-type", "authorization"].contains(&&*name.to_lowercase())
        {
            let warning = Diagnostic::warning(
                at.span(),
                format!("OpenAPI ignores a header parameter named `{name}`"),
            );
            self.diagnostics.push(
                warning
                    .help("`content` describes media types, and `security` describes credentials"),
            );
            return None;
        }
        Some(self.parameter(node, at, name, location))
    }

    fn parameter(
        &mut self,
        node: Node<'a>,
        at: Node<'a>,
        name: String,
        location: Location,
    ) -> Parameter {
        self.check_fields(node, Object::Parameter);
        let span = if at.is_map() {
            at.key_span()
        } else {
            at.span()
        };
        if location == Location::Header && !is_header_name(&name) {
            self.diagnostics.push(Diagnostic::error(
                span.clone(),
                format!("`{name}` is not a valid header name"),
            ));
        }
        let mut encoding = self.encoding(node, location);
        let mut schema = node.get("schema").map(|schema| match has_messages(node) {
            // The messages must not reach the other users of a schema that it only refers to.
            true => self.queue(schema),
            false => self.schema(schema),
        });
        if let Some(content) = self.contents(node).into_iter().next() {
            if content.media_type.ends_with("json") {
                encoding = Encoding::new(Style::Json, false);
            }
            schema = content.schema;
        }
        let schema = schema.unwrap_or_else(|| self.any_string(node));
        let required = self.flag(node, "required").unwrap_or(false) || location == Location::Path;
        Parameter {
            span,
            name,
            code_name: self.text(node, "x-rust-name"),
            location,
            required,
            empty_is_absent: self.flag(node, "allowEmptyValue").unwrap_or(false) && !required,
            encoding,
            description: self.text(node, "description"),
            schema,
            default: None,
            example: node
                .get("example")
                .map(Node::to_json)
                .or_else(|| self.named_examples(node).into_values().next()),
            sortable: self.names(node, "x-sortable"),
            is_of_a_page: false,
        }
    }
}

fn is_same(a: &Parameter, b: &Parameter) -> bool {
    a.location == b.location
        && (a.name == b.name
            || a.location == Location::Header && a.name.eq_ignore_ascii_case(&b.name))
}
