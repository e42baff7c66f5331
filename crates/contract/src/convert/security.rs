//! Security definitions.

use super::Converter;
use crate::diagnostic::Diagnostic;
use crate::json::Json;
use crate::yaml::Node;

impl<'a> Converter<'a> {
    pub(super) fn security_scheme(&mut self, node: Node<'a>) -> Json {
        let flow = self.flow(node);
        let mut scheme = Json::empty_map();
        for (key, value) in node.entries() {
            match (key, flow) {
                ("type", _) if value.text() == Some("basic") => {
                    scheme.set("type", Json::plain("http"));
                    scheme.set("scheme", Json::plain("basic"));
                }
                ("flow", Some(flow)) if node.get("scopes").is_none() => {
                    scheme.insert(&["flows", flow], "scopes".to_owned(), Json::empty_map());
                }
                ("flow", Some(_)) => {}
                ("authorizationUrl" | "tokenUrl" | "scopes", Some(flow)) => {
                    scheme.insert(&["flows", flow], key.to_owned(), Json::copy_of(value));
                }
                _ => scheme.set(key, self.copied(key, value)),
            }
        }
        scheme
    }

    /// What OpenAPI 3 calls the flow of an OAuth 2 definition.
    fn flow(&mut self, definition: Node<'a>) -> Option<&'static str> {
        let flow = definition.get("flow")?;
        match flow.text().unwrap_or_default() {
            "implicit" => Some("implicit"),
            "password" => Some("password"),
            "application" => Some("clientCredentials"),
            "accessCode" => Some("authorizationCode"),
            _ => {
                let error = Diagnostic::error(flow.span(), "this is not a flow of Swagger 2.0");
                self.diagnostics.push(
                    error.help("write `implicit`, `password`, `application` or `accessCode`"),
                );
                None
            }
        }
    }
}
