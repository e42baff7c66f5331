//! The statements of a migration that shape tables. Functions, triggers and data are not parsed,
//! so they may use any syntax that their database knows.

use sqlparser::ast::{Expr, Ident, IndexColumn, ObjectName, Statement};
use sqlparser::dialect::{Dialect, MySqlDialect, PostgreSqlDialect, SQLiteDialect};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, TokenWithSpan, Tokenizer};

use super::simplify::{self, Tokens, keyword};
use crate::migrations::Database;

pub(super) struct Found {
    pub line: u64,
    /// Its first words, in lower case, among which is its table's name.
    pub head: Vec<String>,
    pub statement: Result<Statement, String>,
}

pub(super) fn of(text: &str, database: Database) -> Result<Vec<Found>, String> {
    let dialect: &dyn Dialect = match database {
        Database::Postgres => &PostgreSqlDialect {},
        Database::MySql => &MySqlDialect {},
        Database::Sqlite => &SQLiteDialect {},
    };
    let mut tokens = Tokenizer::new(dialect, text)
        .tokenize_with_location()
        .map_err(|error| error.to_string())?;
    tokens.retain(|token| !matches!(token.token, Token::Whitespace(_)));
    let (mut found, mut open_blocks) = (Vec::new(), 0);
    for tokens in tokens.split(|token| token.token == Token::SemiColon) {
        let Some(first) = tokens.first() else {
            continue;
        };
        let line = first.span.start.line;
        if first.token == Token::Backslash || keyword(first) == "delimiter" {
            return Err(format!(
                "line {line} is for a command-line client, and the server would refuse it: remove it"
            ));
        }
        let word = |token: &TokenWithSpan| match &token.token {
            Token::Word(word) => Some(word.value.to_lowercase()),
            _ => None,
        };
        let head: Vec<String> = tokens
            .iter()
            .filter(|token| token.token != Token::Period)
            .map_while(word)
            .take(8)
            .collect();
        if open_blocks > 0 || starts_a_routine(tokens) {
            open_blocks += blocks_opened(tokens);
        } else if shapes_a_table(&head) {
            let parts = simplify::statements(tokens).into_iter();
            found.extend(parts.map(|tokens| Found {
                line,
                head: head.clone(),
                statement: parse(tokens, dialect),
            }));
        }
    }
    Ok(found)
}

/// Outside of PostgreSQL a routine's body is not quoted, and has semicolons of its own.
fn starts_a_routine(tokens: &[TokenWithSpan]) -> bool {
    let mut words = tokens
        .iter()
        .map(keyword)
        .take(12)
        .take_while(|word| !["table", "index", "type", "view"].contains(&&**word));
    words.next().as_deref() == Some("create")
        && words.any(|word| ["procedure", "function", "trigger", "event"].contains(&&*word))
}

fn blocks_opened(tokens: &[TokenWithSpan]) -> i32 {
    let words: Vec<String> = tokens.iter().map(keyword).collect();
    let at = |index: Option<usize>| {
        index
            .and_then(|index| words.get(index))
            .map_or("", String::as_str)
    };
    let opened = |index: usize| match (
        at(index.checked_sub(1)),
        &*words[index],
        at(Some(index + 1)),
    ) {
        ("end", "case", _) | (_, "end", "if" | "loop" | "while" | "repeat") => 0,
        (_, "begin" | "case", _) => 1,
        (_, "end", _) => -1,
        _ => 0,
    };
    (0..words.len()).map(opened).sum()
}

fn shapes_a_table(head: &[String]) -> bool {
    let words: Vec<&str> = head.iter().map(String::as_str).collect();
    matches!(
        words.as_slice(),
        ["create" | "alter" | "drop" | "rename", "table", ..]
            | ["create", "unlogged", "table", ..]
            | ["create", "or", "replace", "table", ..]
            | ["create", "unique", "index", ..]
            | ["create", "type", _, "as", "enum"]
            | ["create", "type", _, _, "as", "enum"]
            | ["drop", "index", ..]
    )
}

fn parse(tokens: Tokens, dialect: &dyn Dialect) -> Result<Statement, String> {
    let parsed = Parser::new(dialect)
        .with_tokens_with_locations(tokens)
        .parse_statements();
    let mut statements =
        parsed.map_err(|error| error.to_string().replace("sql parser error: ", ""))?;
    statements.pop().ok_or_else(|| "it is empty".to_owned())
}

pub(super) fn parts(columns: &[IndexColumn]) -> Vec<String> {
    let part = |column: &IndexColumn| match &column.column.expr {
        Expr::Identifier(name) => folded(name),
        other => other.to_string().to_lowercase(),
    };
    columns.iter().map(part).collect()
}

/// A name with no quotes is in lower case.
pub(super) fn folded(name: &Ident) -> String {
    if name.quote_style.is_some() {
        name.value.clone()
    } else {
        name.value.to_ascii_lowercase()
    }
}

pub(super) fn last(name: &ObjectName) -> String {
    name.0
        .last()
        .and_then(|part| part.as_ident())
        .map(folded)
        .unwrap_or_default()
}
