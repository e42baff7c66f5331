//! A Rust file of the user's, and insertions into it.

use std::ops::Range;
use std::path::{Path, PathBuf};

use quote::ToTokens;

use super::edits::Edits;
use crate::outcome::{Outcome, file_error};
use crate::rustfmt;

pub struct Source {
    pub path: PathBuf,
    pub text: String,
    pub syntax: syn::File,
}

/// What takes the place of some bytes, which are usually none.
pub type Splice = (Range<usize>, String);

impl Source {
    pub fn read(path: &Path, edits: &Edits) -> Outcome<Self> {
        Self::parse(path, edits.read(path)?)
    }

    pub fn parse(path: &Path, text: String) -> Outcome<Self> {
        let unreadable = |error: syn::Error| {
            file_error(
                "read",
                path,
                format!("line {}: {error}", error.span().start().line),
            )
        };
        Ok(Self {
            path: path.to_owned(),
            syntax: syn::parse_str(&text).map_err(unreadable)?,
            text,
        })
    }

    /// Every file under src/ that has this text.
    pub fn all_with(text: &str, edits: &Edits) -> Outcome<Vec<Self>> {
        let root = Path::new("src");
        let files = sestina_build::migrations::files_below(root)
            .map_err(|error| file_error("read", root, error))?;
        let mut found = Vec::new();
        for path in files
            .iter()
            .filter(|file| file.ends_with(".rs"))
            .map(|file| root.join(file))
        {
            let code = edits.read(&path)?;
            if code.contains(text) {
                found.push(Self::parse(&path, code)?);
            }
        }
        Ok(found)
    }

    pub fn function(&self, name: &str) -> Option<&syn::ItemFn> {
        self.syntax.items.iter().find_map(|item| match item {
            syn::Item::Fn(function) if function.sig.ident == name => Some(function),
            _ => None,
        })
    }

    /// A file that rustfmt had laid out is laid out again. Any other keeps its layout.
    pub fn plan(&self, mut splices: Vec<Splice>, edits: &mut Edits) -> Outcome {
        if splices.is_empty() {
            return Ok(());
        }
        // From the end, so that the places stay right. Of two at one place, the first stays first.
        splices.sort_by_key(|(range, _)| range.start);
        let mut text = self.text.clone();
        for (range, new) in splices.into_iter().rev() {
            text.replace_range(range, &new);
        }

        let was_tidy = !edits.exists(&self.path)
            || rustfmt::formatted(&self.text).is_some_and(|tidy| tidy == self.text);
        let tidy = was_tidy.then(|| rustfmt::formatted(&text)).flatten();
        edits.put(&self.path, tidy.unwrap_or(text))
    }

    pub fn at_end(&self, code: &str) -> Splice {
        let code = rustfmt::formatted(code).unwrap_or_else(|| format!("{code}\n"));
        at(self.text.len(), format!("\n{code}"))
    }

    /// After the line that this byte is in.
    pub fn after_line(&self, place: usize, lines: String) -> Splice {
        match self.text[place..].find('\n') {
            Some(end) => at(place + end + 1, lines),
            None => at(self.text.len(), format!("\n{lines}")),
        }
    }
}

pub fn at(place: usize, new: String) -> Splice {
    (place..place, new)
}

pub fn bytes_of(node: &impl ToTokens) -> Range<usize> {
    let mut spans = node
        .to_token_stream()
        .into_iter()
        .map(|token| token.span().byte_range());
    let first = spans.next().unwrap_or_default();
    first.start..spans.last().map_or(first.end, |last| last.end)
}

/// Its tokens, with no white space.
pub fn compact(node: &impl ToTokens) -> String {
    node.to_token_stream().to_string().replace(' ', "")
}
