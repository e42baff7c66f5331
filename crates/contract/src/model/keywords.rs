//! The keywords that limit a value without giving it a shape.
//!
//! The judge, the generated checks, the diff and the mock must each act on every one of them. So
//! each matches on [`Assertion`] or takes [`Limits`] apart with no wildcard, and a new keyword does
//! not compile until all of them know it.

use indexmap::IndexMap;
use serde_json::{Number, Value, json};
use sestina_table::keyword::{DATE_FORMAT, NOT_BLANK};

/// A keyword that holds no schema.
#[derive(Debug, Clone, PartialEq)]
pub enum Assertion {
    AtLeast(Counted, u64),
    AtMost(Counted, u64),
    Minimum(Bound),
    Maximum(Bound),
    MultipleOf(Number),
    Pattern(String),
    NotBlank,
    DateFormat(String),
    UniqueItems,
    /// For each property, those that are required beside it.
    DependentRequired(IndexMap<String, Vec<String>>),
}

impl Assertion {
    /// The keyword and its value, as the judge takes them.
    pub fn to_json(&self) -> (&'static str, Value) {
        match self {
            Self::AtLeast(counted, count) => (counted.least_keyword(), json!(count)),
            Self::AtMost(counted, count) => (counted.most_keyword(), json!(count)),
            Self::Minimum(Bound {
                value,
                is_exclusive: false,
            }) => ("minimum", json!(value)),
            Self::Minimum(Bound {
                value,
                is_exclusive: true,
            }) => ("exclusiveMinimum", json!(value)),
            Self::Maximum(Bound {
                value,
                is_exclusive: false,
            }) => ("maximum", json!(value)),
            Self::Maximum(Bound {
                value,
                is_exclusive: true,
            }) => ("exclusiveMaximum", json!(value)),
            Self::MultipleOf(step) => ("multipleOf", json!(step)),
            Self::Pattern(pattern) => ("pattern", json!(pattern)),
            Self::NotBlank => (NOT_BLANK, json!(true)),
            Self::DateFormat(format) => (DATE_FORMAT, json!(format)),
            Self::UniqueItems => ("uniqueItems", json!(true)),
            Self::DependentRequired(needed) => (
                "dependentRequired",
                needed
                    .iter()
                    .map(|(name, others)| (name, json!(others)))
                    .collect(),
            ),
        }
    }
}

/// What a pair of keywords such as `minLength` and `maxLength` counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Counted {
    Characters,
    Items,
    /// The items that match `contains`.
    Matches,
    Properties,
}

impl Counted {
    pub(crate) const ALL: [Self; 4] = [
        Self::Characters,
        Self::Items,
        Self::Matches,
        Self::Properties,
    ];

    pub(crate) fn least_keyword(self) -> &'static str {
        match self {
            Self::Characters => "minLength",
            Self::Items => "minItems",
            Self::Matches => "minContains",
            Self::Properties => "minProperties",
        }
    }

    pub(crate) fn most_keyword(self) -> &'static str {
        match self {
            Self::Characters => "maxLength",
            Self::Items => "maxItems",
            Self::Matches => "maxContains",
            Self::Properties => "maxProperties",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Bound {
    pub value: Number,
    pub is_exclusive: bool,
}

/// A keyword that holds one schema and shapes no type.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Applicator {
    Not,
    If,
    Then,
    Else,
    Contains,
    PropertyNames,
    UnevaluatedProperties,
    UnevaluatedItems,
}

impl Applicator {
    pub(crate) const ALL: [Self; 8] = [
        Self::Not,
        Self::If,
        Self::Then,
        Self::Else,
        Self::Contains,
        Self::PropertyNames,
        Self::UnevaluatedProperties,
        Self::UnevaluatedItems,
    ];

    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Self::Not => "not",
            Self::If => "if",
            Self::Then => "then",
            Self::Else => "else",
            Self::Contains => "contains",
            Self::PropertyNames => "propertyNames",
            Self::UnevaluatedProperties => "unevaluatedProperties",
            Self::UnevaluatedItems => "unevaluatedItems",
        }
    }

    /// Otherwise its schema judges what is inside the value.
    pub(crate) fn judges_the_same_value(self) -> bool {
        match self {
            Self::Not | Self::If | Self::Then | Self::Else => true,
            Self::Contains
            | Self::PropertyNames
            | Self::UnevaluatedProperties
            | Self::UnevaluatedItems => false,
        }
    }
}

/// The assertions of several schemas that judge one value. All of them must hold.
#[derive(Debug, Default)]
pub struct Limits<'c> {
    pub characters: CountRange,
    pub items: CountRange,
    pub matches: CountRange,
    pub properties: CountRange,
    pub minimums: Vec<&'c Bound>,
    pub maximums: Vec<&'c Bound>,
    pub multiples_of: Vec<&'c Number>,
    pub patterns: Vec<&'c str>,
    pub not_blank: bool,
    pub date_formats: Vec<&'c str>,
    pub unique_items: bool,
    pub dependent_required: Vec<&'c IndexMap<String, Vec<String>>>,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct CountRange {
    pub least: Option<u64>,
    pub most: Option<u64>,
}

impl<'c> Limits<'c> {
    pub(super) fn add(&mut self, assertion: &'c Assertion) {
        match assertion {
            Assertion::AtLeast(counted, count) => {
                let range = self.range_mut(*counted);
                range.least = range.least.max(Some(*count));
            }
            Assertion::AtMost(counted, count) => {
                let range = self.range_mut(*counted);
                range.most = Some(range.most.map_or(*count, |most| most.min(*count)));
            }
            Assertion::Minimum(bound) => self.minimums.push(bound),
            Assertion::Maximum(bound) => self.maximums.push(bound),
            Assertion::MultipleOf(step) => self.multiples_of.push(step),
            Assertion::Pattern(pattern) => self.patterns.push(pattern),
            Assertion::NotBlank => self.not_blank = true,
            Assertion::DateFormat(format) => self.date_formats.push(format),
            Assertion::UniqueItems => self.unique_items = true,
            Assertion::DependentRequired(needed) => self.dependent_required.push(needed),
        }
    }

    fn range_mut(&mut self, counted: Counted) -> &mut CountRange {
        match counted {
            Counted::Characters => &mut self.characters,
            Counted::Items => &mut self.items,
            Counted::Matches => &mut self.matches,
            Counted::Properties => &mut self.properties,
        }
    }
}
