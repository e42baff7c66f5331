//! Patterns, including the loose spellings that JavaScript and Java take and the judge's engine doesn't.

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
            Some(written.to_owned())
                .filter(runs)
                .or_else(|| Some(strict(written)).filter(runs))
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

/// Escapes a `-` beside `\w` in a class and a brace that is no quantifier, spells out `[^]`, and joins surrogate pairs.
fn strict(pattern: &str) -> String {
    let is_class_escape = |text: &str| {
        ["\\w", "\\W", "\\d", "\\D", "\\s", "\\S", "\\p", "\\P"]
            .iter()
            .any(|class| text.starts_with(class))
    };
    let (mut out, mut rest, mut previous, mut in_class) = (String::new(), pattern, "", false);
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
