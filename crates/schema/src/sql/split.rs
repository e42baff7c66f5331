//! Cuts a script into the statements that a database's own client would send.

use super::{Lexer, Token, TokenKind};
use crate::Database;

/// psql's commands that change nothing in the database. `pg_dump` writes the first two.
const HARMLESS_COMMANDS: [&str; 7] = [
    "restrict",
    "unrestrict",
    "echo",
    "qecho",
    "timing",
    "pset",
    "set on_error_stop",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Statement<'t> {
    /// Counted from 1.
    pub line: usize,
    /// Without its delimiter.
    pub sql: &'t str,
    /// The rows that follow a `COPY … FROM stdin`.
    pub copied_rows: Option<&'t str>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct SyntaxError {
    pub line: usize,
    pub message: String,
}

/// The lines of `text` end in LF.
pub fn split(text: &str, database: Database) -> Result<Vec<Statement<'_>>, SyntaxError> {
    split_at(text, database, None)
}

/// Like [`split`], for a script in which `delimiter` at the end of a line also ends a statement.
pub fn split_at<'t>(
    text: &'t str,
    database: Database,
    delimiter: Option<&'t str>,
) -> Result<Vec<Statement<'t>>, SyntaxError> {
    let mut lexer = Lexer::new(text, database);
    lexer.delimiter = delimiter;
    lexer.delimiter_ends_line = true;
    let mut splitter = Splitter {
        text,
        database,
        lexer,
        counted_to: 0,
        line: 1,
    };

    let mut statements = Vec::new();
    while let Some(first) = splitter.lexer.next() {
        let is_empty = first.is(";") || first.kind == TokenKind::Delimiter;
        if !is_empty && !splitter.follow_client_command(first)? {
            statements.push(splitter.statement(first)?);
        }
    }
    Ok(statements)
}

struct Splitter<'t> {
    text: &'t str,
    database: Database,
    lexer: Lexer<'t>,
    /// How far lines have been counted, and the line there.
    counted_to: usize,
    line: usize,
}

impl<'t> Splitter<'t> {
    /// Returns whether `first` starts a line that is for the client, which the server would refuse.
    fn follow_client_command(&mut self, first: Token<'t>) -> Result<bool, SyntaxError> {
        if self.database == Database::MySql && first.is("delimiter") {
            let chosen = self.lexer.take_line().split_whitespace().next();
            let chosen = chosen
                .ok_or_else(|| self.error(first, "DELIMITER needs the new delimiter after it"))?;
            self.lexer.delimiter =
                Some(chosen.trim_matches(['\'', '"'])).filter(|chosen| !["", ";"].contains(chosen));
            self.lexer.delimiter_ends_line = false;
            return Ok(true);
        }
        if !first.is_any(&["\\", "."]) {
            return Ok(false);
        }
        let command = self.lexer.take_line().trim().to_lowercase();
        if first.is("\\")
            && HARMLESS_COMMANDS
                .iter()
                .any(|harmless| command.starts_with(harmless))
        {
            return Ok(true);
        }
        // The rest of the line may hold a password.
        let name = command.split_whitespace().next().unwrap_or_default();
        Err(self.error(
            first,
            &format!(
                "`{}{name}` is for a command-line client, and no server takes it",
                first.text
            ),
        ))
    }

    fn statement(&mut self, first: Token<'t>) -> Result<Statement<'t>, SyntaxError> {
        let line = self.line_at(first.start);
        let mut nesting = Nesting::new(self.database, self.lexer.delimiter.is_some());
        let mut end = first.end();
        let mut reads_rows = false;
        let mut next = Some(first);
        while let Some(token) = next {
            if token.kind == TokenKind::Unclosed {
                let what = if token.text.starts_with("/*") {
                    "comment"
                } else {
                    "quote"
                };
                return Err(self.error(token, &format!("this {what} is never closed")));
            }
            if token.kind == TokenKind::Delimiter || (token.is(";") && nesting.is_outside()) {
                break;
            }
            reads_rows |=
                first.is("copy") && token.is("stdin") && self.database == Database::Postgres;
            nesting.follow(token, &self.lexer);
            end = token.end();
            next = self.lexer.next();
        }

        let copied_rows = reads_rows.then(|| self.copied_rows());
        Ok(Statement {
            line,
            sql: &self.text[first.start..end],
            copied_rows,
        })
    }

    /// They start on the next line, and end before `\.` or with the file.
    fn copied_rows(&mut self) -> &'t str {
        self.lexer.take_line();
        let start = self.lexer.position;
        loop {
            let end = self.lexer.position;
            let row = self.lexer.take_line();
            if row.is_empty() || row.trim_end() == "\\." {
                return &self.text[start..end];
            }
        }
    }

    fn line_at(&mut self, position: usize) -> usize {
        self.line += self.text[self.counted_to..position].matches('\n').count();
        self.counted_to = position;
        self.line
    }

    fn error(&mut self, token: Token<'t>, message: &str) -> SyntaxError {
        SyntaxError {
            line: self.line_at(token.start),
            message: message.to_owned(),
        }
    }
}

/// Tracks where a semicolon does not end the statement: in parentheses, and in the body of a
/// routine.
struct Nesting<'t> {
    database: Database,
    has_own_delimiter: bool,
    /// `None` until the statement's first words tell.
    is_routine: Option<bool>,
    previous: Option<Token<'t>>,
    parentheses: usize,
    blocks: usize,
    /// The `IF`s and loops of a MySQL routine whose body has no `BEGIN`.
    bare_blocks: usize,
    has_had_block: bool,
}

impl<'t> Nesting<'t> {
    fn new(database: Database, has_own_delimiter: bool) -> Self {
        Self {
            database,
            has_own_delimiter,
            is_routine: None,
            previous: None,
            parentheses: 0,
            blocks: 0,
            bare_blocks: 0,
            has_had_block: false,
        }
    }

    fn is_outside(&self) -> bool {
        // Such a body may be a bare `CASE`, whose end only the delimiter tells.
        let awaits_delimiter =
            self.has_own_delimiter && self.is_routine == Some(true) && !self.has_had_block;
        self.parentheses == 0 && self.blocks == 0 && self.bare_blocks == 0 && !awaits_delimiter
    }

    /// `ahead` stands right after the token.
    fn follow(&mut self, token: Token<'t>, ahead: &Lexer<'t>) {
        if token.kind == TokenKind::VersionMark {
            return;
        }
        let previous = self.previous.replace(token);
        // Only PostgreSQL has statements in parentheses: the actions of a rule.
        if token.is("(") && self.database == Database::Postgres {
            self.parentheses += 1;
        } else if token.is(")") {
            self.parentheses = self.parentheses.saturating_sub(1);
        }

        match (self.is_routine, previous) {
            (None, None) if !token.is("create") => self.is_routine = Some(false),
            (None, _) if token.is_any(&["procedure", "function", "trigger", "event"]) => {
                self.is_routine = Some(true)
            }
            (None, _) if token.is_any(&["table", "index", "view", "type", "as", "on"]) => {
                self.is_routine = Some(false)
            }
            (Some(true), Some(previous)) => self.follow_body(previous, token, ahead),
            _ => {}
        }
    }

    fn follow_body(&mut self, previous: Token<'t>, token: Token<'t>, ahead: &Lexer<'t>) {
        let is_before =
            |words: &[&str]| ahead.clone().next().is_some_and(|next| next.is_any(words));
        // The `END` of a `CASE` expression, and a column of that name, never start a statement.
        let ends_something = token.is("end") && previous.is_any(&[";", "begin", "atomic"]);

        let begins_block = match self.database {
            _ if !token.is("begin") || previous.is(".") => false,
            Database::Postgres => is_before(&["atomic"]),
            Database::MySql => !is_before(&["=", ",", ")", ";"]),
            Database::Sqlite => self.blocks == 0 && !is_before(&["=", ",", "on"]),
        };
        let is_bare = self.blocks == 0 && self.database == Database::MySql;
        let begins_bare = (token.is("if")
            && previous.is_any(&[")", "row", ";", "then", "else", "do", "loop"]))
            || (token.is_any(&["while", "loop", "repeat"])
                && !previous.is_any(&["end", "."])
                && !(token.is("repeat") && is_before(&["("])));

        if begins_block {
            self.blocks += 1;
            self.has_had_block = true;
        } else if ends_something && !is_before(&["if", "loop", "while", "repeat", "case"]) {
            self.blocks = self.blocks.saturating_sub(1);
        } else if is_bare && begins_bare {
            self.bare_blocks += 1;
        } else if is_bare && token.is("end") && is_before(&["if", "loop", "while", "repeat"]) {
            self.bare_blocks = self.bare_blocks.saturating_sub(1);
        }
    }
}
