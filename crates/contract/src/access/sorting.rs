//! Decides whether a name in a rule is a role, a permission or a policy. A stated kind wins over
//! the name's look.

use sestina_table::Grant;

use super::mistake::{EXAMPLE, Mistake};
use super::names::{self, Sort, Spelling, is_identifier, sort_named_by, spelling};
use super::token::{Kind, Token};

pub(super) fn is_name(tokens: &[Token], at: usize) -> bool {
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

pub(super) fn grant(tokens: &[Token], at: usize) -> Result<Grant, Mistake> {
    let token = &tokens[at];
    let name = token.text.as_str();
    let unclear = |help: String| {
        Err(Mistake::at(
            token,
            format!("it is not clear what `{name}` is"),
            help,
        ))
    };

    let words = KindWords::around(tokens, at);
    let stated = words.beside().or_else(|| words.covering());
    let sort = match (stated, spelling(token), words.nearest()) {
        (Some(sort), ..) => sort,
        (_, Some(Spelling::Prefixed), _) => Sort::Role,
        (_, Some(Spelling::Scoped), _) => Sort::Permission,
        (_, Some(Spelling::Colons), _) if name.starts_with("policy:") => {
            return unclear(format!(
                "write `{}` or `permission {name}`",
                name.replacen(':', " ", 1)
            ));
        }
        (_, Some(Spelling::Colons), _) => Sort::Permission,
        (_, Some(Spelling::Upper), Some(sort @ (Sort::Role | Sort::Permission))) => sort,
        (_, Some(Spelling::Technical), Some(sort @ (Sort::Permission | Sort::Policy))) => sort,
        _ => {
            let role = name.to_uppercase();
            return unclear(format!(
                "write `ROLE_{role}` or `permission {name}`, or reword the sentence if it is not a rule"
            ));
        }
    };

    match sort {
        Sort::Role => Ok(Grant::Role(
            name.strip_prefix("ROLE_").unwrap_or(name).to_owned(),
        )),
        // "the SCOPE_MANAGE permission" is the right to manage scopes, as "the ROLE_MANAGE
        // permission" is for roles.
        Sort::Permission if stated.is_some() && names::is_upper_snake(name) => {
            Ok(Grant::Permission(name.to_owned()))
        }
        Sort::Permission => Ok(Grant::Permission(names::without_scope(name).to_owned())),
        Sort::Policy if is_identifier(name) => Ok(Grant::Policy(name.to_owned())),
        Sort::Policy => Err(Mistake::at(
            token,
            format!("`{name}` is not a valid name here"),
            EXAMPLE,
        )),
    }
}

/// The nearest word such as "role" on each side of a name, if it speaks in the name's direction.
struct KindWords<'t> {
    tokens: &'t [Token],
    name: usize,
    before: Option<(usize, Sort)>,
    after: Option<(usize, Sort)>,
}

impl<'t> KindWords<'t> {
    fn around(tokens: &'t [Token], name: usize) -> Self {
        let sort_at = |index: usize| Some((index, sort_named_by(&tokens[index])?));
        // A word that stands right after a name speaks of the names before it. Any other speaks of
        // those after it.
        let looks_back = |index: usize| {
            index > 0 && (tokens[index - 1].kind == Kind::Close || is_name(tokens, index - 1))
        };
        let before = (0..name)
            .rev()
            .find_map(sort_at)
            .filter(|(index, _)| !looks_back(*index));
        let after = (name + 1..tokens.len())
            .find_map(sort_at)
            .filter(|(index, _)| looks_back(*index));
        Self {
            tokens,
            name,
            before,
            after,
        }
    }

    /// The kind that is stated with no other name in between.
    fn beside(&self) -> Option<Sort> {
        let after = self.after.filter(|(index, _)| *index == self.name + 1);
        let before = self
            .before
            .filter(|(index, _)| !(*index..self.name).any(|between| is_name(self.tokens, between)));
        after.or(before).map(|(_, sort)| sort)
    }

    /// The kind that is stated for a whole list, for a name whose look would otherwise decide.
    fn covering(&self) -> Option<Sort> {
        let look = spelling(&self.tokens[self.name]);
        if !matches!(
            look,
            Some(Spelling::Prefixed | Spelling::Scoped | Spelling::Colons)
        ) {
            return None;
        }
        let before = self.before.filter(|(index, _)| self.leads_list(*index));
        let after = self.after.filter(|(index, _)| self.ends_list(*index));
        agreed(before, after).filter(|sort| *sort != Sort::Policy)
    }

    /// The kind on either side, for a name whose look says nothing.
    fn nearest(&self) -> Option<Sort> {
        agreed(self.before, self.after)
    }

    /// As in "permissions: a:b or ROLE_MANAGE", but not in "permission a:b or ROLE_ADMIN".
    fn leads_list(&self, word: usize) -> bool {
        let between = &self.tokens[word + 1..self.name];
        let is_label = between.iter().any(|token| token.kind == Kind::Colon);
        let first_name = (word..self.name).find(|at| is_name(self.tokens, *at));
        let is_for_many = is_label || is_plural(&self.tokens[word]) || self.looks_like(first_name);
        is_for_many && stays_inside(between.iter(), &Kind::Open, &Kind::Close)
    }

    /// As in "ROLE_MANAGE or a:b permissions", but not in "ROLE_ADMIN or a:b permission".
    fn ends_list(&self, word: usize) -> bool {
        let between = &self.tokens[self.name + 1..word];
        if let [inside @ .., last] = between
            && last.kind == Kind::Close
        {
            return stays_inside(inside.iter().rev(), &Kind::Close, &Kind::Open);
        }
        let has_article = self.name > 0 && self.tokens[self.name - 1].is(&["the"]);
        let is_for_many =
            has_article || is_plural(&self.tokens[word]) || self.looks_like(Some(word - 1));
        is_for_many
            && stays_inside(between.iter().rev(), &Kind::Close, &Kind::Open)
            && !between.iter().any(opens_list)
    }

    fn looks_like(&self, other: Option<usize>) -> bool {
        other
            .is_some_and(|other| spelling(&self.tokens[other]) == spelling(&self.tokens[self.name]))
    }
}

fn agreed(before: Option<(usize, Sort)>, after: Option<(usize, Sort)>) -> Option<Sort> {
    match (before, after) {
        (Some((_, before)), Some((_, after))) if before != after => None,
        _ => before.or(after).map(|(_, sort)| sort),
    }
}

fn is_plural(word: &Token) -> bool {
    word.text.ends_with(['s', 'S'])
}

fn opens_list(token: &Token) -> bool {
    token.is(&["the", "a", "an", "of", "both", "either"])
}

/// Whether a walk over these tokens never leaves the parentheses that it starts in.
fn stays_inside<'t>(
    mut walk: impl Iterator<Item = &'t Token>,
    enters: &Kind,
    leaves: &Kind,
) -> bool {
    let mut depth = 0;
    walk.all(|token| {
        depth += i32::from(token.kind == *enters) - i32::from(token.kind == *leaves);
        depth >= 0
    })
}
