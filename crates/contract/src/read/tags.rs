//! A misspelt tag makes a second trait, which the compiler would blame on the handlers.

use std::collections::BTreeMap;

use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::model::Operation;

/// Warns of a tag that one operation has, if it is the singular or the plural of one that several
/// have.
pub(super) fn warn_of_misspelt(operations: &[Operation], diagnostics: &mut Diagnostics) {
    let mut uses = BTreeMap::<&str, usize>::new();
    operations
        .iter()
        .for_each(|operation| *uses.entry(&operation.tag).or_default() += 1);
    for Operation { tag, span, .. } in operations
        .iter()
        .filter(|operation| uses[operation.tag.as_str()] == 1)
    {
        let other = tag
            .strip_suffix('s')
            .map_or_else(|| format!("{tag}s"), str::to_owned);
        if uses.get(other.as_str()).is_some_and(|count| *count > 1) {
            let message =
                format!("only this operation has the tag `{tag}`, so it gets a trait of its own");
            diagnostics.push(
                Diagnostic::warning(span.clone(), message).help(format!("did you mean `{other}`?")),
            );
        }
    }
}
