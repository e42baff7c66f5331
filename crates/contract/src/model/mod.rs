//! A contract with every reference followed.

mod keywords;
mod schema;
mod stated;
mod values;
mod view;

use std::collections::BTreeMap;
use std::sync::Arc;

use indexmap::IndexMap;
use serde_json::Value;
use sestina_table::{
    Access, Audited, Deprecation, EnvelopeFact, ErrorBody, Layout, Location, Paging, Payload,
    Scheme, Selector, Status, Style, Template, essence,
};

pub use keywords::{Applicator, Assertion, Bound, CountRange, Counted, Limits};
pub(crate) use schema::Discriminator;
pub use schema::{Condition, Name, Schema, SchemaId, SchemaSet, Tagging, Union};
pub(crate) use stated::{StatedErrorBody, StatedFields, StatedName, StatedPaging};
pub use values::ValueKey;
pub use view::View;

use crate::Span;

#[derive(Debug)]
pub struct Contract {
    pub title: String,
    pub version: String,
    /// The description of each tag that has one.
    pub tag_descriptions: BTreeMap<String, String>,
    pub schemes: BTreeMap<String, Scheme>,
    pub operations: Vec<Operation>,
    pub schemas: SchemaSet,
    /// The schemas under `components`, in the order written.
    pub components: Vec<SchemaId>,
    /// The one that most responses declare comes first.
    pub error_bodies: Vec<ErrorBody>,
    /// `x-keep-unknown` on the document.
    pub keeps_unknown: bool,
    pub webhooks: Vec<Notification>,
    /// For each security scheme, where clients get a token, by names such as `password.tokenUrl`.
    pub(crate) login_urls: BTreeMap<String, BTreeMap<String, String>>,
    /// The path of the first server, such as `/shop/v2`. It is empty for the root.
    pub base_path: String,
    /// The contract as one JSON object without `servers`, to serve as `openapi.json`.
    pub document: String,
}

impl Contract {
    /// Those of the bodies of callbacks and webhooks.
    pub fn notification_schemas(&self) -> impl Iterator<Item = SchemaId> {
        let callbacks = self
            .operations
            .iter()
            .flat_map(|operation| &operation.callbacks);
        callbacks.chain(&self.webhooks).flat_map(|notification| {
            let sent = notification.body.iter().flat_map(|body| &body.contents);
            let answered = notification
                .responses
                .iter()
                .flat_map(|response| &response.contents);
            sent.chain(answered).filter_map(|content| content.schema)
        })
    }
}

/// A webhook or a callback: a request that this service sends.
#[derive(Debug)]
pub struct Notification {
    pub(crate) span: Span,
    /// The webhook's name, or the callback's with the expression of its URL.
    pub(crate) name: String,
    pub(crate) method: String,
    pub(crate) parameters: Vec<Parameter>,
    pub(crate) body: Option<Body>,
    pub(crate) responses: Vec<Response>,
}

/// One of `servers`, with a value for each variable.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub(crate) struct Server {
    /// Such as `https://example.com`. It is empty for a relative URL.
    pub origin: String,
    /// With no slash at the end.
    pub path: String,
}

#[derive(Debug)]
pub struct Operation {
    pub span: Span,
    /// Made from the method and path when the contract gives none.
    pub id: String,
    pub code_name: Option<String>,
    /// The first tag, or `default`.
    pub tag: String,
    pub method: String,
    pub path: String,
    pub template: Template,
    pub summary: Option<String>,
    pub description: Option<String>,
    pub deprecation: Option<Deprecation>,
    pub access: Access,
    pub shadowed: bool,
    /// What a request must carry to come here, and not to another operation of the same method and
    /// path.
    pub selectors: Vec<Selector>,
    /// Path parameters come first, in the order of the path, and those of a page request last.
    pub parameters: Vec<Parameter>,
    pub body: Option<Body>,
    pub paging: Option<Paging>,
    /// `x-paged` as written, until it is settled into `paging`.
    pub(crate) stated_paging: Option<StatedPaging>,
    /// `x-lenient`, here or on the document.
    pub lenient: bool,
    /// `x-write-nulls`, here or on the document.
    pub writes_nulls: bool,
    pub rules: sestina_table::HttpRules,
    pub audit: Option<Audited>,
    /// Codes, then ranges, then `default`.
    pub responses: Vec<Response>,
    pub callbacks: Vec<Notification>,
    /// Never empty.
    pub(crate) servers: Arc<[Server]>,
    /// Whether it is served at none of the document's URLs.
    pub has_own_server: bool,
}

impl Operation {
    /// The responses that a handler returns, with their indexes. The others are errors.
    pub fn successes(&self) -> Vec<(usize, &Response)> {
        let chosen = |wanted: fn(Status) -> bool| -> Vec<_> {
            self.responses
                .iter()
                .enumerate()
                .filter(|(_, response)| wanted(response.status))
                .collect()
        };
        let declared = chosen(Status::is_success);
        if declared.is_empty() {
            chosen(|status| status == Status::Default)
        } else {
            declared
        }
    }

    /// The parameters that a handler receives as one page request.
    pub fn page_parameters(&self) -> &[Parameter] {
        let own = self
            .parameters
            .partition_point(|parameter| !parameter.is_of_a_page);
        &self.parameters[own..]
    }

    pub fn request_schemas(&self) -> impl Iterator<Item = SchemaId> {
        let contents = self.body.iter().flat_map(|body| &body.contents);
        self.parameters
            .iter()
            .map(|parameter| parameter.schema)
            .chain(contents.filter_map(|content| content.schema))
    }

    pub fn response_schemas(&self) -> impl Iterator<Item = SchemaId> {
        self.responses.iter().flat_map(|response| {
            let headers = response.headers.iter().map(|header| header.schema);
            headers.chain(
                response
                    .contents
                    .iter()
                    .filter_map(|content| content.schema),
            )
        })
    }
}

/// A request parameter or a response header.
#[derive(Debug, Clone)]
pub struct Parameter {
    pub span: Span,
    pub name: String,
    pub code_name: Option<String>,
    pub location: Location,
    pub required: bool,
    pub empty_is_absent: bool,
    pub encoding: Encoding,
    pub description: Option<String>,
    pub schema: SchemaId,
    /// Only a default that the schema accepts.
    pub default: Option<Value>,
    pub example: Option<Value>,
    pub(crate) sortable: Vec<String>,
    /// It is a part of the page request, or a header that the page fills, so no handler sees it.
    /// These come after the others.
    pub is_of_a_page: bool,
}

#[derive(Debug, Clone, Copy)]
pub struct Encoding {
    pub style: Style,
    pub explode: bool,
    pub allows_reserved: bool,
}

impl Encoding {
    pub(crate) fn new(style: Style, explode: bool) -> Self {
        Self {
            style,
            explode,
            allows_reserved: false,
        }
    }
}

#[derive(Debug)]
pub struct Body {
    pub required: bool,
    pub contents: Vec<Content>,
}

#[derive(Debug)]
pub struct Response {
    pub span: Span,
    pub status: Status,
    pub description: Option<String>,
    pub headers: Vec<Parameter>,
    pub contents: Vec<Content>,
    /// Each link as written, without its description.
    pub(crate) links: BTreeMap<String, Value>,
    pub(crate) stated_envelope: Option<StatedFields>,
    /// The 204 of an operation that declares no success.
    pub(crate) is_implied: bool,
}

impl Response {
    /// The headers that a handler gives.
    pub fn own_headers(&self) -> &[Parameter] {
        let count = self.headers.partition_point(|header| !header.is_of_a_page);
        &self.headers[..count]
    }
}

#[derive(Debug)]
pub struct Content {
    pub span: Span,
    pub media_type: String,
    pub payload: Payload,
    /// For events, the schema of one event's data. `None` for bytes, and for text of any kind.
    pub schema: Option<SchemaId>,
    /// What a body that passes unchecked is said to hold, such as XML. Clients rely on it all the
    /// same.
    pub(crate) unchecked_schema: Option<SchemaId>,
    pub encodings: IndexMap<String, Encoding>,
    /// The `contentType` of each part that states one.
    pub part_media_types: IndexMap<String, Vec<String>>,
    pub envelope: Option<Envelope>,
    /// Which of the contract's error bodies this is.
    pub error_body: Option<usize>,
    /// Each declaration of an item, if this is the body of an `x-paged` operation.
    pub page_items: Vec<SchemaId>,
    pub example: Option<Value>,
    pub named_examples: IndexMap<String, Value>,
    pub(crate) describes_whole_event: bool,
}

impl Content {
    /// Whether its media type is a range that holds JSON among others.
    pub(crate) fn is_for_any_media(&self) -> bool {
        matches!(essence(&self.media_type).as_str(), "*/*" | "application/*")
    }
}

#[derive(Debug)]
pub struct Envelope {
    pub layout: Layout<EnvelopeFact>,
    /// The message, unless a catalog or the handler has another.
    pub message: String,
    /// Each declaration of `data`. Empty if there is none.
    pub data: Vec<SchemaId>,
}
