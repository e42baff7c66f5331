//! Variables from a `.env` file, for development.

use std::io::ErrorKind;
use std::path::Path;

use super::Settings;
use crate::base::start_error::StartError;

impl Settings {
    /// Sets each variable of a `.env` file that is not set already. A file that is not there is no
    /// error. Call it first in `main`, before any thread is started.
    ///
    /// # Errors
    /// With the number of a line that can't be read, and never with its text.
    pub fn read_env_file(path: impl AsRef<Path>) -> Result<(), StartError> {
        let path = path.as_ref();
        let refuse = |why: String| StartError::new(format!("{}: {why}", path.display()));
        let text = match std::fs::read_to_string(path) {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(()),
            read => read.map_err(|error| refuse(error.to_string()))?,
        };
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        check(&text).map_err(refuse)?;
        dotenvy::from_read(text.as_bytes()).map_err(|_| refuse("it can't be read".to_owned()))
    }
}

fn check(text: &str) -> Result<(), String> {
    let line_at = |offset: usize| text[..offset].matches('\n').count() + 1;
    if let Some(offset) = text.find('\0') {
        return Err(format!("line {} has a NUL character", line_at(offset)));
    }
    if let Some(Err(error)) = dotenvy::from_read_iter(text.as_bytes()).find(Result::is_err) {
        let offset = match &error {
            dotenvy::Error::LineParse(part, _) => text.find(part.trim()),
            _ => None,
        };
        let place = offset.map_or("a line".to_owned(), |offset| {
            format!("line {}", line_at(offset))
        });
        return Err(format!(
            "{place} is not NAME=value. A value with spaces needs quotes"
        ));
    }
    match text.lines().position(loses_text) {
        Some(index) => Err(format!(
            "line {} has a `$` that would be taken for a variable: put the value in single quotes, or write ${{NAME}}",
            index + 1
        )),
        None => Ok(()),
    }
}

/// In `PASSWORD=ab$cd`, the `$cd` would silently become nothing.
fn loses_text(line: &str) -> bool {
    let Some((name, value)) = line.split_once('=') else {
        return false;
    };
    let value = value.split(" #").next().unwrap_or_default().trim();
    let is_literal = name.trim_start().starts_with('#') || value.starts_with('\'');
    !is_literal && value.replace("\\$", "").replace("${", "").contains('$')
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fault_is_located_and_its_value_is_not_told() {
        assert_eq!(check("# costs $5=x\nA='ab$cd'\nB=\"${A} b\" # $\n"), Ok(()));
        for text in [
            "A=1\nB=s3cret$cd\n",
            "A=1\nB=s3cret phrase\n",
            "A=1\nB=s3cret\0\n",
        ] {
            let error = check(text).unwrap_err();
            assert!(
                error.starts_with("line 2 ") && !error.contains("s3cret"),
                "{error}"
            );
        }
    }
}
