//! Says what enforces each assertion. This is the generator's only match on them.

use sestina_contract::{Assertion, Counted};

#[derive(PartialEq)]
pub(super) enum CheckedBy {
    /// A generated comparison, which `scalars` writes from the schema's `Limits`.
    Comparison,
    /// A generated call that gives one string, and the assertion, to the judge.
    TextRule,
    /// Nothing that is generated, so the whole body goes to the judge. That is always right, and
    /// slower.
    Judge,
}

pub(super) fn checked_by(assertion: &Assertion) -> CheckedBy {
    match assertion {
        Assertion::AtLeast(counted, _) | Assertion::AtMost(counted, _) => match counted {
            Counted::Characters | Counted::Items | Counted::Properties => CheckedBy::Comparison,
            Counted::Matches => CheckedBy::Judge,
        },
        Assertion::Minimum(_) | Assertion::Maximum(_) | Assertion::MultipleOf(_) => {
            CheckedBy::Comparison
        }
        Assertion::Pattern(_) | Assertion::NotBlank | Assertion::DateFormat(_) => {
            CheckedBy::TextRule
        }
        Assertion::UniqueItems | Assertion::DependentRequired(_) => CheckedBy::Judge,
    }
}
