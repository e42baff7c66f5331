//! What must be known of a statement before it is sent: whether a transaction may hold it, and what
//! it writes to.

use super::{Lexer, Statement, Token, TokenKind};
use crate::Database;

/// How a statement stands to the transaction around its file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Handling {
    Ordinary,
    /// The database refuses it inside a transaction.
    NeedsNoTransaction,
    Begin,
    Commit,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct TableName {
    pub schema: Option<String>,
    pub name: String,
}

impl Statement<'_> {
    pub fn handling(&self, database: Database) -> Handling {
        let head = Lexer::new(self.sql, database)
            .filter(|token| token.kind != TokenKind::VersionMark)
            .take(16);
        let words: Vec<String> = head.map(|token| token.text.to_ascii_lowercase()).collect();
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        match (database, &words[..]) {
            (_, ["begin"] | ["begin", "work" | "transaction"] | ["start", "transaction"]) => {
                Handling::Begin
            }
            (Database::Sqlite, ["begin", ..]) => Handling::Begin,
            (_, ["commit" | "end"] | ["commit" | "end", "work" | "transaction"]) => {
                Handling::Commit
            }
            (Database::Postgres, words) if postgres_needs_no_transaction(words) => {
                Handling::NeedsNoTransaction
            }
            // mysqldump writes this for a server with global transaction ids.
            (Database::MySql, ["set", rest @ ..]) if rest.contains(&"sql_log_bin") => {
                Handling::NeedsNoTransaction
            }
            (Database::Sqlite, ["vacuum" | "attach" | "detach", ..])
            | (
                Database::Sqlite,
                [
                    "pragma",
                    "journal_mode" | "synchronous" | "wal_checkpoint",
                    ..,
                ],
            ) => Handling::NeedsNoTransaction,
            _ => Handling::Ordinary,
        }
    }
}

fn postgres_needs_no_transaction(words: &[&str]) -> bool {
    match words {
        ["vacuum", ..] | ["discard", "all"] | ["alter", "system", ..] => true,
        [
            "create" | "drop",
            "database" | "tablespace" | "subscription",
            ..,
        ] => true,
        ["create" | "drop", "index", "concurrently", ..]
        | ["create", "unique", "index", "concurrently", ..] => true,
        ["reindex", rest @ ..] => rest
            .iter()
            .any(|word| ["concurrently", "schema", "database", "system"].contains(word)),
        ["alter", "table", .., "concurrently"] => words.contains(&"detach"),
        _ => false,
    }
}

/// What a script may make, change, fill or drop.
#[derive(Debug, Default)]
pub struct Writes {
    pub tables: Vec<TableName>,
    /// The schemas that it drops, with all that is in them.
    pub schemas: Vec<String>,
    /// Those that it has put on its search path, in any of which a name may then be.
    searched: Vec<String>,
}

impl Writes {
    /// Adds one statement of the script. It also looks into strings, which may be run as code.
    pub fn add(&mut self, sql: &str, database: Database) {
        self.add_at_depth(sql, database, 0);
    }

    fn add_at_depth(&mut self, sql: &str, database: Database, depth: usize) {
        const DEEPEST_STRING: usize = 3;
        let is_code = |token: &Token<'_>| token.kind != TokenKind::VersionMark;
        let tokens: Vec<Token<'_>> = Lexer::new(sql, database).filter(is_code).collect();
        let holds_rows = tokens.first().is_some_and(|first| first.is("insert"));
        let is_index = tokens.iter().take(3).any(|token| token.is("index"));

        for (index, token) in tokens.iter().enumerate() {
            let is_after = |words: &[&str]| index > 0 && tokens[index - 1].is_any(words);
            let following = || names(&tokens[index + 1..], database).into_iter();
            let starts_tables = token.is_any(&["table", "view", "into", "truncate", "copy"])
                || (token.is("update") && !is_after(&["on", "do", "for", "key"]))
                || (token.is("from") && is_after(&["delete"]))
                || (token.is("on") && is_index);
            let sets_path = (token.is("use") && index == 0)
                || (token.is("schema") && is_after(&["set"]))
                || token
                    .text
                    .trim_matches('\'')
                    .eq_ignore_ascii_case("search_path");

            if starts_tables {
                following().for_each(|table| self.add_table(table));
            } else if sets_path {
                let entries: Vec<String> = following().map(|entry| entry.name).collect();
                self.searched.extend(
                    entries
                        .join(",")
                        .split(',')
                        .map(|entry| entry.trim_matches([' ', '"']).to_owned()),
                );
            } else if token.is_any(&["schema", "database"]) && is_after(&["drop"]) {
                self.schemas.extend(following().map(|schema| schema.name));
            } else if token.kind == TokenKind::String && !holds_rows && depth < DEEPEST_STRING {
                self.add_at_depth(&token.value(database), database, depth + 1);
            }
        }
    }

    fn add_table(&mut self, table: TableName) {
        for schema in self.searched.iter().filter(|_| table.schema.is_none()) {
            self.tables.push(TableName {
                schema: Some(schema.clone()),
                name: table.name.clone(),
            });
        }
        self.tables.push(table);
    }
}

/// The names, with commas between them, that `tokens` start with.
fn names(tokens: &[Token<'_>], database: Database) -> Vec<TableName> {
    let mut tokens = tokens.iter().skip_while(|token| {
        token.is_any(&["if", "not", "exists", "only", "table", "to", "=", ","])
    });
    let mut names = Vec::new();
    let mut schema = None;
    while let Some(token) = tokens
        .next()
        .filter(|token| token.kind != TokenKind::Symbol)
    {
        let name = token.value(database);
        let after = tokens.next();
        if after.is_some_and(|after| after.is(".")) {
            schema = Some(name);
            continue;
        }
        names.push(TableName {
            schema: schema.take(),
            name,
        });
        if !after.is_some_and(|after| after.is(",")) {
            break;
        }
    }
    names
}
