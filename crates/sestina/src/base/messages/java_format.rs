//! A message of a `.properties` catalog: `MessageFormat`'s `{0}`, and Bean Validation's `{min}`.

use sestina_common::{Argument, Message};

#[derive(Debug)]
pub(super) struct JavaFormat(Vec<Piece>);

#[derive(Debug)]
enum Piece {
    Text(String),
    Named(String),
    Numbered(usize, Style),
}

#[derive(Debug)]
enum Style {
    Plain,
    /// The least and the most digits after the point, as in `{0,number,0.0#}`.
    Fraction(usize, usize),
    Choice(Vec<Case>),
}

/// `1#one` is for 1 and more, and `1<many` for more than 1.
#[derive(Debug)]
struct Case {
    limit: f64,
    is_above: bool,
    format: JavaFormat,
}

impl JavaFormat {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        // Spring hands a message to `MessageFormat` only when there are arguments.
        let has_numbered = text
            .split('{')
            .skip(1)
            .any(|rest| rest.starts_with(|first: char| first.is_ascii_digit()));
        Self::read(text, has_numbered)
    }

    fn read(mut rest: &str, has_quoting: bool) -> Result<Self, &'static str> {
        let mut pieces = Vec::new();
        while let Some(at) = rest.find(|letter| letter == '{' || has_quoting && letter == '\'') {
            pieces.push(Piece::Text(rest[..at].to_owned()));
            let piece;
            (piece, rest) = match rest[at..].strip_prefix('\'') {
                Some(after) => quoted(after),
                None => placeholder(&rest[at + 1..])?,
            };
            pieces.push(piece);
        }
        pieces.push(Piece::Text(rest.to_owned()));
        Ok(Self(pieces))
    }

    /// `None` if a numbered argument is missing. `part` translates one that is a message.
    pub fn format(&self, message: &Message, part: &dyn Fn(&Message) -> String) -> Option<String> {
        let arguments = message.arguments();
        let plain = |argument: &Argument| match argument {
            Argument::Text(text) => Some(text.clone()),
            Argument::Number(number) => Some(number.to_string()),
            Argument::Message(inner) => Some(part(inner)),
            _ => None,
        };
        let piece = |piece: &Piece| match piece {
            Piece::Text(text) => Some(text.clone()),
            Piece::Named(name) => match arguments.iter().find(|(own, _)| own == name) {
                Some((_, argument)) => plain(argument),
                None => Some(format!("{{{name}}}")),
            },
            Piece::Numbered(index, style) => {
                let text = plain(&arguments.get(*index)?.1)?;
                match (style, text.parse::<f64>()) {
                    (Style::Fraction(least, most), Ok(number))
                        if text.contains('.') || *least > 0 =>
                    {
                        Some(with_fraction(number, *least, *most))
                    }
                    (Style::Choice(cases), Ok(number)) => {
                        let is_met = |case: &&Case| {
                            number > case.limit || number == case.limit && !case.is_above
                        };
                        let case = cases.iter().rfind(is_met).or(cases.first())?;
                        case.format.format(message, part)
                    }
                    _ => Some(text),
                }
            }
        };
        self.0.iter().map(piece).collect()
    }
}

/// What follows a quote. Java would swallow the one in "can't", and the arguments after it.
fn quoted(after: &str) -> (Piece, &str) {
    let (text, rest) = match after.chars().next() {
        Some('\'') => after.split_at(1),
        Some('{' | '}') => after.split_once('\'').unwrap_or((after, "")),
        _ => ("'", after),
    };
    (Piece::Text(text.to_owned()), rest)
}

/// What follows an opening brace.
fn placeholder(after: &str) -> Result<(Piece, &str), &'static str> {
    let mut depth = 1;
    let end = after.find(|letter| {
        depth += i32::from(letter == '{') - i32::from(letter == '}');
        depth == 0
    });
    let Some(end) = end else {
        return Ok((Piece::Text("{".to_owned()), after));
    };

    let inside = &after[..end];
    let mut parts = inside.splitn(3, ',');
    let piece = match parts.next().unwrap_or_default().parse() {
        Ok(index) => Piece::Numbered(index, style(parts.next().map(str::trim), parts.next())?),
        Err(_) => Piece::Named(inside.to_owned()),
    };
    Ok((piece, &after[end + 1..]))
}

fn style(kind: Option<&str>, pattern: Option<&str>) -> Result<Style, &'static str> {
    Ok(match (kind, pattern) {
        (Some("choice"), Some(cases)) => {
            Style::Choice(cases.split('|').map(case).collect::<Result<_, _>>()?)
        }
        (Some("number"), Some(pattern)) => match pattern.split_once('.') {
            Some((_, fraction)) => Style::Fraction(
                fraction.matches('0').count(),
                fraction.matches(['0', '#']).count(),
            ),
            None => Style::Plain,
        },
        (None | Some("number" | "date" | "time"), _) => Style::Plain,
        _ => return Err("an argument's format must be `number`, `date`, `time` or `choice`"),
    })
}

fn case(text: &str) -> Result<Case, &'static str> {
    const EXPECTED: &str = "a choice must be like `0#none|1#one|1<many`";
    let (limit, format) = text.split_once(['#', '<', '≤']).ok_or(EXPECTED)?;
    Ok(Case {
        limit: limit
            .trim()
            .replace('∞', "inf")
            .parse()
            .map_err(|_| EXPECTED)?,
        is_above: text[limit.len()..].starts_with('<'),
        format: JavaFormat::read(format, true)?,
    })
}

fn with_fraction(number: f64, least: usize, most: usize) -> String {
    let mut text = format!("{number:.most$}");
    for _ in least..most {
        if text.ends_with('0') {
            text.pop();
        }
    }
    text.trim_end_matches('.').to_owned()
}
