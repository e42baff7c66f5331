//! The route table: all that the runtime needs to route, guard, decode and encode.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::{Access, Audited, Deprecation, Envelope, ErrorBody, HttpRules, Paging, Scheme, Types};

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Table {
    pub title: String,
    pub version: String,
    pub schemes: BTreeMap<String, Scheme>,
    pub operations: Vec<Operation>,
    /// The first is also for the errors that no response declares.
    #[serde(default)]
    pub error_bodies: Vec<ErrorBody>,
    /// JSON Schema 2020-12, by key. A schema refers to another as `#/$defs/<key>`.
    pub schemas: BTreeMap<String, Value>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Operation {
    pub id: String,
    pub tag: String,
    pub method: String,
    pub path: String,
    pub access: Access,
    /// It has no route: another operation takes every request that this one could, or its path is
    /// ambiguous.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shadowed: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub selectors: Vec<Selector>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub parameters: Vec<Parameter>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub body: Option<Body>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub paging: Option<Paging>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audit: Option<Audited>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deprecation: Option<Deprecation>,
    /// `x-lenient`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub lenient: bool,
    /// `x-write-nulls`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub writes_nulls: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub rules: HttpRules,
    pub responses: Vec<Response>,
}

/// A query parameter or a header, with the value that sends a request to one operation of several
/// on one path.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Selector {
    pub in_header: bool,
    pub name: String,
    /// `None` for any.
    pub value: Option<String>,
}

impl Selector {
    /// Whether no request can meet both.
    pub fn contradicts(&self, other: &Self) -> bool {
        let values = self.value.as_ref().zip(other.value.as_ref());
        self.in_header == other.in_header
            && self.name == other.name
            && values.is_some_and(|(own, other)| own != other)
    }
}

/// A request parameter or a response header.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Parameter {
    #[serde(flatten)]
    pub field: Field,
    #[serde(rename = "in")]
    pub location: Location,
    #[serde(default, skip_serializing_if = "is_default")]
    pub required: bool,
    /// `allowEmptyValue`.
    #[serde(default, skip_serializing_if = "is_default")]
    pub empty_is_absent: bool,
    pub schema: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub default: Option<Value>,
    /// Its `x-date-format`, if its Rust type is chrono's and not a string.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub date_pattern: Option<String>,
}

/// How one named value is written as text.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Field {
    pub name: String,
    pub style: Style,
    #[serde(default, skip_serializing_if = "is_default")]
    pub explode: bool,
    /// OpenAPI's `allowReserved`, which only a client needs.
    #[serde(default, skip_serializing_if = "is_default")]
    pub allows_reserved: bool,
    pub shape: Shape,
    /// The media types that a file part may have, such as `image/*`. Empty for any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub media_types: Vec<String>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Location {
    Path,
    Query,
    Header,
    Cookie,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Style {
    Simple,
    Label,
    Matrix,
    Form,
    SpaceDelimited,
    PipeDelimited,
    DeepObject,
    /// Like `Form`, with no percent-encoding.
    Cookie,
    /// The text is JSON.
    Json,
}

/// As much of a schema as it takes to turn text into JSON of the right types.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Shape {
    pub types: Types,
    #[serde(skip_serializing_if = "is_default")]
    pub file: bool,
    /// A part may also be text, in place of a file.
    #[serde(skip_serializing_if = "is_default")]
    pub file_or_text: bool,
    /// The least and the most bytes of a file.
    #[serde(skip_serializing_if = "is_default")]
    pub file_size: (Option<u64>, Option<u64>),
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub prefix_items: Vec<Shape>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub items: Option<Box<Shape>>,
    #[serde(skip_serializing_if = "BTreeMap::is_empty")]
    pub properties: BTreeMap<String, Shape>,
    /// Set when the schema provides for properties that it doesn't name.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub others: Option<Box<Shape>>,
}

impl Shape {
    pub const ANY: Self = Self {
        types: Types::ALL,
        file: false,
        file_or_text: false,
        file_size: (None, None),
        prefix_items: Vec::new(),
        items: None,
        properties: BTreeMap::new(),
        others: None,
    };

    /// That of the file, if this is a file or a list of them.
    pub fn file_shape(&self) -> Option<&Self> {
        [Some(self), self.items.as_deref()]
            .into_iter()
            .flatten()
            .find(|shape| shape.file)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Body {
    pub required: bool,
    pub contents: Vec<Content>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Response {
    pub status: Status,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub headers: Vec<Parameter>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub contents: Vec<Content>,
}

/// A body in one media type.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Content {
    pub media_type: String,
    pub payload: Payload,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub schema: Option<String>,
    /// The fields of a form.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub fields: Vec<Field>,
    /// The shape of a text body, or of the form fields that `fields` doesn't name.
    #[serde(default, skip_serializing_if = "is_default")]
    pub shape: Shape,
    /// The generated type enforces the whole schema, so a valid body needs no judge.
    #[serde(default, skip_serializing_if = "is_default")]
    pub exact: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub envelope: Option<Envelope>,
    /// Which of the table's error bodies this is.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error_body: Option<usize>,
    /// For a range such as `*/*`, the other ways in which a request may write the same value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_encodings: Vec<Content>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Payload {
    Json,
    Form,
    Multipart,
    Text,
    Binary,
    Events,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Code(u16),
    /// `2XX` is `Range(2)`.
    Range(u16),
    Default,
}

impl Status {
    pub fn covers(self, code: u16) -> bool {
        match self {
            Self::Code(own) => own == code,
            Self::Range(hundreds) => code / 100 == hundreds,
            Self::Default => true,
        }
    }

    pub fn is_success(self) -> bool {
        matches!(self, Self::Code(200..400) | Self::Range(2 | 3))
    }

    /// The code to send when the handler names none.
    pub fn usual_code(self) -> u16 {
        match self {
            Self::Code(code) => code,
            Self::Range(hundreds) => hundreds * 100,
            Self::Default => 200,
        }
    }
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Code(code) => write!(f, "{code}"),
            Self::Range(hundreds) => write!(f, "{hundreds}XX"),
            Self::Default => f.write_str("default"),
        }
    }
}

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}
