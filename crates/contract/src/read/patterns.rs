//! Patterns, including the loose spellings that JavaScript and Java take and the judge's engine
//! doesn't.

use serde_json::json;
use sestina_table::Judge;

use super::Reader;
use crate::diagnostic::{Diagnostic, Span};

impl Reader<'_, '_> {
    /// The pattern as the judge can run it.
    pub(super) fn pattern(&mut self, written: &str, at: Span) -> String {
        let runs = |pattern: &String| Judge::new(json!({"pattern": pattern})).is_ok();
        let usable = self.patterns.entry(written.to_owned());
        let usable = usable.or_insert_with(|| {
            let meant = with_meant_escapes(written);
            Some(meant.clone())
                .filter(runs)
                .or_else(|| Some(strict(&meant)).filter(runs))
        });
        usable.clone().unwrap_or_else(|| {
            let error = Diagnostic::error(
                at,
                "this pattern is not a regular expression that Sestina can run",
            );
            self.diagnostics
                .push(error.help("patterns follow ECMA-262, as in JavaScript"));
            written.to_owned()
        })
    }
}

/// Java's POSIX classes, which hold only ASCII. `Alpha`, `Lower` and `Upper` keep ECMA-262's wider
/// meaning.
const JAVA_CLASSES: [(&str, &str); 9] = [
    ("Digit", "0-9"),
    ("Alnum", "a-zA-Z0-9"),
    ("Punct", r"\x21-\x2F\x3A-\x40\x5B-\x60\x7B-\x7E"),
    ("Graph", r"\x21-\x7E"),
    ("Print", r"\x20-\x7E"),
    ("Blank", r" \t"),
    ("Cntrl", r"\x00-\x1F\x7F"),
    ("XDigit", "0-9a-fA-F"),
    ("Space", r" \t\n\x0B\f\r"),
];

/// A boundary of ASCII words, as in ECMA-262. To the engine, `é` is a letter of a word too.
const WORD_BOUNDARY: &str = r"(?:(?<=\w)(?!\w)|(?<!\w)(?=\w))";
const NO_WORD_BOUNDARY: &str = r"(?:(?<=\w)(?=\w)|(?<!\w)(?!\w))";

/// Rewrites the escapes that the engine reads otherwise than ECMA-262 does, and those that only
/// Java has.
fn with_meant_escapes(pattern: &str) -> String {
    let mut out = String::new();
    let mut rest = pattern;
    let mut in_class = false;
    while let Some(first) = rest.chars().next() {
        let length = match first {
            '\\' if rest.starts_with(r"\Q") => rest.find(r"\E").map_or(rest.len(), |end| end + 2),
            '\\' if rest.starts_with(r"\p{") || rest.starts_with(r"\P{") => {
                rest.find('}').map_or(2, |end| end + 1)
            }
            '\\' => octal(rest, in_class).map_or_else(
                || rest.chars().take(2).map(char::len_utf8).sum(),
                |(length, _)| length,
            ),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        match (token, in_class) {
            (r"\<" | r"\>", _) => out.push_str(&token[1..]),
            (r"\A", false) => out.push('^'),
            (r"\Z" | r"\z", false) => out.push('$'),
            (r"\b", false) => out.push_str(WORD_BOUNDARY),
            (r"\B", false) => out.push_str(NO_WORD_BOUNDARY),
            _ => {
                let as_hex = || octal(token, in_class).map(|(_, code)| format!(r"\x{code:02X}"));
                let rewritten = quoted(token)
                    .or_else(|| java_class(token, in_class))
                    .or_else(as_hex);
                out.push_str(rewritten.as_deref().unwrap_or(token));
            }
        }
        in_class = token == "[" || in_class && token != "]";
        rest = after;
    }
    out
}

/// The length and the value of an escape such as `\037`. Outside a class, `\1` refers to a group
/// instead.
fn octal(text: &str, in_class: bool) -> Option<(usize, u8)> {
    let digits = text
        .strip_prefix('\\')
        .filter(|digits| in_class || digits.starts_with('0'))?;
    let count = digits
        .bytes()
        .take(3)
        .take_while(|digit| (b'0'..=b'7').contains(digit))
        .count();
    Some((1 + count, u8::from_str_radix(&digits[..count], 8).ok()?))
}

/// The text between Java's `\Q` and `\E`, with each sign escaped.
fn quoted(token: &str) -> Option<String> {
    let text = token.strip_prefix(r"\Q")?;
    let escaped = |letter: char| {
        if letter.is_ascii_punctuation() {
            format!(r"\x{:02X}", u32::from(letter))
        } else {
            letter.to_string()
        }
    };
    Some(
        text.strip_suffix(r"\E")
            .unwrap_or(text)
            .chars()
            .map(escaped)
            .collect(),
    )
}

fn java_class(token: &str, in_class: bool) -> Option<String> {
    let (kind, name) = token.strip_suffix('}')?.split_once('{')?;
    let (_, ranges) = JAVA_CLASSES.iter().find(|(own, _)| *own == name)?;
    match (kind, in_class) {
        (r"\p", true) => Some((*ranges).to_owned()),
        (r"\p", false) => Some(format!("[{ranges}]")),
        (r"\P", false) => Some(format!("[^{ranges}]")),
        _ => None,
    }
}

/// Escapes a `-` beside `\w` in a class and a brace that is no quantifier, spells out `[^]`, and
/// joins surrogate pairs.
fn strict(pattern: &str) -> String {
    let is_class_escape = |text: &str| {
        ["\\w", "\\W", "\\d", "\\D", "\\s", "\\S", "\\p", "\\P"]
            .iter()
            .any(|class| text.starts_with(class))
    };
    let mut out = String::new();
    let mut rest = pattern;
    let mut previous = "";
    let mut in_class = false;
    while let Some(first) = rest.chars().next() {
        let paired = surrogate_pair(rest);
        let length = match first {
            _ if paired.is_some() => 12,
            '\\' if ["\\p{", "\\P{", "\\u{"]
                .iter()
                .any(|start| rest.starts_with(start)) =>
            {
                rest.find('}').map_or(2, |end| end + 1)
            }
            '\\' => rest.chars().take(2).map(char::len_utf8).sum(),
            '[' if !in_class && rest.starts_with("[^]") => 3,
            '{' => quantifier_length(rest).unwrap_or(1),
            _ => first.len_utf8(),
        };
        let (token, after) = rest.split_at(length);
        match token {
            "[^]" => out.push_str(r"[\s\S]"),
            "-" if in_class && (is_class_escape(previous) || is_class_escape(after)) => {
                out.push_str(r"\-")
            }
            "{" | "}" => out.extend(["\\", token]),
            _ => out.push_str(&paired.map_or_else(|| token.to_owned(), String::from)),
        }
        in_class = token == "[" || in_class && token != "]";
        (previous, rest) = (token, after);
    }
    out
}

fn quantifier_length(text: &str) -> Option<usize> {
    let (inside, _) = text[1..].split_once('}')?;
    let (least, most) = inside.split_once(',').unwrap_or((inside, ""));
    (!least.is_empty()
        && least
            .bytes()
            .chain(most.bytes())
            .all(|byte| byte.is_ascii_digit()))
    .then_some(inside.len() + 2)
}

fn surrogate_pair(text: &str) -> Option<char> {
    let unit = |at: usize| u16::from_str_radix(text.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    char::decode_utf16([unit(0)?, unit(6)?])
        .next()?
        .ok()
        .filter(|letter| letter.len_utf16() == 2)
}

#[cfg(test)]
mod tests {
    use serde_json::json;
    use sestina_table::Judge;

    #[test]
    fn escapes_mean_what_they_do_in_ecma_262_or_else_in_java() {
        for (pattern, matching, other) in [
            (r"\bend", "éend", "bend"),
            (r"\Bend", "bend", "éend"),
            (r"^\<[^\<\>]\>$", "<i>", "i"),
            (r"\A\d+\Z", "12", "12\n"),
            (r"^[\p{XDigit}_]\p{Punct}\P{Digit}$", "f~x", "g~x"),
            (r"^\p{Alnum}$", "e", "é"),
            (r"^\Q1.5(\E$", "1.5(", "1x5("),
            (r"^[^\000-\037\177]\056(a)\1$", "x.aa", "\t.aa"),
            (r"^\\b$", r"\b", "b"),
        ] {
            let judge = Judge::new(json!({"pattern": super::with_meant_escapes(pattern)})).unwrap();
            assert!(
                judge.accepts(&matching.into()),
                "{pattern} refuses {matching}"
            );
            assert!(!judge.accepts(&other.into()), "{pattern} accepts {other}");
        }
    }

    #[test]
    fn loose_spellings_keep_their_meaning() {
        for (loose, strict) in [
            (r"^[\w-.]+@[.-\d]{2,}$", r"^[\w\-.]+@[.\-\d]{2,}$"),
            (
                r"^{\p{L}{1,3}}a{,5}[a-z]-\w$",
                r"^\{\p{L}{1,3}\}a\{,5\}[a-z]-\w$",
            ),
            (r"[^]*\{", r"[\s\S]*\{"),
            (
                r"[\u0020-\uD7FF\uD83D\uDE00-\uD83D\uDE4F]",
                r"[\u0020-\uD7FF😀-🙏]",
            ),
        ] {
            assert_eq!(super::strict(loose), strict);
        }
    }
}
