//! What `update` and `copy` do to one node.

use std::rc::Rc;

use crate::diagnostic::Diagnostic;
use crate::yaml::{Content, Tree};

pub(super) fn kind_of(tree: &Tree) -> &'static str {
    match tree.content {
        Content::Scalar { .. } => "a plain value",
        Content::List(_) => "a list",
        Content::Map(_) => "a map",
    }
}

/// A list that is itself the target also takes a lone item.
pub(super) fn into_target(target: &mut Rc<Tree>, value: &Tree) -> Result<(), Diagnostic> {
    let is_item = !matches!(value.content, Content::List(_));
    match &mut Rc::make_mut(target).content {
        Content::List(items) if is_item => items.push(value.duplicate()),
        _ => merge(target, value)?,
    }
    Ok(())
}

fn merge(target: &mut Rc<Tree>, value: &Tree) -> Result<(), Diagnostic> {
    match (&mut Rc::make_mut(target).content, &value.content) {
        (Content::Scalar { .. }, Content::Scalar { .. }) => *target = value.duplicate(),
        (Content::List(items), Content::List(more)) => {
            items.extend(more.iter().map(|item| item.duplicate()));
        }
        (Content::Map(members), Content::Map(more)) => {
            for (key, new) in more {
                let mut member = new.clone();
                match members.get_mut(key) {
                    Some(old) if !is_replaced(&old.value, &new.value) => {
                        merge(&mut old.value, &new.value)?
                    }
                    // With its key, so that an error about it points into the overlay.
                    _ => {
                        member.value = new.value.duplicate();
                        members.insert(key.clone(), member);
                    }
                }
            }
        }
        _ => {
            let message = format!(
                "this is {}, and can't be merged into {}, at {}",
                kind_of(value),
                kind_of(target),
                target.span()
            );
            let error = Diagnostic::error(value.span(), message);
            return Err(error.help("to replace it, remove it in an earlier action"));
        }
    }
    Ok(())
}

fn is_replaced(old: &Tree, new: &Tree) -> bool {
    matches!(
        (&old.content, &new.content),
        (Content::Scalar { .. }, Content::Scalar { .. })
    )
}
