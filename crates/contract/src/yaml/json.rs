//! JSON is read by the YAML parser. These are the places where the two differ.

use std::fmt::Write;

/// YAML in flow style starts with `{` too, but seldom with a quoted key.
fn is_json(text: &str) -> bool {
    let text = text.trim_start();
    let inside = text.strip_prefix('{').map(str::trim_start);
    opens_comment(text)
        || inside.is_some_and(|inside| inside.starts_with('"') || opens_comment(inside))
}

fn opens_comment(text: &str) -> bool {
    text.starts_with("//") || text.starts_with("/*")
}

/// Where the first comment starts. To YAML it would be a part of the next key, whose value would be
/// lost.
pub(super) fn first_comment(text: &str) -> Option<usize> {
    if !is_json(text) {
        return None;
    }
    let mut is_in_string = false;
    let mut letters = text.char_indices();
    while let Some((at, letter)) = letters.next() {
        match letter {
            '"' => is_in_string = !is_in_string,
            '\\' => drop(letters.next()),
            '/' if !is_in_string && opens_comment(&text[at..]) && !text[..at].ends_with(':') => {
                return Some(at);
            }
            _ => {}
        }
    }
    None
}

/// JSON's strings may hold some control characters that YAML takes only as escapes.
pub(super) fn with_controls_escaped(text: String) -> String {
    let is_refused = |letter: char| matches!(letter, '\u{7F}'..='\u{9F}' | '\u{FFFE}' | '\u{FFFF}');
    if !is_json(&text) || !text.contains(is_refused) {
        return text;
    }
    let mut escaped = String::new();
    for letter in text.chars() {
        if is_refused(letter) {
            // Writing to a string can't fail.
            let _ = write!(escaped, "\\u{:04X}", u32::from(letter));
        } else {
            escaped.push(letter);
        }
    }
    escaped
}
