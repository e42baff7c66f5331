//! Parses the part of a rule after `Requires`.

use std::iter::Peekable;

use sestina_table::{Grant, Rule};

use super::mistake::{EXAMPLE, Mistake};
use super::names::{LINKS, is_filler, sort_named_by};
use super::sorting::{grant, is_name};
use super::token::{Kind, Token};

const MOST_ALTERNATIVES: usize = 256;
pub(super) const MOST_NESTING: usize = 16;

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
        rule = bounded(if joint == Joint::And {
            rule.and(term)
        } else {
            rule.or(term)
        })?;
    }
    Ok(rule)
}

pub(super) fn bounded(rule: Rule) -> Result<Rule, Mistake> {
    if rule.alternatives.len() > MOST_ALTERNATIVES {
        let message = format!("this rule has more than {MOST_ALTERNATIVES} alternatives");
        return Err(Mistake::new(message, "move the decision into a `policy`"));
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
