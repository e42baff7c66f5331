//! A contract while actions are applied to it.

use std::collections::BTreeSet;
use std::rc::Rc;

use serde_json::Value;
use serde_json_path::PathElement;

use super::action::{Action, Change, Query};
use super::merge;
use crate::access;
use crate::diagnostic::Diagnostic;
use crate::yaml::{Content, MOST_DEPTH, Step, Tree};

/// A few actions that each copy the document into itself would fill any memory.
const MOST_ADDED_VALUES: usize = 1_000_000;
const ACCESS_FIELDS: [&str; 3] = ["x-access", "x-privileges", "security"];

pub(super) struct Document {
    tree: Rc<Tree>,
    /// The same, for the queries. Only what an action changes is made anew.
    json: Value,
    added_values: usize,
}

impl Document {
    pub fn new(tree: Rc<Tree>) -> Self {
        Self {
            json: tree.to_json(),
            tree,
            added_values: 0,
        }
    }

    pub fn into_tree(self) -> Rc<Tree> {
        self.tree
    }

    /// The diagnostic may be only a warning.
    pub fn apply(&mut self, action: &Action) -> Result<(), Diagnostic> {
        let target = &action.target;
        let value = match &action.change {
            Change::Update(value) => Some(Rc::clone(value)),
            Change::Copy(source) => Some(self.only_match(source)?),
            Change::Remove => None,
        };
        let paths = self.matches(target);
        if paths.is_empty() {
            return Err(matches_nothing(target, value.as_deref()));
        }
        match value {
            Some(value) => self.update(&paths, &value, target),
            // From the back, so that the indexes of the others stay right.
            None => paths
                .iter()
                .rev()
                .try_for_each(|path| self.remove(path, target)),
        }
    }

    fn matches(&self, query: &Query) -> BTreeSet<Vec<Step>> {
        let step = |element: &PathElement<'_>| match element {
            PathElement::Name(name) => Step::Key((*name).to_owned()),
            PathElement::Index(index) => Step::Index(*index),
        };
        let found = query.path.query_located(&self.json);
        let paths = found
            .locations()
            .map(|path| path.iter().map(step).collect());
        paths.collect()
    }

    fn only_match(&self, source: &Query) -> Result<Rc<Tree>, Diagnostic> {
        let paths = self.matches(source);
        let only = paths.first().filter(|_| paths.len() == 1);
        only.and_then(|path| self.tree.at(path))
            .cloned()
            .ok_or_else(|| {
                let message = format!(
                    "`copy` must match one value, and this matches {}",
                    paths.len()
                );
                Diagnostic::error(source.span.clone(), message)
            })
    }

    fn update(
        &mut self,
        paths: &BTreeSet<Vec<Step>>,
        value: &Tree,
        target: &Query,
    ) -> Result<(), Diagnostic> {
        let error = |message: String| Diagnostic::error(target.span.clone(), message);
        let nodes = paths.iter().filter_map(|path| self.tree.at(path));
        let kinds: BTreeSet<_> = nodes.map(|node| merge::kind_of(node)).collect();
        if kinds.len() > 1 {
            let kinds = Vec::from_iter(kinds).join(" and ");
            let error = error(format!(
                "this target matches {kinds}, and must match one kind"
            ));
            return Err(error.help("for operations alone, write `$.paths.*[?@.responses]`"));
        }

        let (count, depth) = extent(value);
        self.added_values = self
            .added_values
            .saturating_add(count.saturating_mul(paths.len()));
        if self.added_values > MOST_ADDED_VALUES {
            return Err(error(format!(
                "the overlays add over {MOST_ADDED_VALUES} values"
            )));
        }
        if paths.iter().any(|path| path.len() + depth >= MOST_DEPTH) {
            return Err(error(format!(
                "this would nest the contract over {MOST_DEPTH} levels deep"
            )));
        }

        for path in paths {
            let node = Tree::at_mut(&mut self.tree, path);
            if let Some((node, json)) = node.zip(json_at(&mut self.json, path)) {
                let outcome = merge::into_target(node, value);
                *json = node.to_json();
                outcome?;
            }
        }
        Ok(())
    }

    fn remove(&mut self, path: &[Step], target: &Query) -> Result<(), Diagnostic> {
        let (last, outer) = path.split_last().ok_or_else(|| {
            Diagnostic::error(target.span.clone(), "the whole contract can't be removed")
        })?;
        let parent = Tree::at_mut(&mut self.tree, outer).map(|it| &mut Rc::make_mut(it).content);
        match (parent, json_at(&mut self.json, outer), last) {
            (Some(Content::Map(members)), Some(Value::Object(json)), Step::Key(key)) => {
                members.shift_remove(key);
                json.remove(key);
            }
            (Some(Content::List(items)), Some(Value::Array(json)), Step::Index(index)) => {
                items.remove(*index);
                json.remove(*index);
            }
            _ => {}
        }
        Ok(())
    }
}

fn json_at<'j>(json: &'j mut Value, path: &[Step]) -> Option<&'j mut Value> {
    path.iter().try_fold(json, |json, step| match step {
        Step::Key(key) => json.get_mut(key),
        Step::Index(index) => json.get_mut(index),
    })
}

/// How many values it has, and how deep they nest.
fn extent(tree: &Tree) -> (usize, usize) {
    let children = tree.children().into_iter().map(|child| extent(child));
    children.fold((1, 1), |(count, depth), (more, below)| {
        (count + more, depth.max(below + 1))
    })
}

/// The contract's owner may have renamed what an action was written for.
fn matches_nothing(target: &Query, value: Option<&Tree>) -> Diagnostic {
    let span = target.span.clone();
    let mut words = target.text.split(['.', '[', ']', '\'', '"']);
    let aims_at_access = words.any(|word| ACCESS_FIELDS.contains(&word));
    if aims_at_access || value.is_some_and(holds_a_rule) {
        let message = "this target matches nothing, so its access rule would be lost";
        let error = Diagnostic::error(span, message);
        return error.help("compare it with `sestina bundle`, and correct it or delete the action");
    }
    Diagnostic::warning(span, "this target matches nothing")
}

/// Any text counts that reads as a rule, since it may be meant for a description.
fn holds_a_rule(value: &Tree) -> bool {
    let is_rule = match &value.content {
        Content::Scalar { text, .. } => access::may_be_a_rule(text, &value.span()),
        Content::Map(members) => ACCESS_FIELDS.iter().any(|name| members.contains_key(*name)),
        Content::List(_) => false,
    };
    is_rule
        || value
            .children()
            .into_iter()
            .any(|child| holds_a_rule(child))
}
