//! A statement as a tree of tokens, in which each pair of parentheses is one node.
//!
//! A reader takes the few words that decide a table's shape and steps over the rest. So a clause
//! that it does not know, of which real dialects have hundreds, costs nothing.

use sestina_schema::Database;
use sestina_schema::sql::{Lexer, TokenKind};

/// Readers recurse into groups, so this bounds the stack.
const DEEPEST_GROUP: usize = 100;

#[derive(Debug, Clone, PartialEq)]
pub enum Node {
    /// A keyword, a number or a name, as written.
    Word(String),
    QuotedName(String),
    Text(String),
    Symbol(char),
    Group(Vec<Node>),
    Brackets(Vec<Node>),
}

#[derive(Debug, Clone)]
pub struct Ident {
    pub text: String,
    pub is_quoted: bool,
}

pub fn parse(sql: &str, database: Database) -> Result<Vec<Node>, String> {
    let mut outer: Vec<Vec<Node>> = Vec::new();
    let mut nodes = Vec::new();
    for token in Lexer::new(sql, database) {
        match (token.kind, token.text) {
            (TokenKind::Symbol, "(" | "[") if outer.len() == DEEPEST_GROUP => {
                return Err("its parentheses are nested too deeply".to_owned());
            }
            (TokenKind::Symbol, "(" | "[") => outer.push(std::mem::take(&mut nodes)),
            (TokenKind::Symbol, ")" | "]") => {
                let around = outer
                    .pop()
                    .ok_or("it closes a parenthesis that is not open")?;
                let inner = std::mem::replace(&mut nodes, around);
                nodes.push(if token.text == ")" {
                    Node::Group(inner)
                } else {
                    Node::Brackets(inner)
                });
            }
            (TokenKind::Symbol, symbol) => nodes.extend(symbol.chars().map(Node::Symbol)),
            (TokenKind::Word, word) => nodes.push(Node::Word(word.to_owned())),
            (TokenKind::QuotedName, _) => nodes.push(Node::QuotedName(token.value(database))),
            (TokenKind::String, _) => nodes.push(Node::Text(token.value(database))),
            (TokenKind::VersionMark | TokenKind::Delimiter | TokenKind::Unclosed, _) => {}
        }
    }
    if outer.is_empty() {
        Ok(nodes)
    } else {
        Err("a parenthesis is never closed".to_owned())
    }
}

impl Node {
    /// Whether it is this keyword, in any letter case, or this symbol.
    pub fn is(&self, text: &str) -> bool {
        match self {
            Self::Word(word) => word.eq_ignore_ascii_case(text),
            Self::Symbol(symbol) => text.len() == 1 && text.starts_with(*symbol),
            _ => false,
        }
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    /// SQLite takes a string as a name too, and so may MySQL.
    pub fn ident(&self) -> Option<Ident> {
        match self {
            Self::Word(text) => Some(Ident {
                text: text.clone(),
                is_quoted: false,
            }),
            Self::QuotedName(text) | Self::Text(text) => Some(Ident {
                text: text.clone(),
                is_quoted: true,
            }),
            _ => None,
        }
    }
}

/// The nodes that are still to be read.
#[derive(Debug, Clone, Copy)]
pub struct Cursor<'n>(pub &'n [Node]);

impl<'n> Cursor<'n> {
    pub fn is_empty(self) -> bool {
        self.0.is_empty()
    }

    pub fn peek(self) -> Option<&'n Node> {
        self.0.first()
    }

    pub fn take(&mut self) -> Option<&'n Node> {
        self.0.split_off_first()
    }

    /// `words` are keywords or symbols, with spaces between them.
    pub fn starts_with(self, words: &str) -> bool {
        let mut nodes = self.0.iter();
        words
            .split(' ')
            .all(|word| nodes.next().is_some_and(|node| node.is(word)))
    }

    pub fn starts_with_any(self, choices: &[&str]) -> bool {
        choices.iter().any(|words| self.starts_with(words))
    }

    /// Moves past these words if they come next.
    pub fn eat(&mut self, words: &str) -> bool {
        let is_next = self.starts_with(words);
        if is_next {
            self.0 = &self.0[words.split(' ').count()..];
        }
        is_next
    }

    pub fn eat_any(&mut self, choices: &[&str]) -> bool {
        choices.iter().any(|words| self.eat(words))
    }

    pub fn ident(&mut self) -> Option<Ident> {
        let ident = self.peek()?.ident()?;
        self.take();
        Some(ident)
    }

    /// A name, and the one that qualifies it.
    pub fn qualified(&mut self) -> Option<(Option<Ident>, Ident)> {
        let mut qualifier = None;
        let mut name = self.ident()?;
        while self.0.get(1).is_some_and(|next| next.ident().is_some()) && self.eat(".") {
            qualifier = Some(name);
            name = self.ident()?;
        }
        Some((qualifier, name))
    }

    /// What is inside the parentheses that come next.
    pub fn group(&mut self) -> Option<Cursor<'n>> {
        let Node::Group(inner) = self.peek()? else {
            return None;
        };
        self.take();
        Some(Cursor(inner))
    }

    /// Moves past the next parentheses, wherever they are, and gives what is inside.
    pub fn find_group(&mut self) -> Option<Cursor<'n>> {
        let start = self
            .0
            .iter()
            .position(|node| matches!(node, Node::Group(_)))?;
        self.0 = &self.0[start..];
        self.group()
    }

    /// Takes all that comes before the first of these, outside of any `CASE … END`.
    pub fn until(&mut self, choices: &[&str]) -> Cursor<'n> {
        let mut open_cases = 0_usize;
        let mut length = 0;
        while let Some(node) = self.0.get(length) {
            let is_a_name = length > 0 && self.0[length - 1].is_any(&[".", "@"]);
            if open_cases == 0 && !is_a_name && Cursor(&self.0[length..]).starts_with_any(choices) {
                break;
            }
            if node.is("case") && !is_a_name {
                open_cases += 1;
            } else if node.is("end") && !is_a_name {
                open_cases = open_cases.saturating_sub(1);
            }
            length += 1;
        }
        let (before, rest) = self.0.split_at(length);
        self.0 = rest;
        Cursor(before)
    }

    /// The stretches between these, outside of any `CASE … END`. Empty ones are left out.
    pub fn split(mut self, choices: &[&str]) -> Vec<Cursor<'n>> {
        let mut parts = Vec::new();
        while !self.is_empty() {
            parts.extend(Some(self.until(choices)).filter(|part| !part.is_empty()));
            self.eat_any(choices);
        }
        parts
    }

    pub fn commas(self) -> Vec<Cursor<'n>> {
        self.0
            .split(|node| node.is(","))
            .filter(|part| !part.is_empty())
            .map(Cursor)
            .collect()
    }

    /// What follows these words, wherever they are.
    pub fn after(mut self, words: &str) -> Option<Cursor<'n>> {
        self.until(&[words]);
        self.eat(words).then_some(self)
    }

    pub fn contains(self, words: &str) -> bool {
        self.after(words).is_some()
    }

    /// Without the parentheses that are around all of it.
    pub fn unwrapped(mut self) -> Cursor<'n> {
        while let [Node::Group(inner)] = self.0 {
            self = Cursor(inner);
        }
        self
    }

    /// Every word and name in it, at any depth, in lower case.
    pub fn names(self) -> Vec<String> {
        let of_node = |node: &Node| match node {
            Node::Word(name) | Node::QuotedName(name) => vec![name.to_lowercase()],
            Node::Group(inner) | Node::Brackets(inner) => Cursor(inner).names(),
            Node::Text(_) | Node::Symbol(_) => Vec::new(),
        };
        self.0.iter().flat_map(of_node).collect()
    }

    /// As SQL, to show in a message or to read a type from.
    pub fn text(self) -> String {
        let mut text = String::new();
        let mut follows_word = false;
        for node in self.0 {
            let is_word = matches!(node, Node::Word(_) | Node::QuotedName(_) | Node::Text(_));
            if is_word && follows_word {
                text.push(' ');
            }
            follows_word = !matches!(node, Node::Symbol(_));
            match node {
                Node::Word(word) | Node::QuotedName(word) => text.push_str(word),
                Node::Text(value) => text.push_str(&format!("'{value}'")),
                Node::Symbol(symbol) => text.push(*symbol),
                Node::Group(inner) => text.push_str(&format!("({})", Cursor(inner).text())),
                Node::Brackets(inner) => text.push_str(&format!("[{}]", Cursor(inner).text())),
            }
        }
        text
    }
}
