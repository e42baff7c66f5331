//! Decides who may call an operation. Whatever is unclear is an error, so access fails closed.

mod expression;
mod hints;
mod mistake;
mod names;
mod optional_login;
mod prose;
mod scan;
mod sorting;
mod spring;
mod token;

use std::collections::HashMap;
use std::fmt;
use std::str::FromStr;

use sestina_table::{Access, Rule, SchemeUse};

pub(crate) use self::names::is_identifier;
pub(crate) use self::optional_login::calls_login_optional;
use self::scan::Scan;
pub(crate) use self::scan::whole_rule;
use crate::diagnostic::{Diagnostic, Diagnostics, Span};
use crate::model::Operation;

/// How much of a contract's prose counts as access rules.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum AccessMode {
    /// Descriptions are read for rules. An operation that states no access is public.
    #[default]
    Standard,
    /// Like `Standard`, and an operation that states no access is an error.
    Strict,
    /// Descriptions are not read, for a contract whose prose was not written for Sestina.
    SecurityOnly,
}

impl FromStr for AccessMode {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let modes = [Self::Standard, Self::Strict, Self::SecurityOnly];
        let known = modes.into_iter().find(|mode| mode.to_string() == name);
        known.ok_or_else(|| "the modes are `standard`, `strict` and `security-only`".to_owned())
    }
}

impl fmt::Display for AccessMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Standard => "standard",
            Self::Strict => "strict",
            Self::SecurityOnly => "security-only",
        })
    }
}

/// An `x-access`, or a rule sentence.
#[derive(Clone)]
pub(crate) struct Stated {
    span: Span,
    who: Who,
}

#[derive(Clone)]
enum Who {
    Anyone,
    Authenticated,
    Rule(Rule),
}

#[derive(Clone)]
pub(crate) struct Security {
    pub span: Span,
    pub entries: Vec<Vec<SchemeUse>>,
}

impl Security {
    fn admits_anonymous(&self) -> bool {
        self.entries.is_empty() || self.entries.iter().any(Vec::is_empty)
    }
}

/// What the document and its tags say for the operations that are silent.
#[derive(Default)]
pub(crate) struct Inherited {
    pub document: Option<Stated>,
    pub tags: HashMap<String, Stated>,
    pub security: Option<Security>,
}

impl Inherited {
    pub fn warn_of_unused_tags(&self, operations: &[Operation], diagnostics: &mut Diagnostics) {
        for (name, stated) in self
            .tags
            .iter()
            .filter(|(name, _)| operations.iter().all(|own| own.tag != **name))
        {
            let message = format!(
                "this `x-access` applies to nothing: no operation has `{name}` as its first tag"
            );
            diagnostics.push(Diagnostic::warning(stated.span.clone(), message));
        }
    }
}

/// What one operation says of itself.
pub(crate) struct Claims<'a> {
    pub span: Span,
    pub stated: Option<Stated>,
    pub description: Option<(&'a str, Span)>,
    pub security: Option<Security>,
    pub tags: &'a [String],
}

pub(crate) fn stated(text: &str, span: Span, diagnostics: &mut Diagnostics) -> Option<Stated> {
    let who = match text.trim() {
        "public" => Who::Anyone,
        "authenticated" => Who::Authenticated,
        _ => Who::Rule(
            whole_rule(text, &span)
                .map_err(|error| diagnostics.push(error))
                .ok()?,
        ),
    };
    Some(Stated { span, who })
}

/// Whether a description with this text would state a rule, or be refused for trying to.
pub(crate) fn may_be_a_rule(text: &str, span: &Span) -> bool {
    let mut scan = scan::description(text, span);
    scan.adopt_expressions();
    scan.rule.is_some() || !scan.errors.is_empty() || !scan.stray_names.is_empty()
}

/// A guarded result with no `security` means a bearer token, which the caller supplies.
pub(crate) fn decide(
    claims: Claims<'_>,
    inherited: &Inherited,
    mode: AccessMode,
    diagnostics: &mut Diagnostics,
) -> Access {
    let mut scan = claims
        .description
        .as_ref()
        .map(|(text, span)| scan::description(text, span))
        .unwrap_or_default();
    if claims.stated.is_none() {
        scan.adopt_expressions();
    }
    let is_faulty = !scan.errors.is_empty() || !scan.stray_names.is_empty();
    let own = own_statement(&claims, &mut scan, mode, diagnostics);
    let opts_out = claims
        .security
        .as_ref()
        .is_some_and(|security| security.entries.is_empty());
    let stated = own.or_else(|| {
        if opts_out {
            None
        } else {
            inherited_statement(&claims, inherited, diagnostics)
        }
    });
    let security = claims.security.as_ref().or(inherited.security.as_ref());
    if mode == AccessMode::Strict && stated.is_none() && security.is_none() && !is_faulty {
        let error = Diagnostic::error(
            claims.span.clone(),
            "this operation does not say who may call it",
        );
        diagnostics.push(
            error.help("add a sentence such as `Requires ROLE_ADMIN.`, or `x-access: public` or `authenticated`"),
        );
    }

    let schemes = |security: Option<&Security>| {
        security
            .iter()
            .flat_map(|security| &security.entries)
            .filter(|entry| !entry.is_empty())
            .cloned()
            .collect()
    };
    let by_security = |security: Option<&Security>| Access {
        anonymous: security.is_none_or(Security::admits_anonymous),
        security: schemes(security),
        ..Access::default()
    };
    let access = match stated.map(|stated| stated.who) {
        None => by_security(security),
        // `public` outranks the document's `security`, but an operation's own keeps its meaning.
        Some(Who::Anyone) => by_security(claims.security.as_ref()),
        Some(Who::Authenticated) => Access {
            anonymous: false,
            security: schemes(security),
            ..Access::default()
        },
        Some(Who::Rule(rule)) => Access {
            security: schemes(security),
            rule: Some(rule),
            ..Access::default()
        },
    };
    if mode != AccessMode::SecurityOnly && claims.stated.is_none() {
        scan.doubts(&access)
            .for_each(|doubt| diagnostics.push(doubt));
    }
    access
}

fn own_statement(
    claims: &Claims<'_>,
    scan: &mut Scan,
    mode: AccessMode,
    diagnostics: &mut Diagnostics,
) -> Option<Stated> {
    let mut described = scan.rule.take().map(|(rule, span)| Stated {
        span,
        who: Who::Rule(rule),
    });
    if mode == AccessMode::SecurityOnly {
        if let Some(ignored) = described.take() {
            diagnostics.push(ignored_rule(ignored.span));
        }
    } else {
        let stray_names = scan
            .stray_names
            .drain(..)
            .filter(|_| claims.stated.is_none());
        scan.errors
            .drain(..)
            .chain(stray_names)
            .for_each(|error| diagnostics.push(error));
    }
    if let (
        Some(stated),
        Some(Stated {
            span,
            who: Who::Rule(rule),
        }),
    ) = (&claims.stated, &described)
        && !matches!(&stated.who, Who::Rule(own) if own.means_the_same_as(rule))
    {
        let error = Diagnostic::error(
            span.clone(),
            format!("this rule contradicts the `x-access` at {}", stated.span),
        );
        diagnostics.push(error.help("make them say the same, or remove one"));
    }
    let own = claims.stated.clone().or(described)?;
    if let Some(security) = &claims.security {
        let contradicts = match own.who {
            Who::Anyone => !security.admits_anonymous(),
            Who::Authenticated | Who::Rule(_) => security.entries.is_empty(),
        };
        if contradicts {
            let error = Diagnostic::error(
                own.span.clone(),
                format!("this contradicts the `security` at {}", security.span),
            );
            diagnostics.push(
                error.help("one says that anyone may call, and the other doesn't; remove one"),
            );
        }
    }
    Some(own)
}

fn inherited_statement(
    claims: &Claims<'_>,
    inherited: &Inherited,
    diagnostics: &mut Diagnostics,
) -> Option<Stated> {
    let from_tag = claims.tags.first().and_then(|tag| inherited.tags.get(tag));
    if let (None, Some(later)) = (
        from_tag,
        claims
            .tags
            .iter()
            .find(|tag| inherited.tags.contains_key(*tag)),
    ) {
        let message = format!(
            "the `x-access` of the tag `{later}` does not apply, since it is not this operation's first tag"
        );
        diagnostics.push(
            Diagnostic::warning(claims.span.clone(), message)
                .help("put that tag first, or state the access here"),
        );
    }
    let is_near = |guarded: &&String| {
        claims
            .tags
            .first()
            .is_some_and(|own| own.trim().eq_ignore_ascii_case(guarded))
    };
    if let (None, Some(meant)) = (from_tag, inherited.tags.keys().filter(is_near).min()) {
        let message = format!(
            "this operation's tag is spelled almost like `{meant}`, whose `x-access` would not apply"
        );
        diagnostics.push(
            Diagnostic::error(claims.span.clone(), message)
                .help("spell it the same, or state the access here"),
        );
    }
    from_tag.or(inherited.document.as_ref()).cloned()
}

/// Reports a rule in prose that is never read for rules.
pub(crate) fn refuse_unread_rule(
    text: &str,
    span: &Span,
    place: &str,
    with_unclear_rules: bool,
    mode: AccessMode,
    diagnostics: &mut Diagnostics,
) {
    let mut scan = scan::description(text, span);
    if with_unclear_rules {
        scan.adopt_expressions();
    }
    let unclear = scan
        .errors
        .iter()
        .chain(&scan.stray_names)
        .filter_map(Diagnostic::span)
        .next();
    let found = match (scan.rule.map(|(_, span)| span), mode) {
        (rule, AccessMode::SecurityOnly) => {
            return rule
                .into_iter()
                .for_each(|span| diagnostics.push(ignored_rule(span)));
        }
        (rule, _) => rule.or(unclear.filter(|_| with_unclear_rules).cloned()),
    };
    if let Some(span) = found {
        let error = Diagnostic::error(
            span,
            format!("this looks like an access rule, but {place} is not read for rules"),
        );
        diagnostics.push(
            error.help("move it to each operation's description, or state it with `x-access`"),
        );
    }
}

fn ignored_rule(span: Span) -> Diagnostic {
    let warning = Diagnostic::warning(
        span,
        "this rule is not enforced, because the access mode is `security-only`",
    );
    warning.help("state it with `x-access` to enforce it")
}
