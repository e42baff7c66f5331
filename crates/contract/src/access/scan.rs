//! Finds the rule in a description, and the sentences that might be mistaken for one.

use sestina_table::{Access, Rule};

use super::expression::{self, EXAMPLE};
use super::hints::{self, speaks_of_access};
use super::names;
use super::prose::{self, Token};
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
        let rights = self
            .asks_for_rights
            .filter(|_| access.requirements().is_none())
            .map(|span| {
                Diagnostic::warning(
                    span,
                    "this speaks of access, but it is not a rule, so it is not enforced",
                )
                .help(EXAMPLE)
            });
        let login = self
            .asks_for_login
            .filter(|_| access.anonymous)
            .map(|span| {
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
        match names::body_start(&sentence)
            .map(|start| (start, rule(&sentence[start..], &whole, span)))
        {
            Some((_, Ok(_))) if scan.rule.is_some() => {
                let error = Diagnostic::error(whole, "this is a second rule in one description");
                scan.errors
                    .push(error.help("join them in one sentence, with `or` or `and`"));
            }
            Some((_, Ok(rule))) => scan.rule = Some((rule, whole)),
            Some((start, Err(error))) if speaks_of_access(&sentence[start..]) => {
                scan.errors.push(error)
            }
            _ => ordinary_sentence(&sentence, span, &mut scan),
        }
    }
    scan
}

/// The text of an `x-access`.
pub(crate) fn whole_rule(text: &str, span: &Span) -> Result<Rule, Diagnostic> {
    let error = |message: &str| Diagnostic::error(span.clone(), message);
    let help =
        "write `public`, `authenticated`, or a rule such as `ROLE_ADMIN or catalog:brand:write`";
    // A sentence starts at its first word, which would lose a leading `(`.
    match prose::sentences(&format!("Requires {text}"), span.text()).as_slice() {
        [sentence] => {
            let body = &sentence[1..];
            rule(&body[names::body_start(body).unwrap_or(0)..], span, span).map_err(|mistake| {
                if speaks_of_access(body) {
                    mistake
                } else {
                    error("this is not a valid `x-access`").help(help)
                }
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
        let span = mistake
            .range
            .filter(|range| !range.is_empty())
            .map_or(whole.clone(), |range| text.part(range));
        Diagnostic::error(span, mistake.message).help(mistake.help)
    })
}

/// Sorts a sentence that is no rule: harmless, worth a warning, or too like a rule to let pass.
fn ordinary_sentence(sentence: &[Token], span: &Span, scan: &mut Scan) {
    if let Some(stray) = hints::stray_name(sentence) {
        let message = format!(
            "`{}` stands outside an access rule, so it would not be enforced",
            stray.text
        );
        let help = "put it in the one sentence that starts with `Requires`; if it is not a rule, state the access with `x-access`";
        scan.stray_names.push(
            Diagnostic::error(span_of(std::slice::from_ref(stray), span), message).help(help),
        );
    } else if hints::asks_for_rights(sentence) {
        scan.asks_for_rights = Some(span_of(sentence, span));
    } else if hints::asks_for_login(sentence) {
        scan.asks_for_login = Some(span_of(sentence, span));
    }
}

fn span_of(tokens: &[Token], text: &Span) -> Span {
    let start = tokens.first().map_or(0, |first| first.range.start);
    let end = tokens
        .iter()
        .map(|token| token.range.end)
        .max()
        .unwrap_or(start);
    if start < end {
        text.part(start..end)
    } else {
        text.clone()
    }
}
