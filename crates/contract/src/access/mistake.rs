//! What is wrong with a rule, and where in its text.

use std::ops::Range;

use super::token::Token;

pub(super) struct Mistake {
    /// `None` for the whole rule.
    pub range: Option<Range<usize>>,
    pub message: String,
    pub help: String,
}

pub(super) const EXAMPLE: &str =
    "write it as `Requires ROLE_ADMIN or catalog:brand:write.`, ending with a full stop";

impl Mistake {
    pub fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            range: None,
            message: message.into(),
            help: help.into(),
        }
    }

    pub fn at(token: &Token, message: String, help: impl Into<String>) -> Self {
        Self {
            range: Some(token.range.clone()),
            ..Self::new(message, help)
        }
    }

    pub fn incomplete() -> Self {
        Self::new("this rule is incomplete", EXAMPLE)
    }
}
