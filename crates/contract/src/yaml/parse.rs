//! Builds the tree from the parser's events, with bounds on depth and on what aliases expand to.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use granit_parser::{ErrorKind, Event, Marker, Parser, ScalarStyle, Tag};
use indexmap::IndexMap;

use super::{Data, Entry, File, Kind, json, scalar};
use crate::diagnostic::{Diagnostic, Diagnostics, Source, Span};

pub(crate) const MOST_DEPTH: usize = 128;
/// Counted in values. A long string counts as one value for each 16 bytes.
const MOST_ALIASED_VALUES: usize = 1_000_000;

pub(crate) fn parse(source: Arc<Source>, diagnostics: &mut Diagnostics) -> Option<File> {
    let mut builder = Builder {
        source: &source,
        diagnostics,
        nodes: Vec::new(),
        extents: Vec::new(),
        open: Vec::new(),
        anchors: HashMap::new(),
        aliased_values: 0,
        root: None,
    };
    match builder.run() {
        Ok(root) => {
            let nodes = builder.nodes;
            Some(File {
                source,
                nodes,
                root,
            })
        }
        Err(diagnostic) => {
            diagnostics.push(diagnostic);
            None
        }
    }
}

struct Builder<'a> {
    source: &'a Arc<Source>,
    diagnostics: &'a mut Diagnostics,
    nodes: Vec<Data>,
    extents: Vec<Extent>,
    open: Vec<Open>,
    anchors: HashMap<usize, usize>,
    aliased_values: usize,
    root: Option<usize>,
}

/// How large a node is once its aliases are expanded.
#[derive(Clone, Copy)]
struct Extent {
    values: usize,
    depth: usize,
}

struct Open {
    node: usize,
    anchor: usize,
    key: Option<usize>,
    merges: Vec<usize>,
}

impl Builder<'_> {
    fn run(&mut self) -> Result<usize, Diagnostic> {
        let source = self.source;
        if let Some(at) = json::first_comment(&source.text) {
            let error = self.error(at..at + 2, "this is a comment, which JSON does not have");
            return Err(error.help(
                "remove it, or write the contract in YAML, where a comment starts with `#`",
            ));
        }

        // The parser reads ahead, so it may meet deep nesting before `check_depth` does.
        let options = granit_parser::options! { flow_nesting_limit: MOST_DEPTH };
        for parsed in Parser::new_from_str_with_options(&source.text, options) {
            let (event, span) = parsed.map_err(|error| {
                let at = offset(*error.marker());
                match error.kind() {
                    ErrorKind::RecursionLimitExceeded => self.too_deep(at),
                    _ => self.no_break_space(at).unwrap_or_else(|| {
                        self.error(
                            at..at + 1,
                            format!("this is not valid YAML or JSON: {}", error.info()),
                        )
                    }),
                }
            })?;
            self.handle(event, offset(span.start)..offset(span.end))?;
        }
        self.root
            .ok_or_else(|| Diagnostic::unlocated(format!("{} is empty", source.path.display())))
    }

    fn handle(&mut self, event: Event<'_>, range: Range<usize>) -> Result<(), Diagnostic> {
        match event {
            Event::Scalar {
                value: text,
                style,
                anchor_id: anchor,
                tag,
                ..
            } => {
                let is_string = self.forces_string(tag.as_deref(), &range)?
                    || !matches!(style, ScalarStyle::Plain { .. });
                let value = if is_string {
                    None
                } else {
                    scalar::typed(&text)
                };
                let node = self.add(
                    Kind::Scalar {
                        text: text.into_owned(),
                        value,
                    },
                    range.clone(),
                );
                self.anchors.insert(anchor, node);
                self.attach(node, range)
            }
            Event::SequenceStart {
                anchor_id: anchor,
                tag,
                ..
            } => self.open(Kind::List(Vec::new()), anchor, tag.as_deref(), range),
            Event::MappingStart {
                anchor_id: anchor,
                tag,
                ..
            } => self.open(Kind::Map(IndexMap::new()), anchor, tag.as_deref(), range),
            Event::SequenceEnd { .. } | Event::MappingEnd { .. } => self.close(range),
            Event::Alias {
                anchor_id: anchor, ..
            } => {
                let inside = || {
                    self.error(range.clone(), "this alias is inside its own anchor")
                        .help("use `$ref` for recursion")
                };
                let node = *self.anchors.get(&anchor).ok_or_else(inside)?;
                self.aliased_values += self.extents[node].values;
                if self.aliased_values > MOST_ALIASED_VALUES {
                    let message = format!(
                        "aliases expand this file by more than {MOST_ALIASED_VALUES} values"
                    );
                    return Err(self
                        .error(range, message)
                        .help("share large parts with `$ref`"));
                }
                self.attach(node, range)
            }
            _ => Ok(()),
        }
    }

    fn forces_string(&self, tag: Option<&Tag>, range: &Range<usize>) -> Result<bool, Diagnostic> {
        match tag {
            None => Ok(false),
            Some(tag) if tag.is_yaml_core_schema() => {
                Ok(!matches!(tag.suffix(), "int" | "float" | "bool" | "null"))
            }
            Some(tag) if tag.original() == "!" => Ok(true),
            Some(tag) => {
                let message = format!(
                    "the YAML tag `{}` has no meaning in OpenAPI",
                    tag.original()
                );
                Err(self
                    .error(range.clone(), message)
                    .help("write the value itself, or refer to it with `$ref`"))
            }
        }
    }

    fn open(
        &mut self,
        kind: Kind,
        anchor: usize,
        tag: Option<&Tag>,
        range: Range<usize>,
    ) -> Result<(), Diagnostic> {
        self.forces_string(tag, &range)?;
        self.check_depth(1, &range)?;
        let node = self.add(kind, range);
        self.open.push(Open {
            node,
            anchor,
            key: None,
            merges: Vec::new(),
        });
        Ok(())
    }

    fn close(&mut self, range: Range<usize>) -> Result<(), Diagnostic> {
        let Some(Open {
            node,
            anchor,
            merges,
            ..
        }) = self.open.pop()
        else {
            return Ok(());
        };
        self.nodes[node].range.end = range.end;
        for merged in merges {
            self.merge(node, merged)?;
        }
        self.anchors.insert(anchor, node);
        self.attach(node, self.nodes[node].range.clone())
    }

    /// The map's own keys win over merged ones, and earlier merges over later.
    fn merge(&mut self, node: usize, merged: usize) -> Result<(), Diagnostic> {
        let sources = match &self.nodes[merged].kind {
            Kind::List(items) => items.clone(),
            _ => vec![merged],
        };
        for source in sources {
            let Kind::Map(entries) = &self.nodes[source].kind else {
                return Err(
                    self.error(self.nodes[source].range.clone(), "`<<` can only merge maps")
                );
            };
            for (key, entry) in entries.clone() {
                if let Kind::Map(own) = &mut self.nodes[node].kind {
                    own.entry(key).or_insert(entry);
                }
            }
        }
        Ok(())
    }

    fn attach(&mut self, node: usize, range: Range<usize>) -> Result<(), Diagnostic> {
        let extent = self.extents[node];
        self.check_depth(extent.depth, &range)?;
        let Some(open) = self.open.last_mut() else {
            return self.finish_document(node, range);
        };
        let parent = open.node;
        self.extents[parent].values += extent.values;
        self.extents[parent].depth = self.extents[parent].depth.max(extent.depth + 1);
        let key = open.key.take();
        if let Kind::List(items) = &mut self.nodes[parent].kind {
            items.push(node);
        } else if let Some(key) = key {
            self.insert(parent, Entry { key, value: node })?;
        } else {
            open.key = Some(node);
            return Ok(());
        }
        if self.nodes[node].parent.is_none() {
            (self.nodes[node].parent, self.nodes[node].key) = (Some(parent), key);
        }
        Ok(())
    }

    fn insert(&mut self, map: usize, entry: Entry) -> Result<(), Diagnostic> {
        let key_range = self.nodes[entry.key].range.clone();
        let Kind::Scalar { text: name, .. } = &self.nodes[entry.key].kind else {
            let error = self.error(key_range, "a key must be text");
            return Err(error.help("put quotes around text that starts with `{` or `[`"));
        };
        let name = name.clone();
        if let (Some("<<"), Some(open)) = (
            self.source.text.get(key_range.clone()),
            self.open.last_mut(),
        ) {
            open.merges.push(entry.value);
        } else if let Kind::Map(entries) = &mut self.nodes[map].kind
            && let Some(first) = entries.insert(name.clone(), entry)
        {
            let first = Span::new(self.source, self.nodes[first.key].range.clone());
            let error = self.error(key_range, format!("the key `{name}` is given twice"));
            self.diagnostics
                .push(error.help(format!("merge this one into the first, at {first}")));
        }
        Ok(())
    }

    fn finish_document(&mut self, node: usize, range: Range<usize>) -> Result<(), Diagnostic> {
        let is_empty = matches!(
            self.nodes[node].kind,
            Kind::Scalar {
                value: Some(serde_json::Value::Null),
                ..
            }
        );
        if !is_empty && self.root.replace(node).is_some() {
            return Err(self
                .error(range, "this is a second YAML document")
                .help("keep one document in each file"));
        }
        Ok(())
    }

    fn check_depth(&self, added: usize, range: &Range<usize>) -> Result<(), Diagnostic> {
        if self.open.len() + added <= MOST_DEPTH {
            Ok(())
        } else {
            Err(self.too_deep(range.start))
        }
    }

    /// Text that is pasted from a web page has these in place of spaces. The parser fails on that
    /// line or the next.
    fn no_break_space(&self, failure: usize) -> Option<Diagnostic> {
        const NO_BREAK_SPACE: char = '\u{A0}';
        let text = self.source.text.as_str();
        let (before, after) = text.split_at(text.floor_char_boundary(failure));
        let start = before
            .rmatch_indices('\n')
            .nth(1)
            .map_or(0, |(at, _)| at + 1);
        let end = before.len() + after.find('\n').unwrap_or(after.len());

        let stands_for_a_space = |at: &usize| {
            let leading = text[..*at].trim_end_matches(' ');
            leading.is_empty() || leading.ends_with('\n') || text[..*at].ends_with([':', '-'])
        };
        let at = text[start..end]
            .match_indices(NO_BREAK_SPACE)
            .map(|(at, _)| start + at)
            .find(stands_for_a_space)?;
        let message = "this is a no-break space (U+00A0), which YAML does not take for a space";
        Some(
            self.error(at..at + NO_BREAK_SPACE.len_utf8(), message)
                .help("type a plain space in its place"),
        )
    }

    fn too_deep(&self, at: usize) -> Diagnostic {
        let error = self.error(
            at..at + 1,
            format!("this is nested more than {MOST_DEPTH} levels deep"),
        );
        error.help("move inner schemas to `components`, and refer to them with `$ref`")
    }

    fn add(&mut self, kind: Kind, range: Range<usize>) -> usize {
        self.extents.push(match &kind {
            Kind::Scalar { text, .. } => Extent {
                values: 1 + text.len() / 16,
                depth: 0,
            },
            _ => Extent {
                values: 1,
                depth: 1,
            },
        });
        self.nodes.push(Data {
            kind,
            range,
            parent: None,
            key: None,
            written_in: None,
        });
        self.nodes.len() - 1
    }

    fn error(&self, range: Range<usize>, message: impl Into<String>) -> Diagnostic {
        Diagnostic::error(Span::new(self.source, range), message)
    }
}

fn offset(marker: Marker) -> usize {
    marker.byte_offset().unwrap_or(marker.index())
}
