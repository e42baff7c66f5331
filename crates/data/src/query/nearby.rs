//! A page of an indexed search. The index gives every match, in no order, which for a common word
//! is most of the table. But such a word is also in the list's first rows, so those are tried first.

use super::{Condition, Selection};
use crate::db::backend::Row;
use crate::schema::Field;
use crate::{Db, Result};

/// So a word that is in one row of 50 fills the page at the first try.
const ROWS_FOR_EACH_MATCH: u64 = 50;
/// Past this, the index is quicker.
const MOST_ROWS: u64 = 10_000;

/// `page` has its order and its limit. `None` if it has no such search, or was not filled.
pub(super) async fn fetch(
    db: &Db,
    page: &Selection,
    fields: &[Field],
    offset: u64,
) -> Result<Option<Vec<Row>>> {
    let is_search = |part: &Condition| matches!(part, Condition::Indexed(_));
    let has_search = match &page.condition {
        Some(Condition::And(parts)) => parts.iter().any(is_search),
        other => other.as_ref().is_some_and(is_search),
    };
    // A join that repeats a row would not repeat its key.
    if !has_search || !page.joins(&page.sorted_by()).repeating_keys().is_empty() {
        return Ok(None);
    }

    let mut searches = Vec::new();
    let mut others = Vec::new();
    for part in page
        .condition
        .clone()
        .map(Condition::into_parts)
        .unwrap_or_default()
    {
        match part {
            Condition::Indexed(search) => searches.push(search.by_scan()),
            other => others.push(other),
        }
    }

    let size = page.limit.unwrap_or_default();
    let wanted = offset.saturating_add(size);
    let mut first_rows = wanted.saturating_mul(ROWS_FOR_EACH_MATCH);
    while first_rows <= MOST_ROWS {
        let first = Selection {
            condition: Some(Condition::And(others.clone())),
            limit: Some(first_rows),
            ..page.clone()
        };
        let among_first = Selection {
            condition: Some(Condition::KeyAmong(Box::new(first))),
            limit: Some(wanted),
            ..page.clone()
        };
        let mut found = among_first
            .and(Condition::And(searches.clone()))
            .fetch(db, fields)
            .await?;
        let count = found.len() as u64;
        if count == wanted {
            return Ok(Some(found.split_off(offset as usize)));
        }
        // One match may be chance. More tell how far to read, and twice that leaves a margin.
        if count < 2 {
            break;
        }
        first_rows = 2 * first_rows * wanted / count;
    }
    Ok(None)
}
