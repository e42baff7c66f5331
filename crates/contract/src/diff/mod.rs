//! What changed between two contracts, by meaning: a request may only accept more, and a response
//! only promise more.

mod access;
mod changes;
mod kinds;
mod media_types;
mod messages;
mod notifications;
mod operations;
mod parameters;
mod schemas;
mod servers;

use chrono::NaiveDate;

pub use changes::{Change, Side};
pub use kinds::Impact;

use crate::Contract;

/// The changes, the gravest first. `new` is `None` for a contract that is gone. `today` decides
/// which sunsets have passed.
pub fn compare(old: &Contract, new: Option<&Contract>, today: NaiveDate) -> Vec<Change> {
    let mut changes = changes::Changes::new(&old.title);
    match new {
        Some(new) => {
            let mut comparison = Comparison {
                old,
                new,
                today,
                schemas: schemas::Graph::new(old, new),
                changes: &mut changes,
            };
            comparison.operations();
            comparison.notifications(
                None,
                Both {
                    old: &old.webhooks,
                    new: &new.webhooks,
                },
            );
        }
        None => {
            old.operations
                .iter()
                .for_each(|operation| operations::removed(operation, today, &mut changes));
            old.webhooks
                .iter()
                .for_each(|webhook| notifications::removed(None, webhook, &mut changes));
        }
    }
    changes.sorted()
}

struct Comparison<'c, 'r> {
    old: &'c Contract,
    new: &'c Contract,
    today: NaiveDate,
    schemas: schemas::Graph<'c>,
    changes: &'r mut changes::Changes,
}

/// One thing as it was and as it is.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
struct Both<T> {
    old: T,
    new: T,
}

impl<T> Both<T> {
    fn map<U>(self, mut each: impl FnMut(T) -> U) -> Both<U> {
        Both {
            old: each(self.old),
            new: each(self.new),
        }
    }

    fn as_ref(&self) -> Both<&T> {
        Both {
            old: &self.old,
            new: &self.new,
        }
    }

    fn zip<U>(self, other: Both<U>) -> Both<(T, U)> {
        Both {
            old: (self.old, other.old),
            new: (self.new, other.new),
        }
    }

    fn differ(&self) -> bool
    where
        T: PartialEq,
    {
        self.old != self.new
    }

    fn arrow(&self) -> String
    where
        T: std::fmt::Display,
    {
        format!("{} → {}", self.old, self.new)
    }
}

/// Each item of either list, with the item of the other that has the same key.
fn matched<'t, T, K: Eq + std::hash::Hash>(
    lists: Both<&'t [T]>,
    key: impl Fn(usize, &'t T) -> K,
) -> Vec<Both<Option<&'t T>>> {
    let mut pairs = indexmap::IndexMap::new();
    for (index, item) in lists.old.iter().enumerate() {
        pairs.entry(key(index, item)).or_insert(Both {
            old: Some(item),
            new: None,
        });
    }
    for (index, item) in lists.new.iter().enumerate() {
        pairs
            .entry(key(index, item))
            .or_insert(Both {
                old: None,
                new: None,
            })
            .new
            .get_or_insert(item);
    }
    pairs.into_values().collect()
}
