//! Makes one page request of the parameters `page`, `size`, `offset`, `cursor` and `sort`.

use serde_json::Value;
use sestina_common::{Cursor, PageRequest, SortKey, StoreError};
use sestina_table::{Fault, Location, Operation, Paging, Problem, as_list};

use crate::request::Judged;

/// `values` are the operation's parameters, of which those that the judge refused are `None`.
pub(super) fn request(
    operation: &Operation,
    paging: &Paging,
    values: &[Option<Value>],
    sort_is_given: bool,
) -> Judged<PageRequest> {
    let value = |name: &str| {
        let mut parameters = operation.parameters.iter().zip(values);
        parameters
            .find(|(parameter, _)| {
                parameter.location == Location::Query && parameter.field.name == name
            })?
            .1
            .as_ref()
    };
    let mut faults = Vec::new();
    let mut count = |name: &str, least: u64| {
        let number = value(name)?.as_f64()?;
        if number < least as f64 {
            faults.push(Fault::from(Problem::Minimum(least.to_string())).under(name));
        }
        Some(number as u64)
    };
    let size = count("size", 1);
    let page = count("page", paging.first_page);
    let offset = count("offset", 0);
    let sort = sort_keys(paging, value("sort"))
        .map_err(|problem| faults.push(Fault::from(problem).under("sort")))
        .ok();

    let size = size.map_or(1, |size| u32::try_from(size).unwrap_or(u32::MAX));
    let first = PageRequest::new(size).numbered_from(paging.first_page);
    let first = if paging.counts() {
        first
    } else {
        first.without_count()
    };
    let sorted = |keys: Vec<SortKey>| keys.into_iter().fold(first.clone(), PageRequest::sorted_by);
    let request = match (value("cursor").and_then(Value::as_str), sort) {
        (_, None) => Ok(first.clone()),
        (Some(cursor), Some(sort)) if sort_is_given => sorted(sort).after(cursor),
        (Some(cursor), Some(_)) => {
            sort_in(cursor, paging).and_then(|sort| sorted(sort).after(cursor))
        }
        (None, Some(sort)) => Ok(match offset {
            Some(offset) => sorted(sort).skip(offset),
            None => sorted(sort).page(page.unwrap_or(paging.first_page)),
        }),
    };
    let refusal = |error: StoreError| {
        error
            .detail()
            .map(|(name, message)| Fault::from(Problem::from(message.clone())).under(name))
    };
    let request = request.map_err(|error| faults.extend(refusal(error)));
    request.ok().filter(|_| faults.is_empty()).ok_or(faults)
}

fn sort_keys(paging: &Paging, value: Option<&Value>) -> Result<Vec<SortKey>, Problem> {
    let texts = value.into_iter().flat_map(as_list);
    let mut keys: Vec<SortKey> = Vec::new();
    for text in texts.filter_map(Value::as_str) {
        for (field, is_descending) in paging.sort_keys(text)? {
            if keys.iter().all(|earlier| earlier.field() != field) {
                keys.push(if is_descending {
                    SortKey::descending(field)
                } else {
                    SortKey::ascending(field)
                });
            }
        }
    }
    Ok(keys)
}

/// A cursor carries its sort, so that a client need not repeat it. A forged one gets no further
/// than `sort` would.
fn sort_in(cursor: &str, paging: &Paging) -> Result<Vec<SortKey>, StoreError> {
    let sort = Cursor::parse(cursor)?.sort();
    let is_allowed =
        sort.len() <= paging.sortable.len() && sort.iter().all(|key| paging.sorts_by(key.field()));
    if is_allowed {
        Ok(sort)
    } else {
        Err(Cursor::broken())
    }
}
