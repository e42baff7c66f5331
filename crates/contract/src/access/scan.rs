//! Finds the rule in a description, and the sentences that might be mistaken for one.

use sestina_table::{Access, Rule};

use super::expression::{self, EXAMPLE};
use super::names::{self, FILLERS, Sort, Spelling};
use super::prose::{self, Kind, Token};
use crate::diagnostic::{Diagnostic, Span};

/// No rule is this long, and the bound keeps the parser's work small.
const MOST_TOKENS: usize = 1000;

#[derive(Default)]
pub(super) struct Scan {
    pub rule: Option<(Rule, Span)>,
    pub errors: Vec<Diagnostic>,
    /// Roles and permissions outside a rule, which an `x-access` settles.
    pub stray_names: Vec<Diagnostic>,
    /// Prose such as "This needs the admin role".
    asks_for_rights: Option<Span>,
    /// Prose such as "Requires authentication".
    asks_for_login: Option<Span>,
}

impl Scan {
    /// Warnings for prose that promises more than the operation enforces.
    pub fn doubts(self, access: &Access) -> impl Iterator<Item = Diagnostic> {
        let rights = self.asks_for_rights.filter(|_| access.requirements().is_none()).map(|span| {
            Diagnostic::warning(span, "this speaks of access, but it is not a rule, so it is not enforced")
                .help(EXAMPLE)
        });
        let login = self.asks_for_login.filter(|_| access.anonymous).map(|span| {
            Diagnostic::warning(span, "this asks for a login, but the operation is public")
                .help("add `x-access: authenticated`")
        });
        rights.into_iter().chain(login)
    }
}

pub(super) fn description(text: &str, span: &Span) -> Scan {
    let mut scan = Scan::default();
    for sentence in prose::sentences(text, span.text()) {
        let whole = span_of(&sentence, span);
        match names::body_start(&sentence).map(|start| (start, rule(&sentence[start..], &whole, span))) {
            Some((_, Ok(_))) if scan.rule.is_some() => {
                let error = Diagnostic::error(whole, "this is a second rule in one description");
                scan.errors.push(error.help("join them in one sentence, with `or` or `and`"));
            }
            Some((_, Ok(rule))) => scan.rule = Some((rule, whole)),
            Some((start, Err(error))) if speaks_of_access(&sentence[start..]) => scan.errors.push(error),
            _ => ordinary_sentence(&sentence, span, &mut scan),
        }
    }
    scan
}

/// The text of an `x-access`.
pub(super) fn whole_rule(text: &str, span: &Span) -> Result<Rule, Diagnostic> {
    let error = |message: &str| Diagnostic::error(span.clone(), message);
    let help = "write `public`, `authenticated`, or a rule such as `ROLE_ADMIN or catalog:brand:write`";
    // A sentence starts at its first word, which would lose a leading `(`.
    match prose::sentences(&format!("Requires {text}"), span.text()).as_slice() {
        [sentence] => {
            let body = &sentence[1..];
            rule(&body[names::body_start(body).unwrap_or(0)..], span, span).map_err(|mistake| {
                if speaks_of_access(body) { mistake } else { error("this is not a valid `x-access`").help(help) }
            })
        }
        _ => Err(error("an `x-access` must be a single rule").help(help)),
    }
}

fn rule(body: &[Token], whole: &Span, text: &Span) -> Result<Rule, Diagnostic> {
    if body.len() > MOST_TOKENS {
        return Err(Diagnostic::error(whole.clone(), "this rule is too long").help(EXAMPLE));
    }
    expression::parse(body).map_err(|mistake| {
        let span = mistake.range.filter(|range| !range.is_empty()).map_or(whole.clone(), |range| text.part(range));
        Diagnostic::error(span, mistake.message).help(mistake.help)
    })
}

/// Tells "Requires admin permissions" and "Requires ADMIN" from "Requires an API key".
fn speaks_of_access(body: &[Token]) -> bool {
    let names_a_right = body.iter().enumerate().any(|(at, token)| match names::sort_named_by(token) {
        Some(Sort::Policy) => body[at.saturating_sub(1)..].iter().take(3).any(|near| names::spelling(near).is_some()),
        Some(_) => true,
        None => names::is_telltale(token) || names::spelling(token) == Some(Spelling::Colons),
    });
    let is_skipped = |token: &&Token| {
        token.kind != Kind::Word || token.is(&FILLERS) || token.is(&["one", "all", "any", "of", "either", "both"])
    };
    let mut words = body.iter().filter(|token| !is_skipped(token));
    let opens_with_a_name = words.next().is_some_and(|first| names::spelling(first) == Some(Spelling::Upper))
        && words.next().is_none_or(|second| {
            names::spelling(second).is_some()
                || second.is(&["or", "and", "unless", "except", "if", "when", "for", "to", "on", "in", "rights"])
        });
    names_a_right || opens_with_a_name
}

fn ordinary_sentence(sentence: &[Token], span: &Span, scan: &mut Scan) {
    let has = |words: &[&str]| sentence.iter().any(|token| token.is(words));
    let is_sort = |token: &Token| names::sort_named_by(token).is_some_and(|sort| sort != Sort::Policy);
    let demands = has(&["require", "requires", "required", "need", "needs", "must", "only", "restricted", "allowed"]);
    let is_named_right = |at: usize| {
        let words_near =
            sentence[..at].iter().rev().find(|token| token.kind != Kind::Colon).into_iter().chain(sentence.get(at + 1));
        demands && names::spelling(&sentence[at]) == Some(Spelling::Upper) && words_near.into_iter().any(is_sort)
    };
    if let Some(at) = (0..sentence.len()).find(|at| names::is_telltale(&sentence[*at]) || is_named_right(*at)) {
        let message = format!("`{}` stands outside an access rule, so it would not be enforced", sentence[at].text);
        let help = "start the sentence with `Requires`; if it is not a rule, state the access with `x-access`";
        scan.stray_names.push(Diagnostic::error(span_of(&sentence[at..=at], span), message).help(help));
    } else if demands && !has(&["not", "no"]) {
        if sentence.iter().any(is_sort) {
            scan.asks_for_rights = Some(span_of(sentence, span));
        } else if has(&["authentication", "authenticated", "auth", "login"]) {
            scan.asks_for_login = Some(span_of(sentence, span));
        }
    }
}

fn span_of(tokens: &[Token], text: &Span) -> Span {
    let start = tokens.first().map_or(0, |first| first.range.start);
    let end = tokens.iter().map(|token| token.range.end).max().unwrap_or(start);
    if start < end { text.part(start..end) } else { text.clone() }
}
