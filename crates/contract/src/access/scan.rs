//! Finds the rule in a description, and the sentences that might be mistaken for one.

use sestina_table::{Access, Grant, Rule};

use super::hints::{self, speaks_of_access};
use super::mistake::EXAMPLE;
use super::token::Token;
use super::{expression, names, prose, spring};
use crate::diagnostic::{Diagnostic, Span};

/// No rule is this long, and the bound keeps the parser's work small.
const MOST_TOKENS: usize = 1000;

#[derive(Default)]
pub(super) struct Scan {
    pub rule: Option<(Rule, Span)>,
    pub errors: Vec<Diagnostic>,
    /// Roles and permissions outside a rule, which an `x-access` settles.
    pub stray_names: Vec<Diagnostic>,
    /// Spring's expressions with no `Requires` before them, which an `x-access` settles too.
    expressions: Vec<(Result<Rule, Diagnostic>, Span)>,
    /// Expressions that can't be compiled, beside a rule that has no policy to stand for them.
    unenforced: Vec<Span>,
    /// Prose such as "This needs the admin role".
    asks_for_rights: Option<Span>,
    /// Prose such as "Requires authentication".
    asks_for_login: Option<Span>,
}

impl Scan {
    /// Takes a pasted expression as the rule, or holds it against the rule that a sentence states.
    pub fn adopt_expressions(&mut self) {
        let sentence = self.rule.as_ref().map(|(rule, _)| rule.clone());
        for (expression, span) in std::mem::take(&mut self.expressions) {
            match (expression, &sentence) {
                (Ok(rule), _)
                    if self
                        .rule
                        .as_ref()
                        .is_some_and(|(own, _)| own.means_the_same_as(&rule)) => {}
                (Ok(rule), _) => self.add_rule(rule, span),
                (Err(_), Some(rule))
                    if rule.grants().any(|grant| matches!(grant, Grant::Policy(_))) => {}
                (Err(_), Some(_)) => self.unenforced.push(span),
                (Err(error), None) => self.errors.push(error),
            }
        }
    }

    fn add_expression(
        &mut self,
        expression: Result<Rule, Diagnostic>,
        sentence: &[Token],
        span: Span,
    ) {
        match expression {
            // A role that is named and not enforced is an error even beside a rule.
            Err(error) if hints::stray_name(sentence).is_some() => self.stray_names.push(error),
            expression => self.expressions.push((expression, span)),
        }
    }

    fn add_rule(&mut self, rule: Rule, span: Span) {
        if self.rule.is_some() {
            let error = Diagnostic::error(span, "this is a second rule in one description");
            self.errors
                .push(error.help("join them in one sentence, with `or` or `and`"));
        } else {
            self.rule = Some((rule, span));
        }
    }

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
        let expressions = self.unenforced.into_iter().map(|span| {
            Diagnostic::warning(
                span,
                "this expression is not enforced: only the rule beside it is",
            )
            .help(spring::HELP)
        });
        rights.into_iter().chain(login).chain(expressions)
    }
}

pub(super) fn description(text: &str, span: &Span) -> Scan {
    let mut scan = Scan::default();
    for sentence in prose::sentences(text, span.text()) {
        let whole = span_of(&sentence, span);
        if let Some(body) = spring::pasted(&sentence) {
            scan.add_expression(rule(body, &whole, span), &sentence, whole);
            continue;
        }
        match names::body_start(&sentence)
            .map(|start| (start, rule(&sentence[start..], &whole, span)))
        {
            Some((_, Ok(rule))) => scan.add_rule(rule, whole),
            Some((start, Err(error))) if speaks_of_access(&sentence[start..]) => {
                scan.errors.push(error)
            }
            Some((start, Err(error))) if spring::is_expression(&sentence[start..]) => {
                scan.add_expression(Err(error), &sentence, whole);
            }
            _ => ordinary_sentence(&sentence, span, &mut scan),
        }
    }
    scan
}

/// The text of an `x-access`.
pub(crate) fn whole_rule(text: &str, span: &Span) -> Result<Rule, Diagnostic> {
    let error = |message: &str| Diagnostic::error(span.clone(), message);
    let help = "write `public`, `authenticated`, or a rule such as `ROLE_ADMIN or catalog:brand:write`; for a \
        condition that only code can decide, name a policy, as in `policy brand_owner`";
    // A sentence starts at its first word, which would lose a leading `(`.
    match prose::sentences(&format!("Requires {text}"), span.text()).as_slice() {
        [sentence] => {
            let body = &sentence[1..];
            rule(&body[names::body_start(body).unwrap_or(0)..], span, span).map_err(|mistake| {
                let is_meant_as_rule = speaks_of_access(body) || spring::is_expression(body);
                if is_meant_as_rule {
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
    let parse = if spring::is_expression(body) {
        spring::parse
    } else {
        expression::parse
    };
    parse(body).map_err(|mistake| {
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
    } else if let Some(call) = spring::first_call(sentence) {
        let message = format!(
            "`{}` stands outside an access rule, so it would not be enforced",
            call.text
        );
        let help = "start the sentence with `Requires`, or state the access with `x-access`, with a policy if need be";
        let span = span_of(sentence, span);
        scan.expressions.push((
            Err(Diagnostic::error(span.clone(), message).help(help)),
            span,
        ));
    } else if hints::asks_for_rights(sentence) {
        scan.asks_for_rights = Some(span_of(sentence, span));
    } else if hints::asks_for_login(sentence) || spring::asks_for_login(sentence) {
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
