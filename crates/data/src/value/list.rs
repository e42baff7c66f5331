//! PostgreSQL's arrays. One is sent as a parameter of text, which a cast turns into an array of any
//! type.

use std::fmt::Write;

use super::{Cell, to_microseconds};

pub(super) fn literal(items: &[Cell]) -> String {
    let quoted = |item: &Cell| match item_text(item) {
        Some(text) => format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"")),
        None => "NULL".to_owned(),
    };
    format!(
        "{{{}}}",
        items.iter().map(quoted).collect::<Vec<_>>().join(",")
    )
}

fn item_text(item: &Cell) -> Option<String> {
    match item {
        Cell::Decimal(number) => Some(number.to_string()),
        Cell::Instant(time) => Cell::Instant(to_microseconds(*time)).to_text(),
        Cell::DateTime(time) => Cell::DateTime(to_microseconds(*time)).to_text(),
        Cell::Time(time) => Cell::Time(to_microseconds(*time)).to_text(),
        Cell::Bytes(bytes) => bytes.iter().try_fold("\\x".to_owned(), |mut text, byte| {
            write!(text, "{byte:02x}").ok()?;
            Some(text)
        }),
        other => other.to_text(),
    }
}
