//! Path templates, such as `/files/{name}.{ext}`.

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Template {
    pub segments: Vec<Vec<Piece>>,
    /// Pairs written after a `?`, which a request must carry to reach the operation.
    pub query: Vec<(String, Option<String>)>,
    /// Whether the path ends in what no client sends, and only tells it from another of the same
    /// URL.
    pub is_variant: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Piece {
    Literal(String),
    Parameter(String),
}

impl Template {
    pub fn parse(path: &str) -> Result<Self, &'static str> {
        let is_variant = Self::url_part(path) != path;
        let path = Self::url_part(path);
        let (path, query) = path.split_once('?').unwrap_or((path, ""));
        // `term={term}` only shows a parameter that is declared anyway, and says nothing of the
        // route.
        let is_fixed = |pair: &&str| !pair.is_empty() && !pair.contains(['{', '}']);
        let pair = |pair: &str| match pair.split_once('=') {
            Some((name, value)) => (name.to_owned(), Some(value.to_owned())),
            None => (pair.to_owned(), None),
        };
        let path = path.strip_prefix('/').ok_or("a path must start with `/`")?;
        let template = Self {
            segments: path.split('/').map(pieces).collect::<Result<_, _>>()?,
            query: query.split('&').filter(is_fixed).map(pair).collect(),
            is_variant,
        };
        let mut names = std::collections::HashSet::new();
        let are_distinct = template
            .parameters()
            .all(|name| names.insert(name.to_owned()));
        if are_distinct {
            Ok(template)
        } else {
            Err("a path may name each parameter only once")
        }
    }

    /// A path without a `#name`, and without the `{?a,b}` by which springfox lists its query
    /// parameters.
    pub fn url_part(path: &str) -> &str {
        let end = ["#", "{?", "{&"]
            .iter()
            .filter_map(|mark| path.find(mark))
            .min();
        &path[..end.unwrap_or(path.len())]
    }

    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.segments
            .iter()
            .flatten()
            .filter_map(|piece| match piece {
                Piece::Parameter(name) => Some(name.as_str()),
                Piece::Literal(_) => None,
            })
    }

    /// As in `/{id}{suffix}`, where nothing tells where one ends.
    pub fn has_adjacent_parameters(&self) -> bool {
        let are_parameters = |pair: &[Piece]| {
            pair.iter()
                .all(|piece| matches!(piece, Piece::Parameter(_)))
        };
        self.segments
            .iter()
            .any(|segment| segment.windows(2).any(are_parameters))
    }

    /// Equal for two templates that match the same requests.
    pub fn signature(&self) -> String {
        let mut text = String::new();
        for segment in &self.segments {
            text.push('/');
            text.extend(segment.iter().map(|piece| match piece {
                Piece::Literal(literal) => literal.as_str(),
                Piece::Parameter(_) => "{}",
            }));
        }
        format!("{text}?{:?}", self.query)
    }
}

fn pieces(mut rest: &str) -> Result<Vec<Piece>, &'static str> {
    let mut pieces = Vec::new();
    while !rest.is_empty() {
        if let Some(opened) = rest.strip_prefix('{') {
            let (name, after) = opened.split_once('}').ok_or("a `{` is never closed")?;
            if name.is_empty() || name.contains('{') {
                return Err("each `{…}` must hold the name of one parameter");
            }
            pieces.push(Piece::Parameter(name.to_owned()));
            rest = after;
        } else {
            let (literal, after) = rest.split_at(rest.find('{').unwrap_or(rest.len()));
            if literal.contains('}') {
                return Err("a `}` was never opened");
            }
            pieces.push(Piece::Literal(literal.to_owned()));
            rest = after;
        }
    }
    Ok(pieces)
}
