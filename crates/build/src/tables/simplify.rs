//! Drops from a statement what can't change a column or a key. The parser does not know every clause,
//! and a migration that has been applied can't be rewritten to suit it.

use sqlparser::tokenizer::{Token, TokenWithSpan};

pub(super) type Tokens = Vec<TokenWithSpan>;

/// A bare word in lower case, and nothing for any other token.
pub(super) fn keyword(token: &TokenWithSpan) -> String {
    match &token.token {
        Token::Word(word) if word.quote_style.is_none() => word.value.to_lowercase(),
        _ => String::new(),
    }
}

/// One statement for each action that matters, if it is an `ALTER TABLE`.
pub(super) fn statements(tokens: &[TokenWithSpan]) -> Vec<Tokens> {
    let tokens = without_noise(tokens);
    if tokens.first().map(keyword).as_deref() != Some("alter") {
        return vec![tokens];
    }
    let mut end = 2
        + tokens
            .iter()
            .skip(2)
            .take_while(|token| ["if", "exists", "only"].contains(&&*keyword(token)))
            .count()
        + 1;
    while tokens
        .get(end)
        .is_some_and(|token| token.token == Token::Period)
    {
        end += 2;
    }
    let Some((start, actions)) = tokens.split_at_checked(end) else {
        return vec![tokens];
    };
    let actions = split_at_commas(actions)
        .into_iter()
        .flat_map(|action| rewritten(action, &start[end - 1]));
    actions.map(|action| [start, &action].concat()).collect()
}

fn without_noise(tokens: &[TokenWithSpan]) -> Tokens {
    let words: Vec<String> = tokens.iter().map(keyword).collect();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let (mut kept, mut at) = (Vec::new(), 0);
    while at < tokens.len() {
        let opens = |offset: usize| {
            tokens
                .get(at + offset)
                .is_some_and(|token| token.token == Token::LParen)
        };
        let is_qualified = tokens
            .get(at + 2)
            .is_some_and(|token| token.token == Token::Period);
        let (keep, skip) = match words[at..] {
            ["concurrently", ..] => (0, 1),
            ["collate", ..] => (0, if is_qualified { 4 } else { 2 }),
            ["on", "conflict", ..] => (0, 3),
            [
                "including" | "excluding",
                "all" | "defaults" | "constraints" | "indexes" | "identity",
                ..,
            ] => (0, 2),
            ["as", "identity", ..] if opens(2) => (2, group_length(&tokens[at + 2..])),
            ["delete", "set", "null" | "default", ..] if opens(3) => {
                (3, group_length(&tokens[at + 3..]))
            }
            _ => (1, 0),
        };
        kept.extend_from_slice(&tokens[at..at + keep]);
        at += keep + skip;
    }
    kept
}

fn rewritten(action: &[TokenWithSpan], table: &TokenWithSpan) -> Vec<Tokens> {
    let words: Vec<String> = action.iter().map(keyword).collect();
    let mut words: Vec<&str> = words.iter().map(String::as_str).collect();
    if words.starts_with(&["alter", "column"]) {
        words.remove(1);
    }
    let made = |word: &str| TokenWithSpan::wrap(Token::make_keyword(word));
    let list = action.iter().position(|token| token.token == Token::LParen);
    match words[..] {
        [
            "add",
            "index" | "fulltext" | "spatial" | "check" | "exclude" | "partition",
            ..,
        ]
        | ["add", "constraint", _, "check" | "exclude", ..]
        | ["drop", "check" | "foreign" | "partition", ..]
        | ["rename", "index" | "constraint", ..]
        | ["rename", "key", _, "to", ..] => Vec::new(),
        ["drop", "key", _] => vec![vec![made("DROP"), made("INDEX"), action[2].clone()]],
        ["rename", _] => vec![vec![made("RENAME"), made("TO"), action[1].clone()]],
        ["set", "schema", _] => {
            vec![vec![
                made("RENAME"),
                made("TO"),
                action[2].clone(),
                TokenWithSpan::wrap(Token::Period),
                table.clone(),
            ]]
        }
        ["add", ..] if list == Some(1) || (list == Some(2) && words[1] == "column") => {
            let columns = split_at_commas(
                action
                    .get(list.unwrap_or(0) + 1..action.len() - 1)
                    .unwrap_or_default(),
            );
            columns
                .into_iter()
                .map(|column| [&[made("ADD")], column].concat())
                .collect()
        }
        ["add" | "drop" | "rename" | "modify" | "change", ..]
        | ["alter", _, "type", ..]
        | ["alter", _, "set", "data" | "not" | "default", ..]
        | ["alter", _, "drop", "not" | "default", ..]
        | ["alter", _, "add", "generated", ..] => vec![action.to_vec()],
        _ => Vec::new(),
    }
}

fn split_at_commas(tokens: &[TokenWithSpan]) -> Vec<&[TokenWithSpan]> {
    let mut depth = 0;
    let parts = tokens.split(|token| {
        depth += nesting(token);
        depth == 0 && token.token == Token::Comma
    });
    parts.collect()
}

/// Of the parentheses that `tokens` starts with.
fn group_length(tokens: &[TokenWithSpan]) -> usize {
    let mut depth = 0;
    let closes = |token| {
        depth += nesting(token);
        depth == 0
    };
    tokens
        .iter()
        .position(closes)
        .map_or(tokens.len(), |end| end + 1)
}

fn nesting(token: &TokenWithSpan) -> i32 {
    match token.token {
        Token::LParen | Token::LBracket => 1,
        Token::RParen | Token::RBracket => -1,
        _ => 0,
    }
}
