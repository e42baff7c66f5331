//! A word or a sign of a description.

use std::ops::Range;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Kind {
    Word,
    Comma,
    Colon,
    Open,
    Close,
    Symbol,
    Stop,
    Line,
    Block,
    Item,
    ListEnd,
}

#[derive(Debug, Clone)]
pub(super) struct Token {
    pub kind: Kind,
    pub text: String,
    pub in_code: bool,
    /// In a code block or an HTML comment, where a rule is shown or switched off, and not stated.
    pub is_quoted: bool,
    /// Where it stands in the file's own spelling of the text, as nearly as can be told.
    pub range: Range<usize>,
}

impl Token {
    pub fn is(&self, words: &[&str]) -> bool {
        self.kind == Kind::Word
            && words
                .iter()
                .any(|word| self.text.eq_ignore_ascii_case(word))
    }

    pub fn as_kind(&self, kind: Kind) -> Self {
        Self {
            kind,
            ..self.clone()
        }
    }
}
