//! `Content-Disposition`, by its grammar: a kind, and parameters whose names have no case.

use std::fmt::Write;

use encoding_rs::Encoding;
use percent_encoding::{
    AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode,
};

/// All but RFC 8187's `attr-char`, of which these are the usual ones.
const ESCAPED_IN_PARAMETERS: &AsciiSet = &NON_ALPHANUMERIC
    .remove(b'.')
    .remove(b'-')
    .remove(b'_')
    .remove(b'~');

pub(crate) struct Disposition<'h> {
    kind: &'h str,
    parameters: Vec<(&'h str, String)>,
}

impl<'h> Disposition<'h> {
    pub fn parse(header: &'h str) -> Self {
        let (kind, mut rest) = header.split_once(';').unwrap_or((header, ""));
        let mut parameters = Vec::new();
        while let Some((before, after)) = rest.split_once('=') {
            let name = before.rsplit(';').next().unwrap_or(before).trim();
            let (value, after) = value(after.trim_start());
            parameters.push((name, value));
            rest = after;
        }
        Self {
            kind: kind.trim(),
            parameters,
        }
    }

    pub fn attachment(file_name: &str) -> Self {
        let printable = file_name.replace(char::is_control, "_");
        Self {
            kind: "attachment",
            parameters: vec![("filename", printable)],
        }
    }

    /// That of `name*=UTF-8''…` if it can be read, and otherwise that of `name=…`.
    pub fn get(&self, name: &str) -> Option<String> {
        let extended = self.plain(&format!("{name}*")).and_then(extended_value);
        extended.or_else(|| self.plain(name).map(str::to_owned))
    }

    /// A value outside ASCII is written twice: plainly for old clients, and then in full.
    pub fn to_ascii(&self) -> String {
        let mut header = self.kind.to_owned();
        for (name, value) in &self.parameters {
            let extended_name = format!("{}*", name.trim_end_matches('*'));
            if *name == extended_name {
                _ = write!(header, "; {name}={}", utf8_percent_encode(value, CONTROLS));
                continue;
            }
            let plain = value.replace(|letter: char| !letter.is_ascii(), "_");
            let quoted = plain.replace('\\', r"\\").replace('"', r#"\""#);
            _ = write!(header, "; {name}=\"{quoted}\"");
            if !value.is_ascii() && self.plain(&extended_name).is_none() {
                let escaped = utf8_percent_encode(value, ESCAPED_IN_PARAMETERS);
                _ = write!(header, "; {extended_name}=UTF-8''{escaped}");
            }
        }
        header
    }

    fn plain(&self, name: &str) -> Option<&str> {
        let mut parameters = self.parameters.iter();
        let (_, value) = parameters.find(|(own, _)| own.eq_ignore_ascii_case(name))?;
        Some(value)
    }
}

/// The value at the start of the text, and what follows it.
fn value(text: &str) -> (String, &str) {
    let Some(quoted) = text.strip_prefix('"') else {
        let (token, rest) = text.split_once(';').unwrap_or((text, ""));
        return (token.trim_end().to_owned(), rest);
    };
    let mut value = String::new();
    let mut letters = quoted.chars();
    while let Some(letter) = letters.next() {
        let rest = letters.as_str();
        match letter {
            '"' => break,
            // Browsers don't escape a backslash, so before anything else it stands for itself.
            '\\' if rest.starts_with(['"', '\\']) && rest != "\"" => value.extend(letters.next()),
            other => value.push(other),
        }
    }
    (value, letters.as_str())
}

/// `charset'language'escaped`.
fn extended_value(text: &str) -> Option<String> {
    let (charset, rest) = text.split_once('\'')?;
    let (_language, escaped) = rest.split_once('\'')?;
    let bytes: Vec<u8> = percent_decode_str(escaped).collect();
    let encoding = Encoding::for_label(charset.as_bytes())?;
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes)?;
    Some(text.into_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_name_is_found_in_each_spelling() {
        for (header, expected) in [
            (
                r#"form-data; Name="a"; FileName="pier.png""#,
                Some("pier.png"),
            ),
            ("form-data;name=a;filename = pier.png ", Some("pier.png")),
            (r#"form-data; name="a; filename=b""#, None),
            (
                r#"form-data; flag; filename="a;b=\"c\".png""#,
                Some(r#"a;b="c".png"#),
            ),
            (
                r#"form-data; filename="C:\new\a.png""#,
                Some(r"C:\new\a.png"),
            ),
            (r#"form-data; filename="a\""#, Some(r"a\")),
            (
                "form-data; filename=r_k; filename*=utf-8''r%C3%A4k",
                Some("räk"),
            ),
            ("form-data; filename*=ISO-8859-1'sv'r%E4k", Some("räk")),
            (
                "form-data; filename=plain; filename*=nonsense",
                Some("plain"),
            ),
        ] {
            let found = Disposition::parse(header).get("filename");
            assert_eq!(found.as_deref(), expected, "{header}");
        }
    }
}
