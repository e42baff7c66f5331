//! Matches paths against OpenAPI templates, which poem's router misreads (`/f/{name}.{ext}`, `/a/{id}:cancel`).

use std::collections::BTreeSet;
use std::ops::Range;

use foldhash::HashMap;
use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use sestina_table::{Piece, Template};

use crate::decode::{Escaping, Pairs, split_at_byte};

/// What a client must percent-encode in a path, besides everything outside ASCII.
const ENCODED_IN_PATHS: &AsciiSet = &CONTROLS.add(b' ').add(b'"').add(b'<').add(b'>').add(b'`');

/// A tree of segments. A literal is tried before a parameter, and more literal text before less.
pub(crate) struct Router<T> {
    literals: HashMap<String, Router<T>>,
    /// A pattern is the literal text before, between and after a segment's parameters.
    patterns: Vec<(Vec<String>, Router<T>)>,
    routes: Vec<Route<T>>,
}

struct Route<T> {
    method: String,
    query: Vec<(String, Option<String>)>,
    target: T,
}

pub(crate) enum Match<'r, T> {
    /// With where each of its parameters is in the path.
    Found(&'r T, Vec<Range<usize>>),
    WrongMethod(BTreeSet<&'r str>),
    NotFound,
}

impl<T> Default for Router<T> {
    fn default() -> Self {
        Self {
            literals: HashMap::default(),
            patterns: Vec::new(),
            routes: Vec::new(),
        }
    }
}

impl<T> Router<T> {
    /// Returns the target that has this route already, if one does. That one stays.
    pub fn insert(&mut self, method: &str, template: Template, target: T) -> Option<&T> {
        let node = template
            .segments
            .iter()
            .fold(self, |node, segment| node.child(segment));
        if let Some(taken) = node
            .routes
            .iter()
            .position(|route| route.method == method && route.query == template.query)
        {
            return Some(&node.routes[taken].target);
        }
        node.routes.push(Route {
            method: method.to_owned(),
            query: template.query,
            target,
        });
        node.routes
            .sort_by_key(|route| std::cmp::Reverse(route.query.len()));
        None
    }

    fn child(&mut self, segment: &[Piece]) -> &mut Self {
        let mut pattern = vec![String::new()];
        for piece in segment {
            match (piece, pattern.last_mut()) {
                (Piece::Literal(text), Some(last)) => {
                    last.extend(utf8_percent_encode(text, ENCODED_IN_PATHS))
                }
                _ => pattern.push(String::new()),
            }
        }
        if let [literal] = pattern.as_slice() {
            return self
                .literals
                .entry(percent_decode_str(literal).decode_utf8_lossy().into_owned())
                .or_default();
        }
        let length = |pattern: &[String]| pattern.iter().map(String::len).sum::<usize>();
        let at = self
            .patterns
            .iter()
            .position(|(own, _)| *own == pattern)
            .unwrap_or_else(|| {
                let at = self
                    .patterns
                    .partition_point(|(own, _)| length(own) >= length(&pattern));
                self.patterns.insert(at, (pattern, Self::default()));
                at
            });
        &mut self.patterns[at].1
    }

    pub fn find<'r>(&'r self, method: &str, path: &str, query: &str) -> Match<'r, T> {
        let mut search = Search {
            method,
            query,
            captures: Vec::new(),
            allowed: BTreeSet::new(),
        };
        let place = |capture: &str| {
            let start = capture.as_ptr().addr() - path.as_ptr().addr();
            start..start + capture.len()
        };
        match path
            .strip_prefix('/')
            .and_then(|rest| search.descend(self, Some(rest)))
        {
            Some(target) => Match::Found(target, search.captures.into_iter().map(place).collect()),
            None if search.allowed.is_empty() => Match::NotFound,
            None => Match::WrongMethod(search.allowed),
        }
    }
}

struct Search<'r, 'q> {
    method: &'q str,
    query: &'q str,
    captures: Vec<&'q str>,
    allowed: BTreeSet<&'r str>,
}

impl<'r, 'q> Search<'r, 'q> {
    fn descend<T>(&mut self, node: &'r Router<T>, rest: Option<&'q str>) -> Option<&'r T> {
        let Some(rest) = rest else {
            return self.choose(&node.routes);
        };
        let (segment, rest) = split_at_byte(rest, b'/');
        let text = (!node.literals.is_empty())
            .then(|| Escaping::Percent.undo(segment).ok())
            .flatten();
        let literal = text.and_then(|text| node.literals.get(&*text));
        if let Some(target) = literal.and_then(|child| self.descend(child, rest)) {
            return Some(target);
        }
        node.patterns.iter().find_map(|(pattern, child)| {
            let before = self.captures.len();
            let target = capture(pattern, segment, &mut self.captures)
                .and_then(|()| self.descend(child, rest));
            if target.is_none() {
                self.captures.truncate(before);
            }
            target
        })
    }

    fn choose<T>(&mut self, routes: &'r [Route<T>]) -> Option<&'r T> {
        let has_pair = |(name, wanted): &(String, Option<String>)| {
            let given = Pairs::urlencoded(self.query, usize::MAX)
                .ok()
                .and_then(|pairs| Some(pairs.first(name)?.into_owned()));
            given.is_some() && (wanted.is_none() || given == *wanted)
        };
        let candidates = || {
            routes
                .iter()
                .filter(|route| route.query.iter().all(has_pair))
        };
        let with = |method: &str| candidates().find(|route| route.method == method);
        let chosen = with(self.method).or_else(|| with("GET").filter(|_| self.method == "HEAD"));
        if chosen.is_none() {
            for route in candidates() {
                self.allowed.extend(
                    [route.method.as_str()]
                        .into_iter()
                        .chain((route.method == "GET").then_some("HEAD")),
                );
            }
        }
        chosen.map(|route| &route.target)
    }
}

/// No parameter is empty, and an earlier one takes as much as it can: `a.b.c` is `a.b` and `c`.
fn capture<'q>(pattern: &[String], segment: &'q str, captures: &mut Vec<&'q str>) -> Option<()> {
    let [prefix, separators @ .., suffix] = pattern else {
        return None;
    };
    let mut rest = segment
        .strip_prefix(prefix.as_str())?
        .strip_suffix(suffix.as_str())?;
    let first = captures.len();
    for separator in separators.iter().rev() {
        let (last_letter, _) = rest.char_indices().next_back()?;
        let at = rest[..last_letter].rfind(separator.as_str())?;
        captures.push(&rest[at + separator.len()..]);
        rest = &rest[..at];
    }
    captures.push(Some(rest).filter(|rest| !rest.is_empty())?);
    captures[first..].reverse();
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn route(method: &str, url: &str) -> String {
        let mut router = Router::default();
        for (method, path) in [
            ("GET", "/things/{id}"),
            ("DELETE", "/things/{key}"),
            ("GET", "/things/new"),
            ("POST", "/things/{id}:cancel"),
            ("GET", "/things/{id}/parts"),
            ("GET", "/files/{name}.{ext}"),
            ("GET", "/café/{a}é{b}"),
            ("GET", "/runs"),
            ("GET", "/runs?beta=true"),
            ("GET", "/"),
        ] {
            assert!(
                router
                    .insert(method, Template::parse(path).unwrap(), path)
                    .is_none()
            );
        }
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        match router.find(method, path, query) {
            Match::Found(template, places) => {
                format!(
                    "{template} {:?}",
                    Vec::from_iter(places.into_iter().map(|place| &path[place]))
                )
            }
            Match::WrongMethod(allowed) => format!("405 {allowed:?}"),
            Match::NotFound => "404".to_owned(),
        }
    }

    #[test]
    fn the_most_literal_template_that_has_the_method_wins() {
        for (method, url, expected) in [
            ("GET", "/things/new", "/things/new []"),
            ("GET", "/things/%6Eew", "/things/new []"),
            ("DELETE", "/things/new", r#"/things/{key} ["new"]"#),
            ("GET", "/things/new/parts", r#"/things/{id}/parts ["new"]"#),
            ("HEAD", "/things/a%2Fb", r#"/things/{id} ["a%2Fb"]"#),
            ("POST", "/things/7:cancel", r#"/things/{id}:cancel ["7"]"#),
            (
                "GET",
                "/files/a.tar.gz",
                r#"/files/{name}.{ext} ["a.tar", "gz"]"#,
            ),
            ("GET", "/caf%C3%A9/1%C3%A92", r#"/café/{a}é{b} ["1", "2"]"#),
            ("GET", "/runs?x=1&beta=true", "/runs?beta=true []"),
            ("GET", "/runs?beta=false", "/runs []"),
            ("GET", "/", "/ []"),
            ("PUT", "/things/new", r#"405 {"DELETE", "GET", "HEAD"}"#),
            ("GET", "/things/", "404"),
            ("GET", "/files/.gz", "404"),
            ("GET", "/files/a.", "404"),
            ("OPTIONS", "*", "404"),
        ] {
            assert_eq!(route(method, url), expected, "{method} {url}");
        }
    }
}
