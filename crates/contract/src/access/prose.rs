//! Splits Markdown into sentences of tokens.

use pulldown_cmark::{Event, Parser, Tag, TagEnd};

use super::token::{Kind, Token};
use super::{names, spring};

/// `written` is the same text as it stands in the file, with its quotes, escapes and indentation.
pub(super) fn sentences(markdown: &str, written: &str) -> Vec<Vec<Token>> {
    let mut lexer = Lexer {
        tokens: Vec::new(),
        pending: String::new(),
        written,
        cursor: 0,
        is_quoted: false,
    };
    // Four spaces would make a code block of a list.
    let unindented: Vec<_> = markdown.lines().map(str::trim_start).collect();
    Parser::new(&unindented.join("\n")).for_each(|event| lexer.event(event));
    lexer.flush(false);
    keep_operators(&mut lexer.tokens);

    let mut sentences = Vec::new();
    let mut rest = lexer.tokens.as_slice();
    while let Some(start) = sentence_start(rest) {
        let (sentence, length) = sentence(&rest[start..]);
        sentences.push(sentence);
        rest = &rest[start + length..];
    }
    sentences
}

/// In an expression, `!` and `?` change the meaning, so they must not pass for the end of a
/// sentence.
fn keep_operators(tokens: &mut [Token]) {
    let mut is_in_expression = false;
    for at in 0..tokens.len() {
        is_in_expression |= spring::opens_with_call(&tokens[at..]);
        match tokens[at].kind {
            Kind::Stop => {
                let next = &tokens[at + 1..];
                let operand = &next[next
                    .iter()
                    .take_while(|token| token.kind == Kind::Open)
                    .count()..];
                let negates = tokens[at].text == "!" && spring::opens_with_call(operand);
                let touches_next = next.first().is_some_and(|next| {
                    next.kind == Kind::Word && next.range.start == tokens[at].range.end
                });
                if negates || is_in_expression && (tokens[at].text != "." || touches_next) {
                    tokens[at].kind = Kind::Symbol;
                } else {
                    is_in_expression = false;
                }
            }
            Kind::Block | Kind::Item => is_in_expression = false,
            _ => {}
        }
    }
}

/// Prose starts at its first word. An expression keeps the `(` and `!` before that.
fn sentence_start(tokens: &[Token]) -> Option<usize> {
    let word = tokens.iter().position(|token| token.kind == Kind::Word)?;
    if !spring::opens_with_call(&tokens[word..]) {
        let has_sigil = word > 0 && spring::opens_with_sigil(&tokens[word - 1..]);
        return Some(word - usize::from(has_sigil));
    }
    let is_operator = |token: &&Token| {
        token.kind == Kind::Open || token.kind == Kind::Symbol && token.text.is_ascii()
    };
    Some(word - tokens[..word].iter().rev().take_while(is_operator).count())
}

/// The first sentence, and how many tokens it took.
fn sentence(tokens: &[Token]) -> (Vec<Token>, usize) {
    let is_rule = names::starts_like_rule(tokens) || spring::opens_with_label(tokens);
    let mut sentence: Vec<Token> = Vec::new();
    for (at, token) in tokens.iter().enumerate() {
        let awaits_names = is_rule && sentence.last().is_some_and(|last| last.kind == Kind::Colon);
        match token.kind {
            Kind::Item if awaits_names => {
                let length = append_list(&tokens[at..], &mut sentence);
                return (sentence, at + length);
            }
            Kind::Line | Kind::Block if awaits_names => {}
            Kind::Line => {
                let next = &tokens[at + 1..];
                let is_capital = next
                    .first()
                    .is_some_and(|next| next.text.starts_with(char::is_uppercase));
                let is_labelled =
                    is_capital && (names::starts_like_rule(next) || spring::opens_with_label(next));
                if at > 0
                    && (is_labelled
                        || spring::opens_with_annotation(next)
                        || spring::is_annotation(&sentence))
                {
                    return (sentence, at);
                }
            }
            Kind::Stop | Kind::Block | Kind::Item | Kind::ListEnd => return (sentence, at),
            _ => sentence.push(token.clone()),
        }
    }
    (sentence, tokens.len())
}

/// Writes a list's items as `(a), (b)`, and returns how many tokens the list took.
fn append_list(tokens: &[Token], sentence: &mut Vec<Token>) -> usize {
    let length = tokens
        .iter()
        .position(|token| token.kind == Kind::ListEnd)
        .unwrap_or(tokens.len());
    for (index, item) in tokens[1..length]
        .split(|token| token.kind == Kind::Item)
        .enumerate()
    {
        let mut item: Vec<_> = item
            .iter()
            .filter(|token| !matches!(token.kind, Kind::Line | Kind::Block))
            .cloned()
            .collect();
        let conjunction = item.pop_if(|last| last.is(&["or", "and"]));
        item.pop_if(|last| matches!(last.kind, Kind::Stop | Kind::Comma));
        let (Some(first), Some(last)) = (item.first(), item.last()) else {
            continue;
        };
        let comma = first.as_kind(Kind::Comma);
        let open = first.as_kind(Kind::Open);
        let close = last.as_kind(Kind::Close);
        sentence.extend((index > 0).then_some(comma));
        sentence.extend(
            [open]
                .into_iter()
                .chain(item)
                .chain([close])
                .chain(conjunction),
        );
    }
    length
}

struct Lexer<'w> {
    tokens: Vec<Token>,
    /// The parser may split one word over several events.
    pending: String,
    written: &'w str,
    cursor: usize,
    is_quoted: bool,
}

impl Lexer<'_> {
    fn event(&mut self, event: Event<'_>) {
        match event {
            Event::Text(text) => self.pending.push_str(&text),
            Event::Code(code) => {
                self.flush(false);
                self.pending.push_str(&code);
                self.flush(true);
            }
            Event::Html(html) | Event::InlineHtml(html) => self.html(&html),
            Event::SoftBreak | Event::HardBreak => self.mark(Kind::Line),
            Event::Start(Tag::CodeBlock(_)) => self.quote(true),
            Event::End(TagEnd::CodeBlock) => self.quote(false),
            Event::Start(Tag::Item) => self.mark(Kind::Item),
            Event::End(TagEnd::List(_)) => self.mark(Kind::ListEnd),
            Event::Start(Tag::Emphasis | Tag::Strong | Tag::Link { .. })
            | Event::End(TagEnd::Emphasis | TagEnd::Strong | TagEnd::Link) => self.flush(false),
            _ => self.mark(Kind::Block),
        }
    }

    /// Tags that only style or lay out text are skipped. Any other stays, and no rule can hold it.
    fn html(&mut self, html: &str) {
        for piece in html.split_inclusive('>') {
            let (text, tag) = piece.split_at(piece.find('<').unwrap_or(piece.len()));
            self.pending.push_str(text);
            let name = tag
                .trim_start_matches('<')
                .split([' ', '>'])
                .next()
                .unwrap_or_default()
                .to_lowercase();
            match name.as_str() {
                _ if self.is_quoted || name.starts_with("!--") => {
                    self.quote(true);
                    self.pending.push_str(tag);
                    self.quote(!piece.ends_with("-->"));
                }
                "li" => self.mark(Kind::Item),
                "/ul" | "/ol" => self.mark(Kind::ListEnd),
                _ => match name.trim_matches('/') {
                    "br" => self.mark(Kind::Line),
                    "p" | "div" | "ul" | "ol" | "li" => self.mark(Kind::Block),
                    "a" | "b" | "i" | "em" | "strong" | "span" | "code" => self.flush(false),
                    _ => self.pending.push_str(tag),
                },
            }
        }
    }

    fn quote(&mut self, is_quoted: bool) {
        self.mark(Kind::Block);
        self.is_quoted = is_quoted;
    }

    fn mark(&mut self, kind: Kind) {
        self.flush(false);
        self.push(kind, "", false);
    }

    fn flush(&mut self, in_code: bool) {
        let text = std::mem::take(&mut self.pending).replace("(s)", "");
        let mut rest = text.as_str();
        while let Some(first) = rest.chars().next() {
            let length = word_length(rest).max(first.len_utf8());
            let kind = match first {
                _ if is_word_letter(first) => Some(Kind::Word),
                '\n' => Some(Kind::Line),
                _ if first.is_whitespace() => None,
                ',' => Some(Kind::Comma),
                ':' => Some(Kind::Colon),
                '(' => Some(Kind::Open),
                ')' => Some(Kind::Close),
                '.' | '!' | '?' | '。' if !in_code => Some(Kind::Stop),
                _ => Some(Kind::Symbol),
            };
            kind.into_iter()
                .for_each(|kind| self.push(kind, rest[..length].trim(), in_code));
            rest = &rest[length..];
        }
    }

    fn push(&mut self, kind: Kind, text: &str, in_code: bool) {
        const SEARCHED_BYTES: usize = 512;
        let window = &self.written[self.cursor
            ..self
                .written
                .floor_char_boundary(self.cursor + SEARCHED_BYTES)];
        let range = window.find(text).map_or(self.cursor..self.cursor, |at| {
            self.cursor + at..self.cursor + at + text.len()
        });
        self.cursor = range.end;
        self.tokens.push(Token {
            kind,
            text: text.to_owned(),
            in_code,
            is_quoted: self.is_quoted,
            range,
        });
    }
}

/// Scripts without spaces or letter case end a word, so that `ROLE_ADMIN` is found right beside
/// them.
fn is_word_letter(letter: char) -> bool {
    letter.is_ascii_digit() || letter == '_' || letter.is_lowercase() || letter.is_uppercase()
}

/// `.`, `:`, `-` and `/` stay inside a word when more of it follows. So does the `*` of
/// `catalog:*`.
fn word_length(text: &str) -> usize {
    let mut length = 0;
    let mut letters = text.char_indices().peekable();
    while let Some((at, letter)) = letters.next() {
        let continues = letters
            .peek()
            .is_some_and(|(_, next)| is_word_letter(*next) || letter == ':' && *next == '*');
        let joins = length > 0
            && (".:-/".contains(letter) && continues || letter == '*' && text[..at].ends_with(':'));
        let ends_label = letter == ':' && names::is_label(&text[..at], &text[at + 1..]);
        if !(is_word_letter(letter) || joins && !ends_label) {
            break;
        }
        length = at + letter.len_utf8();
    }
    length
}
