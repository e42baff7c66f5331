//! Readable Rust identifiers from any text.

use std::collections::{HashMap, HashSet};

use heck::ToSnakeCase;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Case {
    Pascal,
    Snake,
    Constant,
}

const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum extern false final fn \
    for gen if impl in let loop macro match mod move mut override priv pub ref return static struct trait true try \
    type typeof unsafe unsized use virtual where while yield";
/// The keywords that can't be raw identifiers.
const PATH_KEYWORDS: [&str; 4] = ["self", "Self", "super", "crate"];
/// A model with one of these names would hide it from generated code, and from a user's
/// `use models::*`.
const PRELUDE: &str = "AsMut AsRef Box Clone Copy Default DoubleEndedIterator Drop Eq Err ExactSizeIterator Extend Fn \
    FnMut FnOnce From FromIterator Future Into IntoFuture IntoIterator Iterator None Ok Option Ord PartialEq \
    PartialOrd Result Self Send Sized Some String Sync ToOwned ToString TryFrom TryInto Unpin Vec";

pub(crate) fn identifier(text: &str, case: Case) -> String {
    escaped(plain(text, case))
}

pub(crate) fn model_name(text: &str) -> String {
    let name = plain(text, Case::Pascal);
    if is_in_prelude(&name) {
        format!("{name}Model")
    } else {
        name
    }
}

pub(crate) fn is_in_prelude(name: &str) -> bool {
    PRELUDE.split(' ').any(|taken| taken == name)
}

/// Whether an `x-rust-name` can be used as it is.
pub(crate) fn is_usable(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        && escaped(name.to_owned()) == name
}

/// The names that are taken in one scope.
#[derive(Default)]
pub(crate) struct Scope(HashSet<String>);

impl Scope {
    pub fn reserving(names: &[&str]) -> Self {
        Self(names.iter().map(|name| (*name).to_owned()).collect())
    }

    pub fn is_free(&self, name: &str) -> bool {
        !self.0.contains(&escaped(name.to_owned()))
    }

    /// The name itself if it is free, and otherwise with a number.
    pub fn claim(&mut self, name: &str) -> String {
        let needs_gap = !name.starts_with(char::is_uppercase)
            || name.contains('_')
            || name.ends_with(char::is_numeric);
        let numbered =
            (2..).map(|number| format!("{name}{}{number}", if needs_gap { "_" } else { "" }));
        let free = [name.to_owned()]
            .into_iter()
            .chain(numbered)
            .find(|name| self.is_free(name))
            .unwrap_or_default();
        let free = escaped(free);
        self.0.insert(free.clone());
        free
    }

    /// A distinct name for each text. Texts that would collide have their symbols spelled out, and
    /// their order in the contract doesn't matter: the one that needs no change keeps the plain
    /// name.
    pub fn claim_all(&mut self, texts: &[&str], case: Case) -> Vec<String> {
        let mut names: Vec<_> = texts.iter().map(|text| plain(text, case)).collect();
        for respell in [|text, case| cased(&spelled(text, true), case), as_written] {
            let mut counts: HashMap<String, usize> = HashMap::new();
            names
                .iter()
                .for_each(|name| *counts.entry(name.clone()).or_default() += 1);
            for (name, text) in names
                .iter_mut()
                .zip(texts)
                .filter(|(name, _)| counts[&**name] > 1)
            {
                *name = respell(text, case);
            }
        }
        let mut order: Vec<_> = (0..texts.len()).collect();
        order.sort_by_key(|index| (names[*index] != texts[*index], texts[*index]));
        order
            .into_iter()
            .for_each(|index| names[index] = self.claim(&names[index]));
        names
    }
}

/// `MB` and `Mb` can both be variants.
fn as_written(text: &str, case: Case) -> String {
    let fits = case == Case::Pascal && text.starts_with(|first: char| first.is_ascii_uppercase());
    if fits && text.bytes().all(|byte| byte.is_ascii_alphanumeric()) {
        text.to_owned()
    } else {
        cased(&spelled(text, true), case)
    }
}

fn plain(text: &str, case: Case) -> String {
    let has_letters =
        deunicode::deunicode(text).contains(|letter: char| letter.is_ascii_alphanumeric());
    cased(&spelled(text, !has_letters), case)
}

/// ASCII, with a sign before a number as a word, and with every symbol as a word if `all`.
fn spelled(text: &str, all: bool) -> String {
    let ascii = deunicode::deunicode(text);
    let is_signed =
        ascii.starts_with(['+', '-']) && ascii[1..].starts_with(|next: char| next.is_ascii_digit());
    let word = |(at, symbol): (usize, char)| {
        let is_separator = "-_ ".contains(symbol)
            && at > 0
            && at + 1 < ascii.len()
            && ascii.contains(char::is_alphanumeric);
        let name = symbol_name(symbol).filter(|_| all && !is_separator || is_signed && at == 0);
        name.map_or_else(|| symbol.to_string(), |name| format!(" {name} "))
    };
    ascii.char_indices().map(word).collect()
}

fn symbol_name(symbol: char) -> Option<&'static str> {
    const SYMBOLS: &str = "+-*/\\<>=!?.,:;@#$%&|^~_ ()[]{}'\"`";
    const NAMES: &str = "plus minus star slash backslash less greater equal not question dot comma colon semicolon at \
        hash dollar percent and pipe caret tilde underscore space open close open close open close quote quote quote";
    NAMES.split(' ').nth(SYMBOLS.find(symbol)?)
}

fn cased(ascii: &str, case: Case) -> String {
    let snake = Some(ascii.to_snake_case())
        .filter(|snake| !snake.is_empty())
        .unwrap_or_else(|| "empty".to_owned());
    let starts_with_digit = |text: &str| text.starts_with(|first: char| first.is_ascii_digit());
    let prefix = if starts_with_digit(&snake) { "n" } else { "" };
    let snake = format!("{prefix}{snake}");
    match case {
        Case::Snake => snake,
        Case::Constant => snake.to_uppercase(),
        // `1.5` must not read as fifteen.
        Case::Pascal => snake.split('_').fold(String::new(), |name, word| {
            let gap = if starts_with_digit(word) && name.ends_with(char::is_numeric) {
                "_"
            } else {
                ""
            };
            let (first, rest) = word.split_at(word.len().min(1));
            format!("{name}{gap}{}{rest}", first.to_uppercase())
        }),
    }
}

fn escaped(name: String) -> String {
    if PATH_KEYWORDS.contains(&name.as_str()) {
        format!("{name}_")
    } else if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        format!("r#{name}")
    } else {
        name
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_text_gives_a_readable_name() {
        for (text, case, expected) in [
            ("find pet by id", Case::Snake, "find_pet_by_id"),
            ("type", Case::Snake, "r#type"),
            ("self", Case::Snake, "self_"),
            ("2nd", Case::Snake, "n2nd"),
            ("größe", Case::Snake, "grosse"),
            ("이름", Case::Pascal, "Ireum"),
            ("-1", Case::Snake, "minus_1"),
            ("gpt-4.1", Case::Pascal, "Gpt4_1"),
            ("", Case::Pascal, "Empty"),
            ("catalog:brand:write", Case::Constant, "CATALOG_BRAND_WRITE"),
        ] {
            assert_eq!(identifier(text, case), expected);
        }
        assert_eq!(model_name("result"), "ResultModel");
    }

    #[test]
    fn colliding_texts_are_told_apart_whatever_their_order() {
        let names = |texts: &[&str], case| Scope::default().claim_all(texts, case).join(" ");
        assert_eq!(
            names(&["+", "++", "<=", "MB", "Mb"], Case::Pascal),
            "Plus PlusPlus LessEqual MB Mb"
        );
        assert_eq!(
            names(&["Date<", "Date", "Date>"], Case::Snake),
            "date_less date date_greater"
        );
        assert_eq!(
            names(&["shelfRow", "shelf_row", "_shelf_row"], Case::Snake),
            "shelf_row_2 shelf_row underscore_shelf_row"
        );
        assert_eq!(
            names(&["shelf_row", "shelfRow"], Case::Snake),
            "shelf_row shelf_row_2"
        );
    }
}
