//! The files as they will be. Nothing is written until every one is planned.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use crate::outcome::{Outcome, file_error};

const BYTE_ORDER_MARK: &str = "\u{feff}";

#[derive(Default)]
pub struct Edits(BTreeMap<PathBuf, Edit>);

struct Edit {
    /// As it is saved. `None` for a new file.
    old: Option<String>,
    /// With no byte order mark, and with LF.
    new: String,
}

impl Edits {
    /// A file's text with the edits so far, with no byte order mark, and with LF if it has CRLF.
    pub fn read(&self, path: &Path) -> Outcome<String> {
        match self.0.get(path) {
            Some(edit) => Ok(edit.new.clone()),
            None => saved(path).map(|text| plain(&text)),
        }
    }

    pub fn planned(&self, path: &Path) -> Option<&str> {
        self.0.get(path).map(|edit| edit.new.as_str())
    }

    pub fn exists(&self, path: &Path) -> bool {
        self.0.contains_key(path) || path.symlink_metadata().is_ok()
    }

    pub fn put(&mut self, path: &Path, new: String) -> Outcome {
        let old = path
            .symlink_metadata()
            .is_ok()
            .then(|| saved(path))
            .transpose()?;
        if old.as_deref().map(plain).as_ref() != Some(&new) {
            self.0.insert(path.to_owned(), Edit { old, new });
        }
        Ok(())
    }

    pub fn paths(&self) -> impl Iterator<Item = &PathBuf> {
        self.0.keys()
    }

    pub fn write(&self) -> Outcome {
        for (path, edit) in &self.0 {
            replace(path, &edit.as_it_was_saved())
                .map_err(|error| file_error("write", path, error))?;
        }
        Ok(())
    }

    /// As a diff.
    pub fn shown(&self) -> String {
        let mut text = String::new();
        for (path, edit) in &self.0 {
            text += &format!("+++ {}\n", path.display());
            let old = plain(edit.old.as_deref().unwrap_or_default());
            let diff = similar::TextDiff::from_lines(old.as_str(), edit.new.as_str());
            text += &format!("{}\n", diff.unified_diff().context_radius(1));
        }
        text
    }
}

impl Edit {
    fn as_it_was_saved(&self) -> String {
        let old = self.old.as_deref().unwrap_or_default();
        let mark = if old.starts_with(BYTE_ORDER_MARK) {
            BYTE_ORDER_MARK
        } else {
            ""
        };
        let end_of_line = if has_crlf(old) { "\r\n" } else { "\n" };
        format!("{mark}{}", self.new.replace('\n', end_of_line))
    }
}

fn saved(path: &Path) -> Outcome<String> {
    fs::read_to_string(path).map_err(|error| file_error("read", path, error))
}

fn has_crlf(text: &str) -> bool {
    text.contains("\r\n") && text.matches("\r\n").count() == text.matches('\n').count()
}

fn plain(text: &str) -> String {
    let text = text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text);
    if has_crlf(text) {
        text.replace("\r\n", "\n")
    } else {
        text.to_owned()
    }
}

/// A full disk must not leave half of a user's file.
fn replace(path: &Path, text: &str) -> std::io::Result<()> {
    let Ok(path) = path.canonicalize() else {
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        return fs::File::create_new(path)?.write_all(text.as_bytes());
    };
    let mut new = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(Path::new(".")))?;
    new.write_all(text.as_bytes())?;
    new.as_file()
        .set_permissions(path.metadata()?.permissions())?;
    new.persist(path)?;
    Ok(())
}
