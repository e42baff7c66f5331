//! Tells words, names, strings and comments apart, by each database's own rules for quoting.

use crate::Database;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TokenKind {
    /// A keyword, a number, or a name with no quotes.
    Word,
    QuotedName,
    String,
    Symbol,
    /// The start or the end of MySQL's `/*! … */`, whose content is code.
    VersionMark,
    /// What `DELIMITER` has chosen to end a statement.
    Delimiter,
    /// A quote or a comment that the text ends in.
    Unclosed,
}

#[derive(Debug, Clone, Copy)]
pub struct Token<'t> {
    pub kind: TokenKind,
    /// As written, with its quotes.
    pub text: &'t str,
    pub start: usize,
}

/// An iterator of tokens, which leaves out white space and comments.
#[derive(Clone)]
pub struct Lexer<'t> {
    text: &'t str,
    database: Database,
    pub(super) position: usize,
    pub(super) delimiter: Option<&'t str>,
    /// Liquibase's delimiters count only at the end of a line, since `/` is a common one.
    pub(super) delimiter_ends_line: bool,
    is_in_version_comment: bool,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, database: Database) -> Self {
        Self {
            text,
            database,
            position: 0,
            delimiter: None,
            delimiter_ends_line: false,
            is_in_version_comment: false,
        }
    }

    /// Moves past the end of the current line, and returns what was left of it.
    pub(super) fn take_line(&mut self) -> &'t str {
        let rest = &self.text[self.position..];
        let length = rest.find('\n').map_or(rest.len(), |end| end + 1);
        self.position += length;
        &rest[..length]
    }

    pub(super) fn starts_line(&self, position: usize) -> bool {
        let before = self.text[..position].trim_end_matches([' ', '\t']);
        before.is_empty() || before.ends_with('\n')
    }

    fn is_at_delimiter(&self, position: usize) -> bool {
        let Some(after) = self
            .delimiter
            .and_then(|delimiter| self.text[position..].strip_prefix(delimiter))
        else {
            return false;
        };
        let after = after.trim_start_matches([' ', '\t']);
        !self.delimiter_ends_line || after.is_empty() || after.starts_with('\n')
    }

    fn starts_line_comment(&self, rest: &str) -> bool {
        let Some(after) = rest.strip_prefix("--") else {
            return self.database == Database::MySql && rest.starts_with('#');
        };
        // MySQL reads `1--1` as arithmetic, but its tools take any line that starts so as a
        // comment.
        self.database != Database::MySql
            || after.chars().next().is_none_or(char::is_whitespace)
            || self.starts_line(self.position)
    }

    /// The length of `/*!50001`, if `rest` starts with such a mark that a server would heed.
    fn version_mark(&self, rest: &str) -> Option<usize> {
        let after = rest
            .strip_prefix("/*!")
            .filter(|_| self.database == Database::MySql)?;
        let digits = after.bytes().take_while(u8::is_ascii_digit).count();
        // MariaDB's dumps start with a command for the client, under a version that no server has.
        (!after.starts_with("999999")).then_some("/*!".len() + digits)
    }

    /// `None` if it never ends.
    fn block_comment_length(&self, rest: &str) -> Option<usize> {
        let bytes = rest.as_bytes();
        let mut depth = 1;
        let mut index = 2;
        while depth > 0 {
            match bytes.get(index..index + 2) {
                Some(b"*/") => depth -= 1,
                Some(b"/*") if self.database == Database::Postgres => depth += 1,
                Some(_) => {
                    index += 1;
                    continue;
                }
                None => return (self.database == Database::Sqlite).then_some(rest.len()),
            }
            index += 2;
        }
        Some(index)
    }

    fn word_length(&self, rest: &str) -> usize {
        let mut length = 0;
        while let Some(letter) = rest[length..].chars().next() {
            let step = match placeholder_length(&rest[length..]) {
                Some(whole) => whole,
                None if is_word_letter(letter) => letter.len_utf8(),
                None => break,
            };
            // In `END$$`, the word ends where the delimiter starts.
            if length > 0
                && !letter.is_alphanumeric()
                && self.is_at_delimiter(self.position + length)
            {
                break;
            }
            length += step;
        }
        length
    }

    /// The kind and the length of the token that `rest` starts with. The length is `None` if it
    /// never ends.
    fn measure(&mut self, rest: &str) -> (TokenKind, Option<usize>) {
        let is_mysql = self.database == Database::MySql;
        let is_postgres = self.database == Database::Postgres;
        if let Some(length) = self.version_mark(rest) {
            self.is_in_version_comment = true;
            return (TokenKind::VersionMark, Some(length));
        }
        if self.is_in_version_comment && rest.starts_with("*/") {
            self.is_in_version_comment = false;
            return (TokenKind::VersionMark, Some(2));
        }
        if rest.starts_with("/*") {
            // Only MariaDB's `/*M! … */` gets here. It is sent as it is, and not read.
            return (TokenKind::VersionMark, self.block_comment_length(rest));
        }
        if self.is_at_delimiter(self.position) {
            return (TokenKind::Delimiter, self.delimiter.map(str::len));
        }
        if let Some(tag) = dollar_tag(rest).filter(|_| is_postgres) {
            return (
                TokenKind::String,
                rest[tag.len()..].find(tag).map(|body| body + 2 * tag.len()),
            );
        }
        match rest.as_bytes() {
            [b'\'', ..] => (TokenKind::String, quoted_length(rest, is_mysql)),
            [b'e' | b'E', b'\'', ..] if is_postgres => (
                TokenKind::String,
                quoted_length(&rest[1..], true).map(|length| length + 1),
            ),
            [b'"', ..] if is_mysql => (TokenKind::String, quoted_length(rest, true)),
            [b'"', ..] => (TokenKind::QuotedName, quoted_length(rest, false)),
            [b'`', ..] if !is_postgres => (TokenKind::QuotedName, quoted_length(rest, false)),
            [b'[', ..] if self.database == Database::Sqlite => {
                (TokenKind::QuotedName, rest.find(']').map(|end| end + 1))
            }
            _ => match self.word_length(rest) {
                0 => (TokenKind::Symbol, rest.chars().next().map(char::len_utf8)),
                length => (TokenKind::Word, Some(length)),
            },
        }
    }
}

impl<'t> Iterator for Lexer<'t> {
    type Item = Token<'t>;

    fn next(&mut self) -> Option<Token<'t>> {
        loop {
            let rest = self.text[self.position..].trim_start_matches(is_space);
            self.position = self.text.len() - rest.len();
            if rest.is_empty() {
                return None;
            }
            if self.starts_line_comment(rest) {
                self.take_line();
                continue;
            }
            let is_for_mariadb = rest.starts_with("/*M!") && !rest.starts_with("/*M!999999");
            let is_code = self.version_mark(rest).is_some()
                || (is_for_mariadb && self.database == Database::MySql);
            let (kind, length) = match rest.starts_with("/*") && !is_code {
                true => match self.block_comment_length(rest) {
                    Some(length) => {
                        self.position += length;
                        continue;
                    }
                    None => (TokenKind::Unclosed, None),
                },
                false => self.measure(rest),
            };

            let start = self.position;
            let token = match length {
                Some(length) => Token {
                    kind,
                    text: &rest[..length],
                    start,
                },
                None => Token {
                    kind: TokenKind::Unclosed,
                    text: rest,
                    start,
                },
            };
            self.position += token.text.len();
            return Some(token);
        }
    }
}

impl Token<'_> {
    /// Whether it is this keyword, in any letter case, or this symbol.
    pub fn is(&self, text: &str) -> bool {
        matches!(self.kind, TokenKind::Word | TokenKind::Symbol)
            && self.text.eq_ignore_ascii_case(text)
    }

    pub fn is_any(&self, texts: &[&str]) -> bool {
        texts.iter().any(|text| self.is(text))
    }

    pub fn end(&self) -> usize {
        self.start + self.text.len()
    }

    /// What a string or a quoted name stands for. Any other token stands for its text.
    pub fn value(&self, database: Database) -> String {
        if !matches!(self.kind, TokenKind::String | TokenKind::QuotedName) {
            return self.text.to_owned();
        }
        if let Some(tag) = dollar_tag(self.text) {
            return self.text[tag.len()..self.text.len() - tag.len()].to_owned();
        }
        let quoted = self.text.trim_start_matches(['e', 'E']);
        let has_escapes = quoted.len() < self.text.len()
            || (database == Database::MySql && self.kind == TokenKind::String);
        let mut value = String::new();
        let mut letters = quoted[1..quoted.len() - 1].chars();
        while let Some(letter) = letters.next() {
            match letter {
                '\\' if has_escapes => value.extend(letters.next().map(unescaped)),
                // A quote inside is written twice.
                _ if quoted.starts_with(letter) && letter != '[' => value.extend(letters.next()),
                _ => value.push(letter),
            }
        }
        value
    }
}

/// Files that were joined may have a byte order mark in the middle.
fn is_space(letter: char) -> bool {
    letter.is_ascii_whitespace() || matches!(letter, '\u{b}' | '\u{feff}')
}

fn is_word_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || matches!(letter, '_' | '$') || !letter.is_ascii()
}

/// The build may not know a placeholder's value, and then reads `${name}` as a part of a word.
fn placeholder_length(rest: &str) -> Option<usize> {
    let inside = rest.strip_prefix("${")?;
    let end = inside.find(['}', '\n', '\'', '"'])?;
    inside[end..].starts_with('}').then_some("${}".len() + end)
}

/// PostgreSQL's `$$` or `$name$`.
fn dollar_tag(rest: &str) -> Option<&str> {
    let after = rest.strip_prefix('$')?;
    let length = after.find(|letter| letter == '$' || !is_word_letter(letter))?;
    let is_parameter = after.starts_with(|first: char| first.is_ascii_digit());
    (after[length..].starts_with('$') && !is_parameter).then(|| &rest[..length + 2])
}

fn quoted_length(rest: &str, has_escapes: bool) -> Option<usize> {
    let bytes = rest.as_bytes();
    let quote = bytes[0];
    let mut index = 1;
    loop {
        let byte = *bytes.get(index)?;
        let is_doubled = byte == quote && bytes.get(index + 1) == Some(&quote);
        if is_doubled || (byte == b'\\' && has_escapes) {
            index += 2;
        } else if byte == quote {
            return Some(index + 1);
        } else {
            index += 1;
        }
    }
}

fn unescaped(letter: char) -> char {
    match letter {
        'n' => '\n',
        't' => '\t',
        'r' => '\r',
        other => other,
    }
}
