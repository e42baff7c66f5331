//! The filters that search a column's text.

use super::pattern::{Anchor, Search};
use super::{Condition, Filter};
use crate::{Column, ColumnType, Text};

/// Text to search for. `None` and blank text add no condition.
pub trait SearchText {
    #[doc(hidden)]
    fn text(&self) -> Option<&str>;
}

impl<R, T: ColumnType<Plain: Text>, W> Column<R, T, W> {
    /// Holds this text, in which no character is a wildcard.
    pub fn contains(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Anchor::Anywhere, false)
    }

    /// Holds this text in any letter case.
    pub fn contains_ignore_case(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Anchor::Anywhere, true)
    }

    /// Starts with this text.
    pub fn starts_with(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Anchor::Start, false)
    }

    /// Starts with this text in any letter case.
    pub fn starts_with_ignore_case(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Anchor::Start, true)
    }

    /// Ends with this text.
    pub fn ends_with(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Anchor::End, false)
    }

    /// Ends with this text in any letter case.
    pub fn ends_with_ignore_case(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Anchor::End, true)
    }

    /// Is this text in any letter case. As with [`eq`](Self::eq), blank text is a value like any
    /// other.
    pub fn eq_ignore_case(self, text: impl AsRef<str>) -> Filter<R> {
        let search = Search {
            text: text.as_ref().to_owned(),
            anchor: Anchor::Whole,
            ignores_case: true,
        };
        Filter::new(Condition::Search(self.field(), search))
    }

    fn search(self, text: impl SearchText, anchor: Anchor, ignores_case: bool) -> Filter<R> {
        let text = text.text().filter(|text| !text.trim().is_empty());
        Filter::new(text.map(|text| {
            Condition::Search(
                self.field(),
                Search {
                    text: text.into(),
                    anchor,
                    ignores_case,
                },
            )
        }))
    }
}

impl SearchText for str {
    fn text(&self) -> Option<&str> {
        Some(self)
    }
}

impl SearchText for String {
    fn text(&self) -> Option<&str> {
        Some(self)
    }
}

impl<T: SearchText> SearchText for Option<T> {
    fn text(&self) -> Option<&str> {
        self.as_ref()?.text()
    }
}

impl<T: SearchText + ?Sized> SearchText for &T {
    fn text(&self) -> Option<&str> {
        (**self).text()
    }
}
