//! The vocabulary of rules: which words are names, and which are skipped.

use super::token::{Kind, Token};

/// The closed list. A word that changes a rule's meaning, such as `not` or `unless`, must never be
/// here.
const FILLERS: &str = "a an the following these required authenticated authentication valid user caller client \
    internal service bearer token access privileges authority";
/// Skipped before a name, as in "a user with ROLE_ADMIN". After one, they would join two names.
pub(super) const LINKS: [&str; 6] = ["with", "having", "holding", "has", "have", "who"];

pub(super) fn is_filler(token: &Token) -> bool {
    token.is(&LINKS) || FILLERS.split(' ').any(|filler| token.is(&[filler]))
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Sort {
    Role,
    Permission,
    Policy,
}

/// The kind of name that a word such as "roles" announces.
pub(super) fn sort_named_by(token: &Token) -> Option<Sort> {
    [
        (Sort::Role, &["role", "roles"][..]),
        (
            Sort::Permission,
            &["permission", "permissions", "scope", "scopes"],
        ),
        (Sort::Policy, &["policy", "policies"]),
    ]
    .into_iter()
    .find_map(|(sort, words)| token.is(words).then_some(sort))
}

/// Whether the colon between these two ends a label, as in `roles:ADMIN`. `roles:read` is one
/// permission.
pub(super) fn is_label(word: &str, rest: &str) -> bool {
    let is_labelling = matches!(
        word.to_lowercase().trim_end_matches('s'),
        "role" | "permission" | "scope" | "require"
    );
    is_labelling && (word.starts_with(char::is_uppercase) || rest.starts_with(char::is_uppercase))
}

pub(super) fn starts_like_rule(tokens: &[Token]) -> bool {
    body_start(tokens).is_some()
}

/// Where a rule's expression starts: after `Requires`, or at a label's "roles", which says what
/// follows.
pub(super) fn body_start(tokens: &[Token]) -> Option<usize> {
    let is_sort = |token: &Token| sort_named_by(token).is_some_and(|sort| sort != Sort::Policy);
    let is_colon = |token: &Token| token.kind == Kind::Colon;
    match tokens {
        [first, ..] if first.is_quoted => None,
        [first, ..] if first.is(&["requires"]) => Some(1),
        [first, sort, next, ..]
            if first.is(&["required"]) && is_sort(sort) && next.kind != Kind::Word =>
        {
            Some(1)
        }
        [sort, second, colon, ..]
            if is_sort(sort) && second.is(&["required"]) && is_colon(colon) =>
        {
            Some(0)
        }
        [sort, colon, ..] if is_sort(sort) && is_colon(colon) => Some(0),
        _ => None,
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Spelling {
    /// `ROLE_ADMIN`
    Prefixed,
    /// `SCOPE_orders.read`, as Spring names a token's scope.
    Scoped,
    /// `catalog:brand:write`
    Colons,
    /// `VIEW_REPORTS`
    Upper,
    /// `invoices.read` or `product_owner`: no English word, but of no kind by itself.
    Technical,
}

pub(super) fn spelling(token: &Token) -> Option<Spelling> {
    let word = token.text.as_str();
    if token.kind != Kind::Word
        || !word.starts_with(|first: char| first.is_ascii_alphabetic())
        || !word.is_ascii()
    {
        return None;
    }
    match word.strip_prefix("ROLE_") {
        _ if word.contains('*') => None,
        Some(role) => is_upper_snake(role).then_some(Spelling::Prefixed),
        None if without_scope(word) != word => Some(Spelling::Scoped),
        None if word.contains(':') => Some(Spelling::Colons),
        None if is_upper_snake(word) && word.len() > 1 => Some(Spelling::Upper),
        None => (word.contains(['.', '_']) || token.in_code && word.contains(['-', '/']))
            .then_some(Spelling::Technical),
    }
}

pub(super) fn without_scope(name: &str) -> &str {
    name.strip_prefix("SCOPE_")
        .filter(|scope| !scope.is_empty())
        .unwrap_or(name)
}

/// A word that can hardly be anything but a role or a permission, wherever it stands.
pub(super) fn is_telltale(token: &Token) -> bool {
    let word = token.text.as_str();
    let has_role = word.split(['/', '.', ':', '-']).any(|part| {
        part.trim_start_matches('_')
            .strip_prefix("ROLE_")
            .is_some_and(|role| !role.is_empty())
    });
    let parts: Vec<_> = word.split(':').collect();
    let is_lower_name =
        |part: &&str| part.starts_with(|first: char| first.is_ascii_lowercase() || first == '*');
    let is_clock_or_urn =
        word.to_lowercase().contains("mm:ss") || matches!(parts[0], "urn" | "arn");
    token.kind == Kind::Word
        && (has_role || parts.len() >= 3 && parts.iter().all(is_lower_name) && !is_clock_or_urn)
}

pub(crate) fn is_identifier(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_alphabetic())
        && word
            .bytes()
            .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'-')
}

pub(super) fn is_upper_snake(word: &str) -> bool {
    !word.is_empty()
        && word
            .bytes()
            .all(|byte| byte.is_ascii_uppercase() || byte.is_ascii_digit() || byte == b'_')
}
