//! A text search as SQL. The databases fold case differently, so none is asked to: each letter
//! becomes the class of its cases, as in `[Éé]`, in a pattern that is matched exactly.

use regex_syntax::hir::{ClassUnicode, ClassUnicodeRange};
use sea_query::{BinOper, Expr, ExprTrait};

use crate::schema::{Field, Table};
use crate::value::{Cell, Flaw};
use crate::{Dialect, Result, unicode};

/// Longer patterns are too complex for some databases.
const MOST_CHARACTERS: usize = 1000;

#[derive(Clone)]
pub struct Search {
    pub text: String,
    pub anchor: Anchor,
    pub ignores_case: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Anchor {
    Anywhere,
    Start,
    End,
    Whole,
}

impl Search {
    pub fn render(&self, table: &Table, field: Field, dialect: Dialect) -> Result<Expr> {
        if self.text.chars().count() > MOST_CHARACTERS {
            return Err(Flaw::SearchTooLong(MOST_CHARACTERS).of(field.name));
        }
        let mut matches = Vec::new();
        for form in self.forms() {
            matches.push(self.render_form(&form, table, field, dialect)?);
        }
        Ok(matches
            .into_iter()
            .reduce(ExprTrait::or)
            .unwrap_or(Expr::cust("1 = 0")))
    }

    /// A search that ignores letter case also ignores how an accent is written.
    pub fn forms(&self) -> Vec<String> {
        if self.ignores_case {
            unicode::forms(&self.text)
        } else {
            vec![self.text.clone()]
        }
    }

    fn render_form(
        &self,
        text: &str,
        table: &Table,
        field: Field,
        dialect: Dialect,
    ) -> Result<Expr> {
        let grammar = dialect.grammar();
        let syntax = grammar.patterns();
        let at_start = matches!(self.anchor, Anchor::Start | Anchor::Whole);
        let at_end = matches!(self.anchor, Anchor::End | Anchor::Whole);

        let mut pattern = String::from(if at_start {
            syntax.start.anchored
        } else {
            syntax.start.open
        });
        for character in text.chars() {
            match &self.spellings(character)[..] {
                [only] => (syntax.push_literal)(&mut pattern, *only),
                cases => pattern.extend([&['['], cases, &[']']].concat()),
            }
        }
        pattern.push_str(if at_end {
            syntax.end.anchored
        } else {
            syntax.end.open
        });

        let is_cast = grammar.searches_as_text(field.storage);
        let column = if is_cast {
            table.output(field, dialect).cast_as("text")
        } else {
            table.column(field)
        };
        Ok(column.binary(
            BinOper::Custom(syntax.operator),
            Cell::Text(pattern).bind(field.name)?,
        ))
    }

    /// The characters that match this one.
    pub fn spellings(&self, character: char) -> Vec<char> {
        let mut cases = ClassUnicode::new([ClassUnicodeRange::new(character, character)]);
        if self.ignores_case {
            cases.case_fold_simple();
        }
        cases
            .iter()
            .flat_map(|range| range.start()..=range.end())
            .collect()
    }
}
