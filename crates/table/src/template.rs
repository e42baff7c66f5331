//! Path templates, such as `/files/{name}.{ext}`.

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Template {
    pub segments: Vec<Vec<Piece>>,
    /// Pairs written after a `?`, which a request must carry to reach the operation.
    pub query: Vec<(String, Option<String>)>,
    /// Whether the path has a `#name`, which no client sends.
    pub has_fragment: bool,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Piece {
    Literal(String),
    Parameter(String),
}

impl Template {
    pub fn parse(path: &str) -> Result<Self, &'static str> {
        let (path, has_fragment) = path
            .split_once('#')
            .map_or((path, false), |(path, _)| (path, true));
        let (path, query) = path.split_once('?').unwrap_or((path, ""));
        if query.contains(['{', '}']) {
            return Err("a query parameter belongs under `parameters`, not in the path");
        }
        let pair = |pair: &str| match pair.split_once('=') {
            Some((name, value)) => (name.to_owned(), Some(value.to_owned())),
            None => (pair.to_owned(), None),
        };
        let path = path.strip_prefix('/').ok_or("a path must start with `/`")?;
        let template = Self {
            segments: path.split('/').map(pieces).collect::<Result<_, _>>()?,
            query: query
                .split('&')
                .filter(|pair| !pair.is_empty())
                .map(pair)
                .collect(),
            has_fragment,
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

    pub fn parameters(&self) -> impl Iterator<Item = &str> {
        self.segments
            .iter()
            .flatten()
            .filter_map(|piece| match piece {
                Piece::Parameter(name) => Some(name.as_str()),
                Piece::Literal(_) => None,
            })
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
            if matches!(pieces.last(), Some(Piece::Parameter(_))) {
                return Err("two parameters need some text between them");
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
