//! Security schemes, and what each operation's fields say about access.

use std::collections::BTreeMap;

use sestina_table::{Access, Location, Rule, Scheme, SchemeUse};

use super::Reader;
use super::fields::Object;
use crate::access::{self, Claims, Security, Stated};
use crate::diagnostic::Diagnostic;
use crate::files::nearest;
use crate::header::is_header_name;
use crate::yaml::Node;

/// The bearer scheme of an operation that is guarded and names no `security`.
const IMPLIED_SCHEME: &str = "bearerToken";

impl<'a> Reader<'a, '_> {
    pub(super) fn security_schemes(&mut self) {
        for (name, node) in self.components("securitySchemes") {
            // A faulty scheme keeps its name, so that its uses aren't reported as well.
            let scheme = self.dereference(node).and_then(|node| self.scheme(node));
            self.schemes
                .insert(name.to_owned(), scheme.unwrap_or(Scheme::MutualTls));
        }
    }

    pub(super) fn login_urls(&mut self) -> BTreeMap<String, BTreeMap<String, String>> {
        let urls_in = |node: Node<'a>| {
            node.entries()
                .filter_map(|(key, url)| Some((key, url.text()?)))
                .filter(|(key, _)| key.ends_with("Url"))
        };
        let mut schemes = BTreeMap::new();
        for (name, node) in self.components("securitySchemes") {
            let Some(scheme) = self.dereference(node) else {
                continue;
            };
            let mut urls: BTreeMap<_, _> = urls_in(scheme)
                .map(|(key, url)| (key.to_owned(), url.to_owned()))
                .collect();
            for (flow, node) in scheme.get("flows").into_iter().flat_map(Node::entries) {
                urls.extend(
                    urls_in(node).map(|(key, url)| (format!("{flow}.{key}"), url.to_owned())),
                );
            }
            schemes.insert(name.to_owned(), urls);
        }
        schemes
    }

    /// `None` when the object has no `security`.
    pub(super) fn security(&mut self, holder: Node<'a>) -> Option<Security> {
        let list = holder.get("security")?;
        if !list.is_list() {
            self.error(
                list,
                "`security` must be a list, such as `[{bearerAuth: []}]`, or `[]` for none",
            );
        }
        let mut entries = Vec::new();
        for entry in list.items() {
            if !entry.is_map() {
                self.error(
                    entry,
                    "a security requirement must be a map, such as `bearerAuth: []`",
                );
            }
            entries.push(
                entry
                    .entries()
                    .map(|(name, scopes)| self.scheme_use(entry, name, scopes))
                    .collect(),
            );
        }
        Some(Security {
            span: list.key_span(),
            entries,
        })
    }

    pub(super) fn stated_access(&mut self, holder: Node<'a>) -> Option<Stated> {
        let value = holder.get("x-access")?;
        let Some(text) = value.text() else {
            self.error(
                value,
                "`x-access` must be `public`, `authenticated`, or a rule such as `ROLE_ADMIN`",
            );
            return None;
        };
        access::stated(text, value.span(), self.diagnostics)
    }

    pub(super) fn refuse_unread_rule(
        &mut self,
        prose: Option<Node<'a>>,
        place: &str,
        with_stray_names: bool,
    ) {
        if let Some((text, node)) = prose.and_then(|node| Some((node.text()?, node))) {
            access::refuse_unread_rule(
                text,
                &node.span(),
                place,
                with_stray_names,
                self.mode,
                self.diagnostics,
            );
        }
    }

    pub(super) fn access(&mut self, operation: Node<'a>, tags: &[String]) -> Access {
        let claims = Claims {
            span: operation.key_span(),
            stated: self.stated_access(operation),
            description: operation
                .get("description")
                .and_then(|node| Some((node.text()?, node.span()))),
            security: self.security(operation),
            tags,
        };
        self.refuse_unread_rule(
            operation.get("summary"),
            "a summary",
            claims.stated.is_none(),
        );
        let is_settled = claims.stated.is_some();
        let mut access = access::decide(claims, &self.inherited, self.mode, self.diagnostics);
        if access.requirements().is_none() && !is_settled {
            let responses = operation
                .get("responses")
                .into_iter()
                .flat_map(Node::entries)
                .map(|(_, node)| node);
            let parameters = operation
                .get("parameters")
                .into_iter()
                .flat_map(Node::items);
            for part in responses
                .chain(parameters)
                .chain(operation.get("requestBody"))
            {
                self.refuse_unread_rule(part.get("description"), "this description", false);
            }
        }
        if !access.anonymous && access.security.is_empty() {
            access.security.push(vec![SchemeUse {
                scheme: self.implied_scheme(),
                scopes: Vec::new(),
            }]);
        }
        if access.security.is_empty() {
            self.warn_of_optional_login(operation);
        }
        access.privileges = self.privileges(operation, !access.security.is_empty());
        self.additions
            .security
            .insert(operation.id(), access.clone());
        access
    }

    /// For an operation that reads no credential.
    fn warn_of_optional_login(&mut self, operation: Node<'a>) {
        let texts = ["description", "summary"].map(|key| operation.get(key));
        let says_so = |node: &Node<'a>| node.text().is_some_and(access::calls_login_optional);
        let Some(prose) = texts.into_iter().flatten().find(says_so) else {
            return;
        };
        let scheme = self
            .schemes
            .keys()
            .next()
            .map_or("bearerAuth", String::as_str);
        let message = "this calls a login optional, but the operation reads no credential, so its handler gets no caller";
        let help = format!("write `security: [{{}}, {{{scheme}: []}}]`");
        self.diagnostics
            .push(Diagnostic::warning(prose.span(), message).help(help));
    }

    fn privileges(&mut self, operation: Node<'a>, knows_its_caller: bool) -> Vec<(String, Rule)> {
        let mut privileges = Vec::new();
        for (name, value) in self.entries(operation, "x-privileges") {
            match value.text().filter(|text| {
                access::is_identifier(name) && !["public", "authenticated"].contains(text)
            }) {
                None => self.error(
                    value,
                    "a privilege is a name and a rule, such as `see_drafts: ROLE_EDITOR`",
                ),
                Some(_) if !knows_its_caller => {
                    let error = Diagnostic::error(
                        value.key_span(),
                        "this operation reads no credential, so nobody has this privilege",
                    );
                    self.diagnostics.push(
                        error.help("to admit callers with and without one, write `security: [{}, {bearerAuth: []}]`"),
                    );
                }
                Some(text) => match access::whole_rule(text, &value.span()) {
                    Ok(rule) => privileges.push((name.to_owned(), rule)),
                    Err(error) => self.diagnostics.push(error),
                },
            }
        }
        privileges
    }

    /// The contract's own bearer scheme if it has one.
    fn implied_scheme(&mut self) -> String {
        let bearer = Scheme::Http("bearer".to_owned());
        if let Some((name, _)) = self.schemes.iter().find(|(_, scheme)| **scheme == bearer) {
            return name.clone();
        }
        let mut name = IMPLIED_SCHEME.to_owned();
        while self.schemes.contains_key(&name) || self.undeclared_schemes.contains(&name) {
            name.push('_');
        }
        self.schemes.insert(name.clone(), bearer);
        self.additions.bearer_scheme = Some(name.clone());
        name
    }

    fn scheme_use(&mut self, entry: Node<'a>, name: &str, scopes: Node<'a>) -> SchemeUse {
        if !self.schemes.contains_key(name) {
            let help = match nearest(name, self.schemes.keys().map(String::as_str)) {
                Some(meant) => format!("did you mean `{meant}`?"),
                None => "declare it under `components.securitySchemes`".to_owned(),
            };
            // The guard finds no credential for a scheme that is not in the table, so this fails
            // closed.
            let message = format!(
                "there is no security scheme `{name}`, so no caller can meet this requirement"
            );
            self.diagnostics
                .push(Diagnostic::warning(scopes.key_span(), message).help(help));
            self.undeclared_schemes.push(name.to_owned());
        }
        SchemeUse {
            scheme: name.to_owned(),
            scopes: self.names(entry, name),
        }
    }

    fn scheme(&mut self, node: Node<'a>) -> Option<Scheme> {
        self.check_fields(node, Object::SecurityScheme);
        match self.required_text(node, "type")?.as_str() {
            "http" => {
                self.required_text(node, "scheme")?;
                let token = |value: Node<'a>| {
                    value
                        .text()
                        .filter(|name| is_header_name(name))
                        .map(str::to_lowercase)
                };
                self.field(node, "scheme", "one word, such as `bearer`", token)
                    .map(Scheme::Http)
            }
            "oauth2" | "openIdConnect" => Some(Scheme::Http("bearer".to_owned())),
            "mutualTLS" => Some(Scheme::MutualTls),
            "apiKey" => {
                let name = self.required_text(node, "name")?;
                let _ = self.required_text(node, "in")?;
                let location = self.field(
                    node,
                    "in",
                    "`header`, `query` or `cookie`",
                    |place| match place.text()? {
                        "header" => Some(Location::Header),
                        "query" => Some(Location::Query),
                        "cookie" => Some(Location::Cookie),
                        _ => None,
                    },
                )?;
                Some(Scheme::ApiKey { location, name })
            }
            _ => {
                self.error(
                    node.get("type")?,
                    "`type` must be `http`, `apiKey`, `oauth2`, `openIdConnect` or `mutualTLS`",
                );
                None
            }
        }
    }
}
