//! `${name}` in a script, which is replaced everywhere, also in strings and comments.

/// A placeholder that was given no value.
#[derive(Debug, PartialEq, Eq)]
pub struct Unset {
    pub name: String,
    /// Counted from 1.
    pub line: usize,
}

/// Returns the text, in which a placeholder with no value stays as it is, and a list of those.
pub fn replace_placeholders(
    text: &str,
    value_of: &dyn Fn(&str) -> Option<String>,
) -> (String, Vec<Unset>) {
    let mut replaced = String::with_capacity(text.len());
    let mut unset = Vec::new();
    for (index, line) in text.split_inclusive('\n').enumerate() {
        let mut rest = line;
        while let Some((before, after)) = rest.split_once("${")
            && let Some((name, following)) = after.split_once('}')
        {
            // `$${"a": 1}$$` is JSON in PostgreSQL's dollar quotes.
            if before.ends_with('$') {
                replaced.push_str(&rest[..before.len() + "${".len()]);
                rest = after;
                continue;
            }
            let value = value_of(name).unwrap_or_else(|| {
                unset.push(Unset {
                    name: name.to_owned(),
                    line: index + 1,
                });
                format!("${{{name}}}")
            });
            replaced.push_str(before);
            replaced.push_str(&value);
            rest = following;
        }
        replaced.push_str(rest);
    }
    (replaced, unset)
}
