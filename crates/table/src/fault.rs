//! What is wrong with one field. A fault never holds the field's value, which may be a secret.

use std::fmt;

#[derive(Debug, Clone, PartialEq)]
pub struct Fault {
    pub path: FieldPath,
    pub problem: Problem,
}

impl Fault {
    /// A sentence such as "First name is required". `whole` names the value at the empty path.
    pub fn message(&self, whole: &str) -> String {
        match &self.problem {
            Problem::Sentence(sentence) => sentence.clone(),
            problem => format!("{} {problem}", self.path.label(whole)),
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
        Self { path: FieldPath::default(), problem }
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

    /// The last name in words, and any indexes after it: `unitPrices[2]` gives "Unit prices[2]".
    fn label(&self, whole: &str) -> String {
        let last_name = self.0.iter().rposition(|step| matches!(step, Step::Field(_)));
        let name = match last_name.map(|at| &self.0[at]) {
            Some(Step::Field(name)) => name,
            _ => whole,
        };
        let indexes = Self(self.0[last_name.map_or(0, |at| at + 1)..].to_vec());
        format!("{}{indexes}", in_words(name))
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
        self.0.iter().enumerate().try_for_each(|(at, step)| match step {
            Step::Field(name) if at == 0 => f.write_str(name),
            Step::Field(name) => write!(f, ".{name}"),
            Step::Index(index) => write!(f, "[{index}]"),
        })
    }
}

/// Displays as the rest of a sentence that starts with the field's name.
#[derive(Debug, Clone, PartialEq)]
pub enum Problem {
    Required,
    /// Holds the condition, such as "kind is BUSINESS".
    RequiredWhen(String),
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
    /// A whole sentence, from a check that the user wrote.
    Sentence(String),
}

impl Problem {
    /// The JSON Schema keyword, or its nearest equivalent.
    pub fn code(&self) -> &'static str {
        match self {
            Self::Required | Self::RequiredWhen(_) => "required",
            Self::NotAllowed | Self::Repeated | Self::ForbiddenForm => "not",
            Self::Type(_) => "type",
            Self::OneOf(_) => "enum",
            Self::Minimum(_) | Self::Maximum(_) | Self::Above(_) | Self::Below(_) | Self::OutOfRange => "range",
            Self::MultipleOf(_) => "multipleOf",
            Self::TooFew(..) | Self::TooMany(..) => "length",
            Self::Duplicates => "uniqueItems",
            Self::Pattern(_) | Self::PatternTooSlow => "pattern",
            Self::Format(_) | Self::DateFormat(_) | Self::Malformed(_) => "format",
            Self::Blank => "notBlank",
            Self::NoMatchingForm | Self::SeveralMatchingForms => "oneOf",
            Self::Sentence(_) => "custom",
        }
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let plural = |count: &u64| if *count == 1 { "" } else { "s" };
        match self {
            Self::Required => f.write_str("is required"),
            Self::RequiredWhen(condition) => write!(f, "is required when {condition}"),
            Self::NotAllowed => f.write_str("is not allowed"),
            Self::Repeated => f.write_str("must be given only once"),
            Self::Type(names) => {
                write!(f, "must be {}", names.iter().map(|name| with_article(name)).collect::<Vec<_>>().join(" or "))
            }
            Self::OneOf(values) if values.len() == 1 => write!(f, "must be {}", values[0]),
            Self::OneOf(values) => write!(f, "must be one of {}", values.join(", ")),
            Self::Minimum(bound) => write!(f, "must be at least {bound}"),
            Self::Maximum(bound) => write!(f, "must be at most {bound}"),
            Self::Above(bound) => write!(f, "must be greater than {bound}"),
            Self::Below(bound) => write!(f, "must be less than {bound}"),
            Self::MultipleOf(step) => write!(f, "must be a multiple of {step}"),
            Self::TooFew(count, unit) => write!(f, "must have at least {count} {unit}{}", plural(count)),
            Self::TooMany(count, unit) => write!(f, "must have at most {count} {unit}{}", plural(count)),
            Self::Duplicates => f.write_str("must not contain duplicates"),
            Self::Pattern(pattern) => write!(f, "must match the pattern {pattern}"),
            Self::PatternTooSlow => f.write_str("takes too long to match against its pattern"),
            Self::Format(format) => write!(f, "must be a valid {}", format_in_words(format)),
            Self::DateFormat(pattern) => write!(f, "must be a date in the format {pattern}"),
            Self::Blank => f.write_str("must not be blank"),
            Self::NoMatchingForm => f.write_str("matches none of its allowed forms"),
            Self::SeveralMatchingForms => f.write_str("must match only one of its allowed forms"),
            Self::ForbiddenForm => f.write_str("has a form that is not allowed"),
            Self::OutOfRange => f.write_str("is outside the range that this service supports"),
            Self::Malformed(expected) => write!(f, "is not valid {expected}"),
            Self::Sentence(sentence) => f.write_str(sentence),
        }
    }
}

fn with_article(type_name: &str) -> String {
    match type_name {
        "null" => "null".to_owned(),
        "array" | "integer" | "object" => format!("an {type_name}"),
        _ => format!("a {type_name}"),
    }
}

fn format_in_words(format: &str) -> &str {
    match format {
        "email" | "idn-email" => "email address",
        "uuid" => "UUID",
        "uri" => "URI",
        "date" => "date, such as 2026-01-31",
        "date-time" => "date and time, such as 2026-01-31T10:30:00Z",
        "decimal" => "decimal of at most 28 digits, such as 19.99",
        "byte" => "Base64 text",
        other => other,
    }
}
