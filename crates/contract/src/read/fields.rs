//! Typed access to an object's fields, and the check that none of them goes unread.

use super::Reader;
use super::keywords::SCHEMA_KEYWORDS;
use super::rules::is_our_rate_limit;
use super::stated::is_our_map;
use crate::diagnostic::Diagnostic;
use crate::files::nearest;
use crate::yaml::Node;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Object {
    Document,
    Info,
    Tag,
    Components,
    PathItem,
    Operation,
    Parameter,
    RequestBody,
    Response,
    MediaType,
    Encoding,
    SecurityScheme,
    Schema,
    Discriminator,
}

/// Each of Sestina's extensions, with the objects that may have it and the same in words.
const EXTENSIONS: &[(&str, &[Object], &str)] = &[
    (
        "x-access",
        &[Object::Operation, Object::Tag, Object::Document],
        "an operation, a tag or the document",
    ),
    ("x-audit", &[Object::Operation], "an operation"),
    (
        "x-date-format",
        &[Object::Schema, Object::Document],
        "a schema or the document",
    ),
    ("x-deprecated-at", &[Object::Operation], "an operation"),
    (
        "x-envelope",
        &[Object::Schema, Object::Response],
        "a response or its schema",
    ),
    (
        "x-error-body",
        &[Object::Schema],
        "the schema of an error's body",
    ),
    (
        "x-keep-unknown",
        &[Object::Schema, Object::Document],
        "a schema or the document",
    ),
    (
        "x-lenient",
        &[Object::Operation, Object::Document],
        "an operation or the document",
    ),
    ("x-not-blank", &[Object::Schema], "a schema"),
    ("x-paged", &[Object::Operation], "an operation"),
    ("x-privileges", &[Object::Operation], "an operation"),
    ("x-required-when", &[Object::Schema], "a property's schema"),
    (
        "x-rust-name",
        &[Object::Schema, Object::Operation, Object::Parameter],
        "a schema, an operation or a parameter",
    ),
    ("x-rust-type", &[Object::Schema], "a schema"),
    ("x-sortable", &[Object::Parameter], "the parameter `sort`"),
    ("x-sunset", &[Object::Operation], "an operation"),
    ("x-validate", &[Object::Schema], "a schema"),
    (
        "x-write-nulls",
        &[Object::Operation, Object::Document],
        "an operation or the document",
    ),
];

/// A contract that an earlier release built may have these names, or nearly these, for another tool.
/// So a slip in one's name or place is only a warning.
const LATER_EXTENSIONS: &[(&str, &[Object], &str)] = &[
    (
        "x-cache-control",
        &[Object::Operation, Object::Document],
        "an operation or the document",
    ),
    ("x-etag", &[Object::Operation], "an operation"),
    (
        "x-rate-limit",
        &[Object::Operation, Object::Document],
        "an operation or the document",
    ),
    (
        "x-refuse-unknown",
        &[Object::Operation, Object::Document],
        "an operation or the document",
    ),
];

const UNSUPPORTED_3_2_FIELDS: [&str; 4] =
    ["$self", "defaultMapping", "itemEncoding", "prefixEncoding"];

impl Object {
    fn fields(self) -> &'static str {
        match self {
            Self::Document => {
                "openapi info jsonSchemaDialect servers paths webhooks components security tags externalDocs"
            }
            Self::Info => "title summary description termsOfService contact license version",
            Self::Tag => "name summary description externalDocs parent kind",
            Self::Components => {
                "schemas responses parameters examples requestBodies headers securitySchemes links callbacks \
                 pathItems mediaTypes"
            }
            Self::PathItem => {
                "$ref summary description get put post delete options head patch trace query additionalOperations \
                 servers parameters"
            }
            Self::Operation => {
                "tags summary description externalDocs operationId parameters requestBody responses callbacks \
                 deprecated security servers"
            }
            Self::Parameter => {
                "name in description required deprecated allowEmptyValue style explode allowReserved schema example \
                 examples content"
            }
            Self::RequestBody => "description content required",
            Self::Response => "summary description headers content links",
            Self::MediaType => "description schema itemSchema example examples encoding",
            Self::Encoding => "contentType headers style explode allowReserved",
            Self::SecurityScheme => {
                "type description name in scheme bearerFormat flows openIdConnectUrl oauth2MetadataUrl deprecated"
            }
            Self::Schema => SCHEMA_KEYWORDS,
            Self::Discriminator => "propertyName mapping",
        }
    }
}

pub(super) fn is_extension(key: &str) -> bool {
    key.starts_with("x-")
}

/// Other vendors use some of our names, with values of another kind. The extensions that guard,
/// check or audit are not listed, since to ignore one of those would fail open.
fn is_foreign(key: &str, value: Node<'_>) -> bool {
    match key {
        "x-sortable" => value.as_bool().is_some() || value.is_map(),
        "x-paged" | "x-envelope" | "x-error-body" if value.is_map() => !is_our_map(key, value),
        "x-paged" | "x-envelope" | "x-date-format" => value.is_map() || value.is_list(),
        "x-rate-limit" => !is_our_rate_limit(value),
        "x-etag" => value.as_bool().is_none() && value.get("entity").and_then(Node::text).is_none(),
        "x-cache-control" => value.is_map() || value.is_list() || value.as_bool() == Some(true),
        "x-error-body" | "x-lenient" | "x-refuse-unknown" => {
            value.as_bool().is_none() && !value.is_null()
        }
        // A privilege's rule is never a flag, and no handler is given a privilege that is not read.
        "x-privileges" => value.entries().any(|(_, rule)| rule.as_bool().is_some()),
        _ => false,
    }
}

impl<'a> Reader<'a, '_> {
    pub(super) fn check_fields(&mut self, node: Node<'a>, object: Object) {
        let known = || object.fields().split(' ');
        for (key, value) in node
            .entries()
            .filter(|(key, _)| !known().any(|field| field == *key))
        {
            let error = |message: String| Diagnostic::error(value.key_span(), message);
            let diagnostic = if is_foreign(key, value) {
                let message =
                    format!("`{key}` is taken for another tool's extension, and has no effect");
                Diagnostic::warning(value.key_span(), message).help(match key {
                    "x-paged" | "x-envelope" | "x-error-body" => {
                        "Sestina's is `true`, or a map such as `{fields: {…}}`"
                    }
                    "x-rate-limit" => "Sestina's is `{requests: 100, seconds: 60, by: caller}`",
                    _ => "Sestina's has another kind of value",
                })
            } else if let Some((_, objects, places)) =
                EXTENSIONS.iter().find(|(name, ..)| *name == key)
            {
                if objects.contains(&object) {
                    continue;
                }
                error(format!("`{key}` would not be read here"))
                    .help(format!("move it to {places}"))
            } else if let Some(meant) = misspelled_extension(key) {
                error(format!("`{key}` looks like a misspelling of `{meant}`"))
                    .help(format!("write `{meant}`"))
            } else if let Some(warning) = slip_in_later_extension(key, value, object) {
                warning
            } else if is_extension(key) {
                continue;
            } else if UNSUPPORTED_3_2_FIELDS.contains(&key) {
                error(format!("`{key}`, from OpenAPI 3.2, is not supported"))
            } else {
                unknown_field(key, value, object, nearest(key, known()))
            };
            self.diagnostics.push(diagnostic);
        }
    }

    pub(super) fn text(&mut self, node: Node<'a>, key: &str) -> Option<String> {
        self.field(node, key, "text", |value| value.text().map(str::to_owned))
    }

    pub(super) fn required_text(&mut self, node: Node<'a>, key: &str) -> Option<String> {
        if node.get(key).is_none_or(Node::is_null) {
            self.error(node, format!("`{key}` is missing here"));
        }
        self.text(node, key)
    }

    pub(super) fn flag(&mut self, node: Node<'a>, key: &str) -> Option<bool> {
        self.field(node, key, "`true` or `false`", Node::as_bool)
    }

    pub(super) fn map(&mut self, node: Node<'a>, key: &str) -> Option<Node<'a>> {
        self.field(node, key, "a map", |value| value.is_map().then_some(value))
    }

    pub(super) fn entries(&mut self, node: Node<'a>, key: &str) -> Vec<(&'a str, Node<'a>)> {
        self.map(node, key)
            .into_iter()
            .flat_map(Node::entries)
            .collect()
    }

    pub(super) fn list(&mut self, node: Node<'a>, key: &str) -> Vec<Node<'a>> {
        self.field(node, key, "a list", |value| {
            value.is_list().then(|| value.items().collect())
        })
        .unwrap_or_default()
    }

    pub(super) fn names(&mut self, node: Node<'a>, key: &str) -> Vec<String> {
        let names = |value: Node<'a>| {
            value
                .items()
                .map(|item| item.text().map(str::to_owned))
                .collect()
        };
        self.field(node, key, "a list of names", |value| {
            value.is_list().then(|| names(value))?
        })
        .unwrap_or_default()
    }

    /// An empty value counts as absent.
    pub(super) fn field<T>(
        &mut self,
        node: Node<'a>,
        key: &str,
        expected: &str,
        read: impl FnOnce(Node<'a>) -> Option<T>,
    ) -> Option<T> {
        let value = node
            .get(key)
            .filter(|value| !value.is_null() && !is_foreign(key, *value))?;
        let read = read(value);
        if read.is_none() {
            self.error(value, format!("`{key}` must be {expected}"));
        }
        read
    }
}

/// JSON Schema allows unknown keywords. Elsewhere, a misspelled `security` must not pass.
fn unknown_field(key: &str, value: Node<'_>, object: Object, meant: Option<&str>) -> Diagnostic {
    let message = format!("`{key}` means nothing here");
    let level = if meant.is_some() && object != Object::Schema {
        Diagnostic::error
    } else {
        Diagnostic::warning
    };
    level(value.key_span(), message).help(match meant {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "check its indentation, or start its name with `x-`".to_owned(),
    })
}

fn slip_in_later_extension(key: &str, value: Node<'_>, object: Object) -> Option<Diagnostic> {
    let written = letters(key);
    let (name, objects, places) = LATER_EXTENSIONS.iter().find(|(name, ..)| {
        // `x-etag` is one letter from `x-tag`.
        let allowed = usize::from(*name != "x-etag");
        strsim::osa_distance(&written, &letters(name)) <= allowed && !is_foreign(name, value)
    })?;
    let warning = Diagnostic::warning(value.key_span(), format!("`{key}` has no effect here"));
    if key != *name {
        return Some(warning.help(format!("if it is for Sestina, write `{name}`")));
    }
    (!objects.contains(&object)).then(|| warning.help(format!("move it to {places}")))
}

fn letters(name: &str) -> String {
    name.replace(['-', '_'], "").to_lowercase()
}

fn misspelled_extension(key: &str) -> Option<&'static str> {
    let written = letters(key);
    EXTENSIONS.iter().map(|(name, ..)| *name).find(|name| {
        // Missing access is the costly mistake, so it gets a wider net.
        let allowed = if *name == "x-access" && written.starts_with("xa") {
            2
        } else {
            1
        };
        written.len().abs_diff(name.len()) <= 4
            && strsim::osa_distance(&written, &letters(name)) <= allowed
    })
}
