//! The statements of a migration that shape tables. Functions, triggers and data are not parsed,
//! so they may use any syntax that their database knows.

use sqlparser::ast::{Expr, Ident, IndexColumn, ObjectName, Statement};
use sqlparser::dialect::{Dialect, MySqlDialect, PostgreSqlDialect, SQLiteDialect};
use sqlparser::parser::Parser;
use sqlparser::tokenizer::{Token, TokenWithSpan, Tokenizer};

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
    let tokens = Tokenizer::new(dialect, text).tokenize_with_location().map_err(|error| error.to_string())?;
    let found = tokens.split(|token| token.token == Token::SemiColon).filter_map(|tokens| {
        let mut meant = tokens.iter().filter(|token| !matches!(token.token, Token::Whitespace(_) | Token::Period));
        let line = meant.clone().next()?.span.start.line;
        let word = |token: &TokenWithSpan| match &token.token {
            Token::Word(word) => Some(word.value.to_lowercase()),
            _ => None,
        };
        let head: Vec<String> = meant.by_ref().map_while(word).take(8).collect();
        shapes_a_table(&head).then(|| Found { line, head, statement: parse(tokens, dialect) })
    });
    Ok(found.collect())
}

fn shapes_a_table(head: &[String]) -> bool {
    let words: Vec<&str> = head.iter().map(String::as_str).collect();
    matches!(
        words.as_slice(),
        ["create" | "alter" | "drop" | "rename", "table", ..]
            | ["create", "unlogged", "table", ..]
            | ["create", "or", "replace", "table", ..]
            | ["create", "unique", "index", ..]
            | ["drop", "index", ..]
    )
}

fn parse(tokens: &[TokenWithSpan], dialect: &dyn Dialect) -> Result<Statement, String> {
    let parsed = Parser::new(dialect).with_tokens_with_locations(tokens.to_vec()).parse_statements();
    let mut statements = parsed.map_err(|error| error.to_string().replace("sql parser error: ", ""))?;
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
    if name.quote_style.is_some() { name.value.clone() } else { name.value.to_ascii_lowercase() }
}

pub(super) fn last(name: &ObjectName) -> String {
    name.0.last().and_then(|part| part.as_ident()).map(folded).unwrap_or_default()
}
