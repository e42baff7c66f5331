//! Matches paths against OpenAPI templates, which poem's router misreads (`/f/{name}.{ext}`,
//! `/a/{id}:cancel`).

mod pattern;

use std::cell::LazyCell;
use std::collections::BTreeSet;
use std::ops::Range;

use foldhash::HashMap;
use percent_encoding::percent_decode_str;
use poem::http::HeaderMap;
use sestina_table::{Piece, Selector, Template};

use self::pattern::Pattern;
use crate::base::text::{Escaping, Pairs, split_at_byte};

/// A tree of segments. A literal is tried before a parameter, and more literal text before less.
pub(crate) struct Router<T> {
    literals: HashMap<String, Router<T>>,
    patterns: Vec<(Pattern, Router<T>)>,
    routes: Vec<RouteEntry<T>>,
}

struct RouteEntry<T> {
    method: String,
    /// The pairs that a request must have in its query. One with no value may have any.
    query: Vec<(String, Option<String>)>,
    headers: Vec<(String, Option<String>)>,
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
    pub fn insert(
        &mut self,
        method: &str,
        template: Template,
        selectors: &[Selector],
        target: T,
    ) -> Option<&T> {
        let mut route = RouteEntry {
            method: method.to_owned(),
            query: template.query,
            headers: Vec::new(),
            target,
        };
        for Selector {
            in_header,
            name,
            value,
        } in selectors.iter().cloned()
        {
            if in_header {
                route.headers.push((name, value));
            } else {
                route.query.push((name, value));
            }
        }

        let node = template
            .segments
            .iter()
            .fold(self, |node, segment| node.child(segment));
        let is_twin = |own: &RouteEntry<T>| {
            own.method == method && own.query == route.query && own.headers == route.headers
        };
        if let Some(taken) = node.routes.iter().position(is_twin) {
            return Some(&node.routes[taken].target);
        }
        node.routes.push(route);
        node.routes
            .sort_by_key(|route| std::cmp::Reverse(route.query.len() + route.headers.len()));
        None
    }

    fn child(&mut self, segment: &[Piece]) -> &mut Self {
        let mut pattern = vec![String::new()];
        for piece in segment {
            match (piece, pattern.last_mut()) {
                (Piece::Literal(text), Some(last)) => last.push_str(text),
                _ => pattern.push(String::new()),
            }
        }
        if let [literal] = pattern.as_slice() {
            return self
                .literals
                .entry(percent_decode_str(literal).decode_utf8_lossy().into_owned())
                .or_default();
        }
        let pattern = Pattern::new(&pattern);
        let at = self
            .patterns
            .iter()
            .position(|(own, _)| *own == pattern)
            .unwrap_or_else(|| {
                let at = self
                    .patterns
                    .partition_point(|(own, _)| own.literal_length() >= pattern.literal_length());
                self.patterns.insert(at, (pattern, Self::default()));
                at
            });
        &mut self.patterns[at].1
    }

    pub fn find<'r>(
        &'r self,
        method: &str,
        path: &str,
        query: &str,
        headers: &HeaderMap,
    ) -> Match<'r, T> {
        let mut search = RouteSearch {
            method,
            query,
            headers,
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

struct RouteSearch<'r, 'q> {
    method: &'q str,
    query: &'q str,
    headers: &'q HeaderMap,
    captures: Vec<&'q str>,
    allowed: BTreeSet<&'r str>,
}

impl<'r, 'q> RouteSearch<'r, 'q> {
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
            let target = pattern
                .capture(segment, &mut self.captures)
                .and_then(|()| self.descend(child, rest));
            if target.is_none() {
                self.captures.truncate(before);
            }
            target
        })
    }

    fn choose<T>(&mut self, routes: &'r [RouteEntry<T>]) -> Option<&'r T> {
        let pairs = LazyCell::new(|| Pairs::urlencoded(self.query, usize::MAX).ok());
        let has_pair = |(name, wanted): &(String, Option<String>)| {
            let given = pairs.as_ref().and_then(|pairs| pairs.first(name));
            given.is_some_and(|given| wanted.as_ref().is_none_or(|wanted| given == *wanted))
        };
        let has_header = |(name, wanted): &(String, Option<String>)| {
            self.headers
                .get(name)
                .is_some_and(|given| wanted.as_ref().is_none_or(|wanted| given == wanted))
        };
        let candidates = || {
            routes.iter().filter(|route| {
                route.query.iter().all(has_pair) && route.headers.iter().all(has_header)
            })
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
                    .insert(method, Template::parse(path).unwrap(), &[], path)
                    .is_none()
            );
        }
        let (path, query) = url.split_once('?').unwrap_or((url, ""));
        match router.find(method, path, query, &HeaderMap::new()) {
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
            ("GET", "/caf%c3%a9/1%c3%a92", r#"/café/{a}é{b} ["1", "2"]"#),
            ("GET", "/café/ä%C3%a9ö", r#"/café/{a}é{b} ["ä", "ö"]"#),
            (
                "GET",
                "/files/a%20b%2Egz",
                r#"/files/{name}.{ext} ["a%20b", "gz"]"#,
            ),
            (
                "GET",
                "/files/a.1%2E5",
                r#"/files/{name}.{ext} ["a", "1%2E5"]"#,
            ),
            ("POST", "/things/7:%63ancel", r#"/things/{id}:cancel ["7"]"#),
            (
                "GET",
                "/things/7%3Acancel",
                r#"/things/{id} ["7%3Acancel"]"#,
            ),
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
