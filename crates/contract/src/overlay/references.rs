//! Lets a target reach the operations that a contract keeps behind a `$ref`.
//!
//! Otherwise a rule for `$.paths.*.delete` would match some of a split contract's operations, and
//! leave the others unguarded with no word.

use std::rc::Rc;

use crate::diagnostic::Diagnostics;
use crate::files::Files;
use crate::yaml::{Node, Step, Tree, Trees};

/// `paths` itself, a path item and an operation may each be a reference.
const DEPTH_OF_OPERATIONS: usize = 3;

/// The outer ones come first.
pub(super) struct Expansions(Vec<Expansion>);

struct Expansion {
    path: Vec<Step>,
    reference: Rc<Tree>,
    /// While this is held, a change to the document must copy it, and so shows.
    expanded: Rc<Tree>,
}

impl Expansions {
    pub fn make<'a>(
        tree: &mut Rc<Tree>,
        root: Node<'a>,
        trees: &mut Trees,
        files: &mut Files<'a>,
        diagnostics: &mut Diagnostics,
    ) -> Self {
        let mut references = Vec::new();
        let paths = root.get("paths").map(|node| (vec![key("paths")], node));
        let mut unseen = Vec::from_iter(paths);
        while let Some((path, mut node)) = unseen.pop() {
            let target = node
                .get("$ref")
                .and_then(|_| files.dereference(node, diagnostics));
            // What stands beside a `$ref` is judged when the contract is read.
            let is_prose = |name: &str| ["$ref", "summary", "description"].contains(&name);
            if let Some(target) = target.filter(|_| node.entries().all(|(name, _)| is_prose(name)))
                && let Some(place) = Tree::at_mut(tree, &path)
            {
                references.push((path.clone(), std::mem::replace(place, trees.of(target))));
                node = target;
            }
            if path.len() < DEPTH_OF_OPERATIONS {
                let children = node.entries().filter(|(name, _)| !name.starts_with("x-"));
                unseen.extend(
                    children.map(|(name, child)| ([&path[..], &[key(name)]].concat(), child)),
                );
            }
        }

        let expansion = |(path, reference): (Vec<Step>, _)| {
            Some(Expansion {
                expanded: Rc::clone(tree.at(&path)?),
                path,
                reference,
            })
        };
        Self(references.into_iter().filter_map(expansion).collect())
    }

    /// Puts back each reference whose target no action has changed.
    pub fn undo_unchanged(self, tree: &mut Rc<Tree>) {
        for expansion in self.0 {
            let is_unchanged = |now: &Rc<Tree>| Rc::ptr_eq(now, &expansion.expanded);
            if tree.at(&expansion.path).is_some_and(is_unchanged)
                && let Some(place) = Tree::at_mut(tree, &expansion.path)
            {
                *place = expansion.reference;
            }
        }
    }
}

fn key(name: &str) -> Step {
    Step::Key(name.to_owned())
}
