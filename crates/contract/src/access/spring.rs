//! Reads the Spring Security expressions that teams paste from `@PreAuthorize`.
//!
//! Only tests of roles and authorities can be compiled. Any other expression needs the team's own
//! code.

use sestina_table::{Grant, Rule};

use super::expression::{MOST_NESTING, bounded};
use super::mistake::Mistake;
use super::names::{self, is_identifier};
use super::token::{Kind, Token};

const READ: [&str; 4] = ["hasRole", "hasAnyRole", "hasAuthority", "hasAnyAuthority"];
const ANNOTATIONS: [&str; 4] = ["PreAuthorize", "PostAuthorize", "Secured", "RolesAllowed"];
/// These count only where a rule is expected, since other libraries have functions of the same
/// names.
const OTHERS: &str = "hasPermission hasScope hasAnyScope hasIpAddress hasAllRoles hasAllAuthorities isAuthenticated \
    isFullyAuthenticated isAnonymous isRememberMe permitAll denyAll";
const LOGIN: [&str; 2] = ["isAuthenticated", "isFullyAuthenticated"];
/// The words of a label before an expression, as in "Access: hasRole('ADMIN')".
const LABELS: &str = "access auth authorization authorisation security required requires role roles permission \
    permissions authority authorities rule";

pub(super) const HELP: &str = "only `hasRole`, `hasAnyRole`, `hasAuthority` and `hasAnyAuthority` are read, joined by \
    `and` and `or`; decide the rest in code with a policy, as in `hasRole('ADMIN') or policy brand_owner`";

/// Whether these tokens open with one of Spring Security's own functions or annotations.
pub(super) fn opens_with_call(tokens: &[Token]) -> bool {
    match tokens {
        [name, open, ..] if open.kind == Kind::Open => READ
            .iter()
            .chain(&ANNOTATIONS)
            .any(|known| name.text == *known),
        _ => false,
    }
}

/// The first of Spring Security's own functions or annotations.
pub(super) fn first_call(tokens: &[Token]) -> Option<&Token> {
    (0..tokens.len())
        .find(|at| opens_with_call(&tokens[*at..]))
        .map(|at| &tokens[at])
}

/// Whether the text of a rule is an expression, readable or not.
pub(super) fn is_expression(body: &[Token]) -> bool {
    first_call(body).is_some() || (0..body.len()).any(|at| opens_with_code(&body[at..]))
}

/// Whether these tokens open with a part of an expression that can't be compiled.
fn opens_with_code(tokens: &[Token]) -> bool {
    let is_other_function = |name: &Token| {
        let function = name.text.rsplit('.').next().unwrap_or_default();
        OTHERS.split(' ').any(|other| other == function)
    };
    match tokens {
        [name, open, ..] if open.kind == Kind::Open && is_other_function(name) => true,
        // A bean's method, as in `@owners.owns(#id)`.
        [at, method, open, ..] if at.text == "@" => {
            method.text.contains('.') && open.kind == Kind::Open
        }
        [word, ..] => {
            word.text.starts_with("authentication.principal") || word.text == "authentication.name"
        }
        [] => false,
    }
}

/// Whether these tokens open with a bean's method, or compare a parameter, as `#id == …` does.
pub(super) fn opens_with_sigil(tokens: &[Token]) -> bool {
    match tokens {
        [sigil, _, operator, ..] if sigil.text == "#" => operator.text == "=",
        [sigil, ..] => sigil.text == "@" && opens_with_code(tokens),
        [] => false,
    }
}

pub(super) fn opens_with_annotation(tokens: &[Token]) -> bool {
    matches!(tokens, [at, rest @ ..] if at.text == "@" && opens_with_call(rest))
}

/// Whether these tokens are one whole annotation, which needs no full stop.
pub(super) fn is_annotation(tokens: &[Token]) -> bool {
    let is_closed =
        matches!(tokens, [.., quote, close] if quote.text == "\"" && close.kind == Kind::Close);
    opens_with_annotation(tokens) && is_closed
}

/// Whether these tokens open with a label and then an expression.
pub(super) fn opens_with_label(tokens: &[Token]) -> bool {
    after_label(tokens)
        .and_then(from_first_word)
        .is_some_and(|words| opens_with_call(words) || opens_with_code(words))
}

/// The expression that a sentence consists of, after its label if it has one.
pub(super) fn pasted(sentence: &[Token]) -> Option<&[Token]> {
    let labelled = after_label(sentence);
    let body = labelled.unwrap_or(sentence);
    let words = from_first_word(body)?;
    let asks_for_no_right = |call: &Token| call.is(&LOGIN) || call.is(&["permitAll"]);
    if words[0].is_quoted || sole_call(body).is_some_and(asks_for_no_right) {
        return None;
    }

    // With no label, only its start tells an expression from prose that mentions a function.
    let is_code = match labelled {
        Some(_) => is_expression(body),
        None => opens_with_code(words) || opens_with_sigil(body) && is_expression(body),
    };
    (opens_with_call(words) || is_code).then_some(body)
}

/// Whether a sentence is `isAuthenticated()`, which `security` may well enforce already.
pub(super) fn asks_for_login(sentence: &[Token]) -> bool {
    let body = after_label(sentence).unwrap_or(sentence);
    sole_call(body).is_some_and(|call| call.is(&LOGIN))
}

/// The function of an expression that is one call with no arguments.
fn sole_call(body: &[Token]) -> Option<&Token> {
    match body {
        [name, open, close] if open.kind == Kind::Open && close.kind == Kind::Close => Some(name),
        _ => None,
    }
}

fn after_label(tokens: &[Token]) -> Option<&[Token]> {
    let length = tokens
        .iter()
        .take_while(|token| LABELS.split(' ').any(|word| token.is(&[word])))
        .count();
    match &tokens[length..] {
        [colon, rest @ ..] if length > 0 && colon.kind == Kind::Colon => Some(rest),
        _ => None,
    }
}

fn from_first_word(tokens: &[Token]) -> Option<&[Token]> {
    tokens
        .iter()
        .position(|token| token.kind == Kind::Word)
        .map(|at| &tokens[at..])
}

pub(super) fn parse(body: &[Token]) -> Result<Rule, Mistake> {
    let mut parser = Parser {
        rest: without_annotation(body),
    };
    let rule = parser.any(0)?;
    if parser.rest.is_empty() {
        Ok(rule)
    } else {
        Err(parser.unexpected())
    }
}

/// What stands inside `@PreAuthorize("…")`.
fn without_annotation(body: &[Token]) -> &[Token] {
    let is_decoration = |token: &&Token| token.kind == Kind::Colon || token.text == "@";
    let decorations = body.iter().take_while(is_decoration).count();
    match &body[decorations..] {
        [name, open, quote, inner @ .., end_quote, close]
            if name.text == "PreAuthorize"
                && open.kind == Kind::Open
                && quote.text == "\""
                && end_quote.text == "\""
                && close.kind == Kind::Close =>
        {
            inner
        }
        bare => bare,
    }
}

/// As in Spring, `and` binds more tightly than `or`.
struct Parser<'t> {
    rest: &'t [Token],
}

impl<'t> Parser<'t> {
    fn any(&mut self, depth: usize) -> Result<Rule, Mistake> {
        let mut rule = self.all(depth)?;
        while self.take_operator("or", "|") {
            rule = bounded(rule.or(&self.all(depth)?))?;
        }
        Ok(rule)
    }

    fn all(&mut self, depth: usize) -> Result<Rule, Mistake> {
        let mut rule = self.term(depth)?;
        while self.take_operator("and", "&") {
            rule = bounded(rule.and(&self.term(depth)?))?;
        }
        Ok(rule)
    }

    fn term(&mut self, depth: usize) -> Result<Rule, Mistake> {
        match self.rest {
            [open, rest @ ..] if open.kind == Kind::Open && depth < MOST_NESTING => {
                self.rest = rest;
                let inner = self.any(depth + 1)?;
                self.close()?;
                Ok(inner)
            }
            [policy, name, rest @ ..] if policy.is(&["policy"]) && is_identifier(&name.text) => {
                self.rest = rest;
                Ok(Rule::new([vec![Grant::Policy(name.text.clone())]]))
            }
            [function, open, rest @ ..]
                if READ.contains(&function.text.as_str()) && open.kind == Kind::Open =>
            {
                self.rest = rest;
                self.call(&function.text)
            }
            _ => Err(self.unexpected()),
        }
    }

    fn call(&mut self, function: &str) -> Result<Rule, Mistake> {
        let grant = if function.ends_with("Role") {
            role
        } else {
            authority
        };
        let mut alternatives = vec![vec![grant(self.quoted_name()?)]];
        while function.starts_with("hasAny") && self.take(Kind::Comma) {
            alternatives.push(vec![grant(self.quoted_name()?)]);
        }
        self.close()?;
        bounded(Rule::new(alternatives))
    }

    fn quoted_name(&mut self) -> Result<&'t str, Mistake> {
        let is_quote = |token: &Token| matches!(token.text.as_str(), "'" | "\"" | "‘" | "’");
        let is_name = |token: &Token| {
            let is_plain = token.text.is_ascii() && !token.text.contains('*');
            token.kind == Kind::Word
                && is_plain
                && !matches!(token.text.as_str(), "ROLE_" | "SCOPE_")
        };
        match self.rest {
            [open, name, close, rest @ ..]
                if is_quote(open) && is_name(name) && is_quote(close) =>
            {
                self.rest = rest;
                Ok(&name.text)
            }
            _ => Err(self.unexpected()),
        }
    }

    fn take_operator(&mut self, word: &str, symbol: &str) -> bool {
        self.rest = match self.rest {
            [first, rest @ ..] if first.is(&[word]) => rest,
            [first, second, rest @ ..] if first.text == symbol && second.text == symbol => rest,
            _ => return false,
        };
        true
    }

    fn take(&mut self, kind: Kind) -> bool {
        let is_next = self.rest.first().is_some_and(|next| next.kind == kind);
        if is_next {
            self.rest = &self.rest[1..];
        }
        is_next
    }

    fn close(&mut self) -> Result<(), Mistake> {
        if self.take(Kind::Close) {
            Ok(())
        } else {
            Err(self.unexpected())
        }
    }

    fn unexpected(&self) -> Mistake {
        match self.rest.first() {
            Some(token) => Mistake::at(
                token,
                format!("this expression can't be compiled from `{}` on", token.text),
                HELP,
            ),
            None => Mistake::new("this expression is incomplete", HELP),
        }
    }
}

/// Spelled as the built-in authenticator spells the roles of a token.
fn role(name: &str) -> Grant {
    let bare = name.strip_prefix("ROLE_").unwrap_or(name);
    Grant::Role(bare.to_ascii_uppercase().replace('-', "_"))
}

/// To Spring, a role is an authority that starts with `ROLE_`.
fn authority(name: &str) -> Grant {
    if name.starts_with("ROLE_") {
        role(name)
    } else {
        Grant::Permission(names::without_scope(name).to_owned())
    }
}
