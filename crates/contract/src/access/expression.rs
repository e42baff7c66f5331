//! Parses the part of a rule after `Requires`.

use std::iter::Peekable;
use std::ops::Range;

use sestina_table::{Grant, Rule};

use super::names::{LINKS, Sort, Spelling, is_filler, is_identifier, sort_named_by, spelling};
use super::prose::{Kind, Token};

const MOST_ALTERNATIVES: usize = 256;
const MOST_NESTING: usize = 16;

pub(super) struct Mistake {
    /// `None` for the whole rule.
    pub range: Option<Range<usize>>,
    pub message: String,
    pub help: String,
}

pub(super) const EXAMPLE: &str =
    "write it as `Requires ROLE_ADMIN or catalog:brand:write.`, ending with a full stop";

impl Mistake {
    fn new(message: impl Into<String>, help: impl Into<String>) -> Self {
        Self {
            range: None,
            message: message.into(),
            help: help.into(),
        }
    }

    fn at(token: &Token, message: String, help: impl Into<String>) -> Self {
        Self {
            range: Some(token.range.clone()),
            ..Self::new(message, help)
        }
    }

    fn incomplete() -> Self {
        Self::new("this rule is incomplete", EXAMPLE)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
enum Joint {
    And,
    Or,
}

#[derive(Debug, PartialEq)]
enum Item {
    Grant(Grant),
    Joint(Joint),
    /// "one of" or "all of", which say what the commas after them mean.
    Quantifier(Joint),
    Comma,
    Open,
    Close,
}

pub(super) fn parse(tokens: &[Token]) -> Result<Rule, Mistake> {
    let mut items = items(tokens)?.into_iter().peekable();
    let rule = list(&mut items, None, 0)?;
    if items.next().is_some() {
        Err(Mistake::new(
            "this rule has a `)` that was never opened",
            EXAMPLE,
        ))
    } else {
        Ok(rule)
    }
}

fn items(tokens: &[Token]) -> Result<Vec<Item>, Mistake> {
    let mut items = Vec::new();
    let mut at = 0;
    while let Some(token) = tokens.get(at) {
        if let Some((joint, length)) = quantifier(&tokens[at..]) {
            items.push(Item::Quantifier(joint));
            at += length;
            continue;
        }
        match token.kind {
            Kind::Comma => items.push(Item::Comma),
            Kind::Open => items.push(Item::Open),
            Kind::Close => items.push(Item::Close),
            Kind::Colon => {}
            // "Requires a token and ROLE_ADMIN": every rule needs one.
            _ if token.is(&["and"]) && at > 0 && matches!(items[..], [] | [Item::Comma]) => {
                items.clear()
            }
            _ if token.is(&LINKS)
                && matches!(
                    items.last(),
                    Some(Item::Comma | Item::Grant(_) | Item::Close)
                ) =>
            {
                let message = format!(
                    "it is not clear whether `{}` means `and` or `or`",
                    token.text
                );
                return Err(Mistake::at(
                    token,
                    message,
                    "write `and` or `or`, with parentheses if the rule has both",
                ));
            }
            _ if token.is(&["and"]) => items.push(Item::Joint(Joint::And)),
            _ if token.is(&["or"]) => items.push(Item::Joint(Joint::Or)),
            _ if is_name(tokens, at) => items.push(Item::Grant(grant(tokens, at)?)),
            _ if sort_named_by(token).is_some() || is_filler(token) => {}
            _ => {
                let help = format!(
                    "{EXAMPLE}; for a condition that only code can decide, name it, as in `policy brand_owner`"
                );
                return Err(Mistake::at(
                    token,
                    format!("`{}` can't be part of an access rule", token.text),
                    help,
                ));
            }
        }
        at += 1;
    }
    Ok(items)
}

fn quantifier(tokens: &[Token]) -> Option<(Joint, usize)> {
    const PHRASES: [(&[&str], Joint); 7] = [
        (&["at", "least", "one", "of"], Joint::Or),
        (&["any", "one", "of"], Joint::Or),
        (&["one", "of"], Joint::Or),
        (&["any", "of"], Joint::Or),
        (&["either"], Joint::Or),
        (&["all", "of"], Joint::And),
        (&["both"], Joint::And),
    ];
    let opens = |words: &[&str]| {
        words.len() <= tokens.len()
            && words
                .iter()
                .zip(tokens)
                .all(|(word, token)| token.is(&[word]))
    };
    PHRASES
        .iter()
        .find(|(words, _)| opens(words))
        .map(|(words, joint)| (*joint, words.len()))
}

fn is_name(tokens: &[Token], at: usize) -> bool {
    let token = &tokens[at];
    if sort_named_by(token).is_some() || token.is(&["and", "or"]) {
        return false;
    }
    // "a policy number" is prose, and in "`owner_only` policy" the name came first.
    let is_taken =
        at > 1 && (spelling(&tokens[at - 2]).is_some() || tokens[at - 2].is(&["a", "an", "valid"]));
    let follows_policy = at > 0 && tokens[at - 1].is(&["policy"]) && !is_taken;
    spelling(token).is_some()
        || follows_policy && token.kind == Kind::Word && is_identifier(&token.text)
}

/// A word such as "role" that stands right after a name speaks of the names before it.
/// Any other speaks of the names after it.
fn looks_back(tokens: &[Token], at: usize) -> bool {
    at > 0 && (tokens[at - 1].kind == Kind::Close || is_name(tokens, at - 1))
}

fn grant(tokens: &[Token], at: usize) -> Result<Grant, Mistake> {
    let token = &tokens[at];
    let name = token.text.as_str();
    let sort_at = |index: usize| Some((index, sort_named_by(&tokens[index])?));
    let before = (0..at)
        .rev()
        .find_map(sort_at)
        .filter(|(index, _)| !looks_back(tokens, *index));
    let after = (at + 1..tokens.len())
        .find_map(sort_at)
        .filter(|(index, _)| looks_back(tokens, *index));
    let beside = (after.filter(|(index, _)| *index == at + 1))
        .or(before.filter(|(index, _)| !(*index..at).any(|between| is_name(tokens, between))))
        .map(|(_, sort)| sort);
    let shared = match (before, after) {
        (Some((_, before)), Some((_, after))) if before != after => None,
        _ => before.or(after).map(|(_, sort)| sort),
    };
    let sort = match (spelling(token), beside, shared) {
        (Some(Spelling::Prefixed), ..) => return Ok(Grant::Role(name["ROLE_".len()..].to_owned())),
        (_, Some(sort), _) => sort,
        (Some(Spelling::Colons), ..) if name.starts_with("policy:") => {
            let help = format!(
                "write `{}` or `permission {name}`",
                name.replacen(':', " ", 1)
            );
            return Err(Mistake::at(
                token,
                format!("it is not clear what `{name}` is"),
                help,
            ));
        }
        (Some(Spelling::Colons), ..) => Sort::Permission,
        (Some(Spelling::Upper), _, Some(sort @ (Sort::Role | Sort::Permission))) => sort,
        (Some(Spelling::Technical), _, Some(sort @ (Sort::Permission | Sort::Policy))) => sort,
        _ => {
            let help = format!(
                "write `ROLE_{}` or `permission {name}`, or reword the sentence if it is not a rule",
                name.to_uppercase()
            );
            return Err(Mistake::at(
                token,
                format!("it is not clear what `{name}` is"),
                help,
            ));
        }
    };
    match sort {
        Sort::Role if !name.starts_with("ROLE_") => Ok(Grant::Role(name.to_owned())),
        Sort::Permission if !name.starts_with("ROLE_") => Ok(Grant::Permission(name.to_owned())),
        Sort::Policy if is_identifier(name) => Ok(Grant::Policy(name.to_owned())),
        _ => Err(Mistake::at(
            token,
            format!("`{name}` is not a valid name here"),
            EXAMPLE,
        )),
    }
}

type Items = Peekable<std::vec::IntoIter<Item>>;

/// Terms up to the end or a `)`, all joined the same way.
fn list(items: &mut Items, quantifier: Option<Joint>, depth: usize) -> Result<Rule, Mistake> {
    if depth > MOST_NESTING {
        return Err(Mistake::new(
            "this rule is nested too deeply",
            "move the decision into a `policy`",
        ));
    }
    let mut terms = vec![term(items, depth)?];
    let mut joints = Vec::new();
    while items.peek().is_some_and(|item| *item != Item::Close) {
        joints.push(separator(items)?);
        terms.push(term(items, depth)?);
    }
    if quantifier.is_none() && joints.last() == Some(&None) {
        let help = "put `or` or `and` before the last name, or start with `one of` or `all of`";
        return Err(Mistake::new(
            "this list does not say whether one is enough or all are needed",
            help,
        ));
    }
    if quantifier == Some(Joint::And) && terms.len() == 1 {
        return Err(Mistake::new(
            "only one name follows `all of`",
            "keep the names in one sentence or one list",
        ));
    }
    let mut stated = quantifier.into_iter().chain(joints.into_iter().flatten());
    let joint = stated.next().unwrap_or(Joint::Or);
    if stated.any(|other| other != joint) {
        let help = "add parentheses, as in `ROLE_ADMIN or (ROLE_EDITOR and catalog:brand:write)`";
        return Err(Mistake::new("this rule mixes `and` with `or`", help));
    }
    let mut rule = terms.remove(0);
    for term in &terms {
        rule = if joint == Joint::And {
            rule.and(term)
        } else {
            rule.or(term)
        };
        if rule.alternatives.len() > MOST_ALTERNATIVES {
            let message = format!("this rule has more than {MOST_ALTERNATIVES} alternatives");
            return Err(Mistake::new(message, "move the decision into a `policy`"));
        }
    }
    Ok(rule)
}

/// `None` for a bare comma.
fn separator(items: &mut Items) -> Result<Option<Joint>, Mistake> {
    let has_comma = items.next_if_eq(&Item::Comma).is_some();
    match items.next_if(|item| matches!(item, Item::Joint(_))) {
        Some(Item::Joint(joint)) => {
            items.next_if(|item| !has_comma && *item == Item::Comma);
            Ok(Some(joint))
        }
        _ if has_comma => Ok(None),
        _ => Err(Mistake::new(
            "this rule has two names with no `or` or `and` between them",
            EXAMPLE,
        )),
    }
}

fn term(items: &mut Items, depth: usize) -> Result<Rule, Mistake> {
    match items.next() {
        Some(Item::Grant(grant)) => Ok(Rule::new([vec![grant]])),
        Some(Item::Quantifier(joint)) => list(items, Some(joint), depth + 1),
        Some(Item::Open) => {
            let inner = list(items, None, depth + 1)?;
            items
                .next_if_eq(&Item::Close)
                .map(|_| inner)
                .ok_or_else(Mistake::incomplete)
        }
        _ => Err(Mistake::incomplete()),
    }
}
