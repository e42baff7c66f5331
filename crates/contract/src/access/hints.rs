//! Judges the sentences that don't parse as rules: could a reader take one for a rule?

use super::names::{Sort, Spelling, is_filler, is_telltale, sort_named_by, spelling};
use super::token::{Kind, Token};

const DEMANDS: [&str; 6] = ["require", "requires", "required", "need", "needs", "needed"];
const RESTRICTIONS: [&str; 4] = ["must", "only", "restricted", "allowed"];
/// Spring Security's words, for where they stand with no arguments.
const SPRING: [&str; 5] = [
    "PreAuthorize",
    "hasRole",
    "hasAnyRole",
    "hasAuthority",
    "hasAnyAuthority",
];

/// For what follows `Requires`: tells "admin permissions" and "ADMIN" from "an API key".
pub(super) fn speaks_of_access(body: &[Token]) -> bool {
    let names_a_right = |(at, token): (usize, &Token)| match sort_named_by(token) {
        Some(Sort::Policy) => {
            let is_marked = |near: &Token| near.kind == Kind::Colon || spelling(near).is_some();
            at == 1 && body.len() == 2 && !is_filler(&body[0])
                || body[at.saturating_sub(1)..].iter().take(3).any(is_marked)
        }
        Some(_) => true,
        None => {
            let lower = token.text.to_lowercase();
            is_telltale(token)
                || token.is(&SPRING)
                || spelling(token) == Some(Spelling::Colons)
                || lower.ends_with(":*")
                || token.text.starts_with("SCOPE_")
                || at == 0 && body.len() == 1 && lower.starts_with("role_") && lower != "role_id"
        }
    };
    let mut words = significant(body);
    let opens_with_a_name = words
        .next()
        .filter(|first| spelling(first) == Some(Spelling::Upper))
        .is_some_and(|first| {
            let goes_on_like_a_rule = |second: &Token| {
                spelling(second).is_some()
                    || second.is(&[
                        "or", "and", "unless", "except", "if", "when", "for", "to", "on", "in",
                    ])
                    || second.is(&["rights", "authorization", "level", "account"])
            };
            first.text.contains('_') || words.next().is_none_or(goes_on_like_a_rule)
        });
    opens_with_a_name || body.iter().enumerate().any(names_a_right)
}

/// A name in a sentence that is no rule, where a reader would take it to be enforced.
pub(super) fn stray_name(sentence: &[Token]) -> Option<&Token> {
    let demands = has(sentence, &DEMANDS);
    let goes_on_from_a_rule = sentence
        .first()
        .is_some_and(|first| first.is(&["and", "or", "also", "plus"]));
    let is_only_names = significant(sentence).all(|word| spelling(word).is_some());
    let is_stray = |at: &usize| {
        let before = sentence[..*at]
            .iter()
            .rev()
            .find(|token| token.kind != Kind::Colon);
        let is_beside = |wanted: fn(Sort) -> bool| {
            before
                .into_iter()
                .chain(sentence.get(at + 1))
                .filter_map(sort_named_by)
                .any(wanted)
        };
        match spelling(&sentence[*at]) {
            _ if is_telltale(&sentence[*at]) => true,
            Some(Spelling::Colons)
                if sentence[*at].text.starts_with(char::is_lowercase)
                    && !sentence[*at].is_quoted =>
            {
                sentence[*at].text.matches(':').count() == 1
                    && (demands
                        || goes_on_from_a_rule
                        || is_only_names
                        || is_beside(|sort| sort == Sort::Permission))
            }
            Some(Spelling::Scoped) if sentence[*at].text.contains(':') => true,
            Some(Spelling::Upper | Spelling::Scoped) => {
                (demands || has(sentence, &RESTRICTIONS)) && is_beside(|sort| sort != Sort::Policy)
            }
            Some(Spelling::Technical) => demands && before.is_some_and(|word| word.is(&["policy"])),
            _ => false,
        }
    };
    (0..sentence.len()).find(is_stray).map(|at| &sentence[at])
}

/// "This needs the admin role", "Admin only", "Requires orders.write".
pub(super) fn asks_for_rights(sentence: &[Token]) -> bool {
    let names_rights = sentence
        .iter()
        .filter_map(sort_named_by)
        .any(|sort| sort != Sort::Policy)
        || has(
            sentence,
            &[
                "admin",
                "admins",
                "administrator",
                "administrators",
                "authority",
                "privileges",
            ],
        );
    let requires_a_name = match significant(sentence).collect::<Vec<_>>()[..] {
        [first, name, ..] if first.is(&["requires"]) => {
            name.text.contains('.') || name.is(&["https"])
        }
        _ => false,
    };
    has(sentence, &SPRING) || requires_a_name || names_rights && insists(sentence)
}

pub(super) fn asks_for_login(sentence: &[Token]) -> bool {
    insists(sentence)
        && has(
            sentence,
            &["authentication", "authenticated", "auth", "login"],
        )
}

fn insists(sentence: &[Token]) -> bool {
    (has(sentence, &DEMANDS) || has(sentence, &RESTRICTIONS)) && !has(sentence, &["not", "no"])
}

fn has(sentence: &[Token], words: &[&str]) -> bool {
    sentence.iter().any(|token| token.is(words))
}

fn significant(tokens: &[Token]) -> impl Iterator<Item = &Token> {
    let is_skipped = |token: &Token| {
        is_filler(token) || token.is(&["one", "all", "any", "of", "either", "both"])
    };
    tokens
        .iter()
        .filter(move |token| token.kind == Kind::Word && !is_skipped(token))
}
