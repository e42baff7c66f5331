//! Errors and warnings that point into a contract.

use std::collections::HashSet;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use annotate_snippets::{AnnotationKind, Renderer, Snippet};
use indexmap::IndexMap;

const MOST_EXCERPT_LINES: usize = 4;
/// A published contract may have hundreds of one kind, which would bury the others.
const MOST_LIKE_WARNINGS: usize = 3;

pub(crate) struct Source {
    pub path: PathBuf,
    pub text: String,
    line_starts: Vec<usize>,
}

impl Source {
    pub fn new(path: &Path, text: String) -> Arc<Self> {
        let line_starts = [0]
            .into_iter()
            .chain(text.match_indices('\n').map(|(at, _)| at + 1))
            .collect();
        Arc::new(Self {
            path: path.to_owned(),
            text,
            line_starts,
        })
    }

    /// Counted from 1.
    fn line_of(&self, offset: usize) -> usize {
        self.line_starts.partition_point(|start| *start <= offset)
    }
}

/// A stretch of one file.
#[derive(Clone)]
pub struct Span {
    source: Arc<Source>,
    range: Range<usize>,
}

impl Span {
    pub(crate) fn new(source: &Arc<Source>, range: Range<usize>) -> Self {
        let start = source.text.floor_char_boundary(range.start);
        let end = source.text.ceil_char_boundary(range.end.max(start));
        Self {
            source: Arc::clone(source),
            range: start..end,
        }
    }

    /// One whole line, counted from 1, of a file that is no contract.
    pub fn of_line(path: &Path, text: String, line: usize) -> Self {
        let source = Source::new(path, text);
        let start_of = |index: usize| {
            source
                .line_starts
                .get(index)
                .copied()
                .unwrap_or(source.text.len())
        };
        Self::new(&source, start_of(line.saturating_sub(1))..start_of(line))
    }

    pub fn file(&self) -> &Path {
        &self.source.path
    }

    pub fn line(&self) -> usize {
        self.source.line_of(self.range.start)
    }

    pub(crate) fn text(&self) -> &str {
        &self.source.text[self.range.clone()]
    }

    /// A part of this span, by offsets into its text.
    pub(crate) fn part(&self, part: Range<usize>) -> Self {
        Self::new(
            &self.source,
            self.range.start + part.start..self.range.start + part.end,
        )
    }
}

/// `file:line`.
impl fmt::Display for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file().display(), self.line())
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    Error,
    Warning,
    Note,
}

#[derive(Debug, Clone)]
pub struct Diagnostic {
    pub level: Level,
    pub message: String,
    help: Option<String>,
    span: Option<Span>,
}

impl Diagnostic {
    pub fn error(span: Span, message: impl Into<String>) -> Self {
        Self {
            span: Some(span),
            ..Self::unlocated(message)
        }
    }

    pub fn warning(span: Span, message: impl Into<String>) -> Self {
        Self {
            level: Level::Warning,
            ..Self::error(span, message)
        }
    }

    /// Where edition 1 hands a handler less than was sent. The way out is in the message, since
    /// cargo shows no more.
    pub fn of_edition_1(span: Span, fault: &str) -> Self {
        Self::warning(span, format!("{fault}: put `edition: 2` in sestina.yaml"))
    }

    pub fn note(span: Span, message: impl Into<String>) -> Self {
        Self {
            level: Level::Note,
            ..Self::error(span, message)
        }
    }

    /// An error about a whole file, which the message must name.
    pub fn unlocated(message: impl Into<String>) -> Self {
        Self {
            level: Level::Error,
            message: message.into(),
            help: None,
            span: None,
        }
    }

    pub fn help(self, help: impl Into<String>) -> Self {
        Self {
            help: Some(help.into()),
            ..self
        }
    }

    /// The place and the message on one line, whatever the contract's text holds.
    pub fn brief(&self) -> String {
        let place = self
            .span
            .as_ref()
            .map(|span| format!("{span}: "))
            .unwrap_or_default();
        format!("{place}{}", self.message).replace(char::is_control, " ")
    }

    pub(crate) fn span(&self) -> Option<&Span> {
        self.span.as_ref()
    }

    fn position(&self) -> Option<(&Path, usize)> {
        self.span
            .as_ref()
            .map(|span| (span.source.path.as_path(), span.range.start))
    }
}

/// The whole text, with an excerpt.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let level = match self.level {
            Level::Error => annotate_snippets::Level::ERROR,
            Level::Warning => annotate_snippets::Level::WARNING,
            Level::Note => annotate_snippets::Level::NOTE,
        };
        let help = self.help.as_ref().map(|help| {
            annotate_snippets::Level::HELP.message(help.replace(char::is_control, " "))
        });
        let group = level
            .primary_title(&self.message)
            .elements(self.span.as_ref().map(excerpt))
            .elements(help);
        f.write_str(&Renderer::plain().render(&[group]))
    }
}

fn excerpt(span: &Span) -> Snippet<'_, annotate_snippets::Annotation<'_>> {
    let Source {
        path,
        text,
        line_starts,
    } = &*span.source;
    let first_line = span.source.line_of(span.range.start);
    let start = line_starts[first_line - 1];
    let end = line_starts
        .get(first_line - 1 + MOST_EXCERPT_LINES)
        .copied()
        .unwrap_or(text.len());
    let marked = text[span.range.start..span.range.end.min(end)]
        .trim_end()
        .len();
    let from = span.range.start - start;
    Snippet::source(&text[start..end])
        .line_start(first_line)
        .path(path.display().to_string())
        .annotation(AnnotationKind::Primary.span(from..from + marked))
}

/// Each mistake once, however many references lead to it.
#[derive(Debug, Default)]
pub struct Diagnostics {
    found: Vec<Diagnostic>,
    seen: HashSet<(String, Option<usize>)>,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        if self.seen.insert((
            diagnostic.brief(),
            diagnostic.position().map(|(_, offset)| offset),
        )) {
            self.found.push(diagnostic);
        }
    }

    pub fn has_errors(&self) -> bool {
        self.count(Level::Error) > 0
    }

    pub fn count(&self, level: Level) -> usize {
        self.found
            .iter()
            .filter(|diagnostic| diagnostic.level == level)
            .count()
    }

    /// In the order of the files.
    pub fn of_level(&self, level: Level) -> Vec<&Diagnostic> {
        let mut chosen: Vec<_> = self
            .found
            .iter()
            .filter(|diagnostic| diagnostic.level == level)
            .collect();
        chosen.sort_by_key(|diagnostic| diagnostic.position());
        chosen
    }
}

/// Warnings, then errors, so that the errors are what is left on the screen. Notes are left out.
impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for alike in by_kind(self.of_level(Level::Warning)) {
            let (shown, rest) = alike.split_at(alike.len().min(MOST_LIKE_WARNINGS));
            shown
                .iter()
                .try_for_each(|warning| write!(f, "{warning}\n\n"))?;
            if let Some(next) = rest.first() {
                write!(
                    f,
                    "note: {} more like this, from {}\n\n",
                    rest.len(),
                    next.brief()
                )?;
            }
        }
        self.of_level(Level::Error)
            .into_iter()
            .try_for_each(|error| write!(f, "{error}\n\n"))
    }
}

/// Groups the diagnostics that differ only in the names that they quote.
fn by_kind(diagnostics: Vec<&Diagnostic>) -> impl Iterator<Item = Vec<&Diagnostic>> {
    let mut kinds: IndexMap<String, Vec<&Diagnostic>> = IndexMap::new();
    for diagnostic in diagnostics {
        let unquoted = diagnostic.message.split('`').step_by(2).collect();
        kinds.entry(unquoted).or_default().push(diagnostic);
    }
    kinds.into_values()
}
