//! A contract's prose as rustdoc. It stays text: no doctest, and no HTML.

use proc_macro2::TokenStream;
use quote::quote;

pub(super) fn docs(text: &str) -> TokenStream {
    let lines = lines(text).into_iter().map(|line| {
        if line.is_empty() {
            line
        } else {
            format!(" {line}")
        }
    });
    quote!(#(#[doc = #lines])*)
}

/// rustc refuses these even in comments and raw strings, since they can make code read differently
/// than it runs.
pub(super) fn changes_direction(letter: char) -> bool {
    matches!(letter, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

fn lines(text: &str) -> Vec<String> {
    let mut in_fence = false;
    let mut lines = Vec::new();
    for line in text.trim().lines() {
        let line = line.replace(
            |letter: char| letter.is_control() || changes_direction(letter),
            " ",
        );
        lines.push(
            if ["```", "~~~"]
                .iter()
                .any(|fence| line.trim_start().starts_with(fence))
            {
                in_fence = !in_fence;
                if in_fence { "```text" } else { "```" }.to_owned()
            } else if in_fence {
                line.trim_end().to_owned()
            } else {
                prose(&line)
            },
        );
    }
    lines.extend(in_fence.then(|| "```".to_owned()));
    lines
}

/// Four spaces or a fence inside a quote would start a code block, and rustdoc would run it.
fn prose(line: &str) -> String {
    let indent = if line.starts_with("  ") && !line.trim().is_empty() {
        "  "
    } else {
        ""
    };
    let mut words = line.split_whitespace().collect::<Vec<_>>().join(" ");
    while words.contains("```") || words.contains("~~~") {
        words = words.replace("```", "`").replace("~~~", "~");
    }
    // Outside a code span, `<` could open a tag. Only single backticks that pair up are sure to
    // make spans.
    let has_spans = words.matches('`').count().is_multiple_of(2)
        && !words.contains("``")
        && !words.contains("\\`");
    let escaped = |(index, part): (usize, &str)| {
        if has_spans && index % 2 == 1 {
            part.to_owned()
        } else {
            part.replace('<', "&lt;")
        }
    };
    format!(
        "{indent}{}",
        words
            .split('`')
            .enumerate()
            .map(escaped)
            .collect::<Vec<_>>()
            .join("`")
    )
}

#[cfg(test)]
mod tests {
    #[test]
    fn prose_makes_no_doctest_and_no_html() {
        let text = "Use `a<b`, not <script>.\n\n    panic!()\n> ```rust\n~~~rust\npanic!()\u{202E}";
        let expected = [
            "Use `a<b`, not &lt;script>.",
            "",
            "  panic!()",
            "> `rust",
            "```text",
            "panic!()",
            "```",
        ];
        assert_eq!(super::lines(text), expected);
    }
}
