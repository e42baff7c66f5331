//! Opens the files of a contract, and finds what a `$ref` points at.

use std::path::{Component, Path, PathBuf};

use indexmap::IndexMap;
use percent_encoding::percent_decode_str;
use typed_arena::Arena;

use crate::Read;
use crate::diagnostic::{Diagnostic, Diagnostics, Source};
use crate::yaml::{self, File, Node, ReadError};

const MOST_REFERENCES_IN_A_ROW: usize = 64;

pub(crate) struct Files<'a> {
    arena: &'a Arena<File>,
    read: Read<'a>,
    /// `None` for a file whose fault is already reported.
    opened: IndexMap<PathBuf, Option<Opened<'a>>>,
    has_long_chain: bool,
}

struct Opened<'a> {
    root: Node<'a>,
    /// The schemas that have an `$id` or an anchor.
    marked: Vec<Node<'a>>,
}

const ANCHORS: [&str; 2] = ["$anchor", "$dynamicAnchor"];

impl<'a> Files<'a> {
    pub fn new(arena: &'a Arena<File>, read: Read<'a>) -> Self {
        Self {
            arena,
            read,
            opened: IndexMap::new(),
            has_long_chain: false,
        }
    }

    pub fn paths(&self) -> Vec<PathBuf> {
        self.opened.keys().cloned().collect()
    }

    pub fn open_root(&mut self, path: &Path, diagnostics: &mut Diagnostics) -> Option<Node<'a>> {
        self.open(normalized(path), diagnostics)
            .unwrap_or_else(|why| {
                diagnostics.push(Diagnostic::unlocated(why));
                None
            })
    }

    /// The object itself, or the one at the end of its chain of `$ref`s.
    pub fn dereference(
        &mut self,
        start: Node<'a>,
        diagnostics: &mut Diagnostics,
    ) -> Option<Node<'a>> {
        self.follow_while(start, diagnostics, |_| true)
    }

    pub fn follow_while(
        &mut self,
        start: Node<'a>,
        diagnostics: &mut Diagnostics,
        may_skip: impl Fn(Node<'a>) -> bool,
    ) -> Option<Node<'a>> {
        let mut chain = vec![start];
        let mut node = start;
        while let Some(reference) = node.get("$ref").filter(|_| may_skip(node)) {
            node = self.resolve(reference, diagnostics)?;
            if chain.iter().any(|earlier| earlier.id() == node.id()) {
                let error =
                    Diagnostic::error(start.span(), "this `$ref` leads only to other `$ref`s");
                diagnostics.push(error.help("one of them must be the definition itself"));
                return None;
            }
            if chain.len() > MOST_REFERENCES_IN_A_ROW {
                // Nearly every link of the chain would say the same.
                if !std::mem::replace(&mut self.has_long_chain, true) || !diagnostics.has_errors() {
                    let message = format!(
                        "this `$ref` starts a chain of more than {MOST_REFERENCES_IN_A_ROW}"
                    );
                    diagnostics.push(
                        Diagnostic::error(start.span(), message)
                            .help("refer to the definition itself"),
                    );
                }
                return None;
            }
            chain.push(node);
        }
        Some(node)
    }

    /// Follows the text of `reference` one step.
    pub fn resolve(
        &mut self,
        reference: Node<'a>,
        diagnostics: &mut Diagnostics,
    ) -> Option<Node<'a>> {
        self.find(reference, diagnostics).unwrap_or_else(|error| {
            diagnostics.push(error);
            None
        })
    }

    /// How many schemas in the contract have this `$dynamicAnchor`.
    pub fn count_dynamic_anchors(&self, name: &str) -> usize {
        self.marked()
            .filter(|node| node.text_of("$dynamicAnchor") == Some(name))
            .count()
    }

    fn find(
        &mut self,
        reference: Node<'a>,
        diagnostics: &mut Diagnostics,
    ) -> Result<Option<Node<'a>>, Diagnostic> {
        let error = |message: String| Diagnostic::error(reference.span(), message);
        let Some(text) = reference.text() else {
            let error = Diagnostic::error(reference.key_span(), "a `$ref` must be text");
            return Err(error.help("put it in quotes: after a space, `#` starts a YAML comment"));
        };
        let (address, fragment) = text.split_once('#').unwrap_or((text, ""));
        let resource = reference
            .ancestors()
            .find(|node| resource_id(*node).is_some());
        let home = self.home_of(reference);
        let bases = if address.is_empty() {
            resource.into_iter().chain([home]).collect()
        } else if let Some(identified) = self.identified(address, resource) {
            vec![identified]
        } else if address.starts_with("//")
            || address
                .split('/')
                .next()
                .is_some_and(|first| first.contains(':'))
        {
            let error = error(format!(
                "`{address}` is remote, and a build never uses the network"
            ));
            return Err(
                error.help("save a copy beside the contract, and refer to it by a relative path")
            );
        } else {
            let folder = home.file.source.path.parent().unwrap_or(Path::new(""));
            let relative = percent_decode_str(address)
                .decode_utf8_lossy()
                .replace('\\', "/");
            let opened = self.open(normalized(&folder.join(relative)), diagnostics);
            let Some(root) =
                opened.map_err(|why| error(why).help("the path is relative to this file"))?
            else {
                return Ok(None);
            };
            vec![root]
        };
        let fragment = percent_decode_str(fragment).decode_utf8_lossy();
        let mut help = String::new();
        for base in bases {
            match self.within(base, &fragment) {
                Ok(node) => return Ok(Some(node)),
                Err(why) => help = why,
            }
        }
        Err(error(format!("`{text}` refers to nothing")).help(help))
    }

    /// The root of the file that a reference is relative to. One in an overlay is as if the
    /// contract had it.
    fn home_of(&self, reference: Node<'a>) -> Node<'a> {
        let own = self.opened.get(&reference.source().path);
        let opened = own.or(self.opened.values().next()).and_then(Option::as_ref);
        opened.map_or(reference.file.root(), |opened| opened.root)
    }

    fn within(&self, base: Node<'a>, fragment: &str) -> Result<Node<'a>, String> {
        if !fragment.is_empty() && !fragment.starts_with('/') {
            let is_anchor = |node: &Node<'_>| {
                ANCHORS
                    .iter()
                    .any(|key| node.text_of(key) == Some(fragment))
            };
            let is_inside = |node: &Node<'_>| node.ancestors().any(|outer| outer.id() == base.id());
            let missing = || {
                format!(
                    "no schema has `$anchor: {fragment}`; a path into the file starts with `#/`"
                )
            };
            return self
                .marked()
                .find(|node| is_anchor(node) && is_inside(node))
                .ok_or_else(missing);
        }
        fragment.split('/').skip(1).try_fold(base, |node, token| {
            let key = token.replace("~1", "/").replace("~0", "~");
            let found = node
                .get(&key)
                .or_else(|| node.items().nth(key.parse().ok()?));
            found.ok_or_else(
                || match nearest(&key, node.entries().map(|(name, _)| name)) {
                    Some(name) => format!("there is no `{key}`; did you mean `{name}`?"),
                    None => format!("there is no `{key}`; define it, or correct the reference"),
                },
            )
        })
    }

    /// The schema whose `$id` is this address, as written or relative to the `$id` around the
    /// reference.
    fn identified(&self, address: &str, resource: Option<Node<'a>>) -> Option<Node<'a>> {
        let folder = resource
            .and_then(resource_id)
            .and_then(|id| id.rsplit_once('/'));
        let absolute =
            folder.map(|(folder, _)| format!("{folder}/{}", address.trim_start_matches("./")));
        self.marked().find(|node| {
            resource_id(*node).is_some_and(|id| id == address || Some(id) == absolute.as_deref())
        })
    }

    fn marked(&self) -> impl Iterator<Item = Node<'a>> {
        self.opened
            .values()
            .flatten()
            .flat_map(|opened| opened.marked.iter().copied())
    }

    fn open(
        &mut self,
        path: PathBuf,
        diagnostics: &mut Diagnostics,
    ) -> Result<Option<Node<'a>>, String> {
        if let Some(opened) = self.opened.get(&path) {
            return Ok(opened.as_ref().map(|opened| opened.root));
        }
        let file = match yaml::read_text(&path, self.read) {
            Ok(text) => yaml::parse(Source::new(&path, text), diagnostics),
            Err(ReadError::Unreadable(why)) => {
                return Err(format!("can't read {}: {why}", path.display()));
            }
            Err(ReadError::Undecodable(diagnostic)) => {
                diagnostics.push(diagnostic);
                None
            }
        };
        let opened = file.map(|file| self.keep(file));
        Ok(self
            .opened
            .entry(path)
            .or_insert(opened)
            .as_ref()
            .map(|opened| opened.root))
    }

    /// Puts a changed file in the place of the one that it was made from, and returns its root.
    pub fn replace(&mut self, file: File) -> Node<'a> {
        let opened = self.keep(file);
        let root = opened.root;
        self.opened
            .insert(root.file.source.path.clone(), Some(opened));
        root
    }

    fn keep(&self, file: File) -> Opened<'a> {
        let file: &'a File = self.arena.alloc(file);
        let is_marked = |node: &Node<'_>| {
            let mut keys = ANCHORS.iter().chain(&["$id"]);
            keys.any(|key| node.text_of(key).is_some())
        };
        Opened {
            root: file.root(),
            marked: file.nodes().filter(is_marked).collect(),
        }
    }
}

fn resource_id(node: Node<'_>) -> Option<&str> {
    node.text_of("$id")
        .map(|id| id.trim_end_matches('#'))
        .filter(|id| !id.starts_with('#'))
}

/// The candidate that `word` is most likely a misspelling of.
pub(crate) fn nearest<'c>(
    word: &str,
    candidates: impl IntoIterator<Item = &'c str>,
) -> Option<&'c str> {
    let allowed = if word.len() < 6 { 1 } else { 2 };
    let word = word.to_lowercase();
    let distances = candidates
        .into_iter()
        .map(|name| (strsim::osa_distance(&word, &name.to_lowercase()), name));
    distances
        .filter(|(distance, _)| *distance <= allowed)
        .min()
        .map(|(_, name)| name)
}

/// Without `.` and `..`, as a URL would be, so that one file has one name.
pub(crate) fn normalized(path: &Path) -> PathBuf {
    let mut result = PathBuf::new();
    for component in path.components() {
        match (component, result.components().next_back()) {
            (Component::CurDir, _) => {}
            (Component::ParentDir, Some(Component::Normal(_))) => drop(result.pop()),
            (other, _) => result.push(other),
        }
    }
    result
}
