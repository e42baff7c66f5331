//! What is wrong with one field. A fault never holds the field's value, which may be a secret.

use std::fmt;

use sestina_common::Message;

use crate::OwnMessage;

#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub path: FieldPath,
    pub problem: Problem,
    pub own_message: Option<Box<OwnMessage>>,
}

impl Fault {
    pub fn new(path: FieldPath, problem: Problem) -> Self {
        Self {
            path,
            problem,
            own_message: None,
        }
    }

    /// The same fault, seen from the object or request that has this value as `name`.
    pub fn under(mut self, name: &str) -> Self {
        self.path.0.insert(0, Step::Field(name.to_owned()));
        self
    }
}

impl From<Problem> for Fault {
    fn from(problem: Problem) -> Self {
        Self::new(FieldPath::default(), problem)
    }
}

/// Displays as `lines[0].qty`.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct FieldPath(pub Vec<Step>);

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Step {
    Field(String),
    Index(usize),
}

impl FieldPath {
    pub fn join(&self, step: Step) -> Self {
        Self(self.0.iter().cloned().chain([step]).collect())
    }

    pub fn starts_with(&self, other: &Self) -> bool {
        self.0.starts_with(&other.0)
    }

    /// The last name, the same in words, and any indexes after it: `unitPrices`, "Unit prices" and
    /// `[2]`.
    pub fn label<'p>(&'p self, whole: &'p str) -> (&'p str, String, String) {
        let last_name = self
            .0
            .iter()
            .rposition(|step| matches!(step, Step::Field(_)));
        let name = match last_name.map(|at| &self.0[at]) {
            Some(Step::Field(name)) => name,
            _ => whole,
        };
        let indexes = Self(self.0[last_name.map_or(0, |at| at + 1)..].to_vec());
        (name, in_words(name), indexes.to_string())
    }
}

fn in_words(name: &str) -> String {
    let mut words = String::new();
    let mut previous = None;
    for letter in name.chars() {
        match previous {
            None => words.extend(letter.to_uppercase()),
            Some(_) if letter == '_' => words.push(' '),
            Some(previous) if char::is_lowercase(previous) && letter.is_uppercase() => {
                words.push(' ');
                words.extend(letter.to_lowercase());
            }
            Some(_) => words.push(letter),
        }
        previous = Some(letter);
    }
    words
}

impl fmt::Display for FieldPath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0
            .iter()
            .enumerate()
            .try_for_each(|(at, step)| match step {
                Step::Field(name) if at == 0 => f.write_str(name),
                Step::Field(name) => write!(f, ".{name}"),
                Step::Index(index) => write!(f, "[{index}]"),
            })
    }
}

/// The runtime's catalogs have the words for each.
#[derive(Debug, Clone, PartialEq)]
pub enum Problem {
    Required,
    /// Holds each field that the condition is about, with the values that meet it, or with none if
    /// any does.
    RequiredWhen(Vec<(String, Vec<String>)>),
    NotAllowed,
    Repeated,
    Type(Vec<&'static str>),
    OneOf(Vec<String>),
    Minimum(String),
    Maximum(String),
    Above(String),
    Below(String),
    MultipleOf(String),
    /// The bound, and the singular of what is counted.
    TooFew(u64, &'static str),
    TooMany(u64, &'static str),
    Duplicates,
    Pattern(String),
    PatternTooSlow,
    Format(String),
    DateFormat(String),
    Blank,
    NoMatchingForm,
    SeveralMatchingForms,
    ForbiddenForm,
    /// Within the schema, but beyond what the Rust type holds.
    OutOfRange,
    /// Holds what the text should have been, such as "UTF-8".
    Malformed(String),
    /// With the parser's words, which are English.
    NotJson(String),
    WrongStyle(&'static str),
    NotPairs,
    /// A whole sentence, as from a check that the user wrote.
    Custom(Box<Message>),
}

impl From<Message> for Problem {
    fn from(message: Message) -> Self {
        Self::Custom(Box::new(message))
    }
}

impl Problem {
    /// The JSON Schema keyword that failed, or a word for a fault that has none.
    pub fn keyword(&self) -> &'static str {
        match self {
            Self::NotAllowed => "additionalProperties",
            Self::Minimum(_) => "minimum",
            Self::Maximum(_) => "maximum",
            Self::Above(_) => "exclusiveMinimum",
            Self::Below(_) => "exclusiveMaximum",
            Self::TooFew(_, "item" | "part") => "minItems",
            Self::TooFew(_, "field") => "minProperties",
            Self::TooFew(_, "matching item") => "minContains",
            Self::TooFew(..) => "minLength",
            Self::TooMany(_, "character" | "byte") => "maxLength",
            Self::TooMany(_, "field") => "maxProperties",
            Self::TooMany(_, "matching item") => "maxContains",
            Self::TooMany(..) => "maxItems",
            Self::Repeated
            | Self::Malformed(_)
            | Self::NotJson(_)
            | Self::WrongStyle(_)
            | Self::NotPairs => "syntax",
            _ => self.code(),
        }
    }

    /// The `validator` crate's code, which is one for both ends of a range.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Required | Self::RequiredWhen(_) => "required",
            Self::NotAllowed | Self::Repeated | Self::ForbiddenForm => "not",
            Self::Type(_) => "type",
            Self::OneOf(_) => "enum",
            Self::Minimum(_)
            | Self::Maximum(_)
            | Self::Above(_)
            | Self::Below(_)
            | Self::OutOfRange => "range",
            Self::MultipleOf(_) => "multipleOf",
            Self::TooFew(..) | Self::TooMany(..) => "length",
            Self::Duplicates => "uniqueItems",
            Self::Pattern(_) | Self::PatternTooSlow => "pattern",
            Self::Format(_)
            | Self::DateFormat(_)
            | Self::Malformed(_)
            | Self::NotJson(_)
            | Self::WrongStyle(_)
            | Self::NotPairs => "format",
            Self::Blank => "notBlank",
            Self::NoMatchingForm | Self::SeveralMatchingForms => "oneOf",
            Self::Custom(_) => "custom",
        }
    }
}
