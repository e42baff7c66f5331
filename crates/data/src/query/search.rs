//! Text search. The databases fold case differently, so none is asked to: each letter becomes the class
//! of its cases, as in `[Éé]`, in a pattern that is matched exactly.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use sea_query::{BinOper, Expr, ExprTrait};

use super::{Condition, Filter};
use crate::schema::{Field, Table};
use crate::value::{Cell, Flaw};
use crate::{Column, ColumnType, Dialect, Result, Text};

/// Longer patterns are too complex for some databases.
const MOST_CHARACTERS: usize = 1000;

/// Text to search for. `None` and blank text add no condition.
pub trait SearchText {
    #[doc(hidden)]
    fn text(&self) -> Option<&str>;
}

#[derive(Clone)]
pub struct Search {
    text: String,
    place: Place,
    ignores_case: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Place {
    Anywhere,
    Start,
    End,
    Whole,
}

impl<R, T: ColumnType<Plain: Text>, W> Column<R, T, W> {
    /// Holds this text, in which no character is a wildcard.
    pub fn contains(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Place::Anywhere, false)
    }

    /// Holds this text in any letter case.
    pub fn contains_ignore_case(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Place::Anywhere, true)
    }

    /// Starts with this text.
    pub fn starts_with(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Place::Start, false)
    }

    /// Starts with this text in any letter case.
    pub fn starts_with_ignore_case(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Place::Start, true)
    }

    /// Ends with this text.
    pub fn ends_with(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Place::End, false)
    }

    /// Ends with this text in any letter case.
    pub fn ends_with_ignore_case(self, text: impl SearchText) -> Filter<R> {
        self.search(text, Place::End, true)
    }

    /// Is this text in any letter case. As with [`eq`](Self::eq), blank text is a value like any other.
    pub fn eq_ignore_case(self, text: impl AsRef<str>) -> Filter<R> {
        let search = Search {
            text: text.as_ref().to_owned(),
            place: Place::Whole,
            ignores_case: true,
        };
        Filter::new(Condition::Search(self.field(), search))
    }

    fn search(self, text: impl SearchText, place: Place, ignores_case: bool) -> Filter<R> {
        let text = text.text().filter(|text| !text.trim().is_empty());
        Filter::new(text.map(|text| {
            Condition::Search(
                self.field(),
                Search {
                    text: text.into(),
                    place,
                    ignores_case,
                },
            )
        }))
    }
}

impl Search {
    pub fn render(&self, table: &Table, field: Field, dialect: Dialect) -> Result<Expr> {
        if self.text.chars().count() > MOST_CHARACTERS {
            return Err(Flaw::SearchTooLong(MOST_CHARACTERS).of(field.name));
        }
        let (at_start, at_end) = (
            matches!(self.place, Place::Start | Place::Whole),
            matches!(self.place, Place::End | Place::Whole),
        );
        let pick = |is_anchored, anchor, otherwise| if is_anchored { anchor } else { otherwise };
        let (operator, start, end) = match dialect {
            Dialect::Sqlite => ("GLOB", pick(at_start, "", "*"), pick(at_end, "", "*")),
            Dialect::Postgres => ("~", pick(at_start, "^", ""), pick(at_end, "$", "")),
            Dialect::MySql => (
                "REGEXP",
                pick(at_start, "(?-i)\\A", "(?-i)"),
                pick(at_end, "\\z", ""),
            ),
        };
        let mut pattern = start.to_owned();
        for character in self.text.chars() {
            self.push(character, dialect, &mut pattern);
        }
        pattern.push_str(end);
        let is_cast = dialect == Dialect::Postgres && field.postgres_type.is_some();
        let column = if is_cast {
            table.column(field).cast_as("text")
        } else {
            table.column(field)
        };
        Ok(column.binary(
            BinOper::Custom(operator),
            Cell::Text(pattern).bind(field.name)?,
        ))
    }

    fn push(&self, character: char, dialect: Dialect, pattern: &mut String) {
        let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
        if self.ignores_case {
            cases.case_fold_simple();
        }
        let cases: Vec<char> = cases
            .iter()
            .flat_map(|range| range.start()..=range.end())
            .collect();
        if cases.len() > 1 || (dialect == Dialect::Sqlite && matches!(character, '*' | '?' | '[')) {
            pattern.extend(['['].into_iter().chain(cases).chain([']']));
        } else if dialect != Dialect::Sqlite && character.is_ascii_punctuation() {
            pattern.extend(['\\', character]);
        } else {
            pattern.push(character);
        }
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
