//! The Rust that a contract needs, with every decision made. Lowering builds it, and emitting only
//! writes it.

use serde_json::Value;
use sestina_contract::SchemaId;

#[derive(Default)]
pub(crate) struct Module {
    pub models: Vec<Model>,
    pub aliases: Vec<Alias>,
    pub apis: Vec<Api>,
    /// Some operation has `x-write-nulls`.
    pub writes_nulls: bool,
    /// Each model has a macro of its name. In edition 1 that could clash with a program's imports.
    pub lists_members: bool,
    /// Each constant's name and value.
    pub roles: Vec<(String, String)>,
    pub permissions: Vec<(String, String)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Ty {
    pub kind: Kind,
    pub nullable: bool,
    pub checks: Vec<Check>,
    /// Whether the kind and the checks enforce all that the schema says at this level.
    pub exact: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Any,
    Unit,
    Bool,
    Integer(&'static str),
    Float,
    String,
    /// One of `sestina::types`.
    Runtime(&'static str),
    /// An `x-rust-type`.
    Foreign(String),
    List(Box<Ty>),
    Map(Box<Ty>),
    Tuple(Vec<Ty>),
    /// An index into `Module::models`.
    Model(usize),
}

/// The same Rust type, whatever is checked of it.
impl PartialEq for Ty {
    fn eq(&self, other: &Self) -> bool {
        self.kind == other.kind && self.nullable == other.nullable
    }
}

impl Ty {
    pub fn exact(kind: Kind) -> Self {
        Self {
            kind,
            nullable: false,
            checks: Vec::new(),
            exact: true,
        }
    }

    pub fn judged(kind: Kind) -> Self {
        Self {
            exact: false,
            ..Self::exact(kind)
        }
    }

    pub fn non_null(self) -> Self {
        Self {
            nullable: false,
            ..self
        }
    }

    /// This type and each one written inside it.
    pub fn parts(&self) -> Vec<&Self> {
        let inner = match &self.kind {
            Kind::List(inner) | Kind::Map(inner) => inner.parts(),
            Kind::Tuple(items) => items.iter().flat_map(Self::parts).collect(),
            _ => Vec::new(),
        };
        [vec![self], inner].concat()
    }

    pub fn model(&self) -> Option<usize> {
        if let Kind::Model(index) = self.kind {
            Some(index)
        } else {
            None
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Check {
    Characters(u64, Option<u64>),
    /// Of a list's items or a map's entries.
    Count(u64, Option<u64>),
    /// A schema with patterns and formats, as JSON.
    Text(String),
    /// Inclusive.
    Integers(Option<i128>, Option<i128>),
    MultipleOf(i128),
    Above(f64, Bound),
    Below(f64, Bound),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Bound {
    Inclusive,
    Exclusive,
}

pub(crate) struct Model {
    pub name: String,
    pub docs: String,
    /// What `Validate` asks the judge about.
    pub schemas: Vec<SchemaId>,
    pub in_requests: bool,
    /// Whether some request decodes it without the judge.
    pub on_fast_path: bool,
    pub form: Form,
}

pub(crate) enum Form {
    Struct(Struct),
    Enum(Vec<Constant>),
    /// An enum with one more variant, of this name, for a value that is not listed.
    OpenEnum(Vec<Constant>, String),
    Union(Union),
    /// A list or map that holds itself, which an alias can't.
    Newtype(Ty),
}

impl Form {
    pub fn types(&self) -> Vec<&Ty> {
        match self {
            Self::Struct(own) => own
                .fields
                .iter()
                .map(|field| &field.ty)
                .chain(own.others.as_ref().map(|(_, ty)| ty))
                .collect(),
            Self::Enum(_) | Self::OpenEnum(..) => Vec::new(),
            Self::Union(union) => union.variants.iter().map(|variant| &variant.ty).collect(),
            Self::Newtype(ty) => vec![ty],
        }
    }
}

pub(crate) struct Struct {
    pub fields: Vec<Field>,
    /// The name and value type of the map that keeps undeclared properties.
    pub others: Option<(String, Ty)>,
    pub closed: bool,
    pub exact: bool,
}

pub(crate) struct Field {
    pub name: String,
    pub wire_name: String,
    pub docs: String,
    pub ty: Ty,
    pub presence: Presence,
    pub in_requests: InRequests,
    pub boxed: bool,
    pub secret: bool,
    /// Its `x-date-format`, if its type is chrono's.
    pub date_pattern: Option<String>,
}

#[derive(PartialEq)]
pub(crate) enum Presence {
    Required,
    Optional,
    Defaulted(Value),
}

/// What a request must do with a field that its type leaves optional.
#[derive(PartialEq)]
pub(crate) enum InRequests {
    AsTyped,
    Dropped,
    Required,
}

pub(crate) struct Constant {
    pub name: String,
    pub docs: String,
    pub value: Value,
}

pub(crate) struct Union {
    pub variants: Vec<Variant>,
    pub selector: Selector,
}

pub(crate) struct Variant {
    pub name: String,
    pub docs: String,
    pub ty: Ty,
}

/// Each list has an entry for each variant.
pub(crate) enum Selector {
    /// A last variant with no entry is for any other tag.
    Tag(String, Vec<Vec<String>>),
    Type(Vec<String>),
    /// A branch, and the properties that would be lost without its variant. A last variant may have
    /// no entry.
    Schema(Vec<(SchemaId, Vec<String>)>),
}

pub(crate) struct Alias {
    pub name: String,
    pub docs: String,
    pub ty: Ty,
}

/// One tag's trait.
pub(crate) struct Api {
    pub tag: String,
    pub trait_name: String,
    pub setter: String,
    pub docs: String,
    pub methods: Vec<Method>,
    pub policies: Vec<Hook<()>>,
    pub checks: Vec<Hook<Ty>>,
}

pub(crate) struct Hook<T> {
    pub contract_name: String,
    pub method: String,
    pub takes: T,
}

pub(crate) struct Method {
    pub operation: usize,
    pub id: String,
    pub name: String,
    /// `POST /brands`.
    pub route: String,
    pub docs: String,
    pub caller: Option<Presence>,
    /// The names of the arguments that say which privileges the caller has.
    pub privileges: Vec<String>,
    /// The operation's first parameters.
    pub path: Vec<Field>,
    /// The struct of the remaining parameters.
    pub params: Option<(String, Vec<Field>)>,
    pub is_paged: bool,
    pub negotiates: bool,
    pub body: Option<RequestBody>,
    pub output: Output,
}

pub(crate) struct RequestBody {
    pub required: bool,
    /// Set when the media types differ in type.
    pub enum_name: Option<String>,
    pub media: Vec<Media>,
}

pub(crate) struct Media {
    pub variant: String,
    pub media_type: String,
    pub carried: Carried,
    pub on_fast_path: bool,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Carried {
    Value(Ty),
    /// Holds the type of an item.
    Page(Ty),
    Binary,
    Events(Ty),
}

pub(crate) struct Output {
    /// `None` when the handler returns a body alone, or nothing.
    pub type_name: Option<String>,
    pub outcomes: Vec<Outcome>,
}

/// One success, in one media type.
pub(crate) struct Outcome {
    pub variant: String,
    pub docs: String,
    pub response: usize,
    pub takes_status: bool,
    pub headers: Vec<Field>,
    pub body: Option<(usize, Carried)>,
}

impl Outcome {
    pub fn has_fields(&self) -> bool {
        self.takes_status || !self.headers.is_empty()
    }
}
