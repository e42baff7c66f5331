//! Makes one page request of its parameters.

use serde_json::Value;
use sestina_common::{Cursor, PageRequest, SortKey, StoreError};
use sestina_table::{
    Fault, Location, Operation, PageFact, PageParameter, Paging, Parameter, Problem, as_list,
};

use crate::request::{Judged, ParameterReader};

/// `values` are the operation's parameters, of which those that the judge refused are `None`.
pub(super) fn request(
    operation: &Operation,
    paging: &Paging,
    values: &[Option<Value>],
    reader: &ParameterReader<'_>,
) -> Judged<PageRequest> {
    let value = |wanted: PageParameter| {
        let name = paging.name_of(wanted)?;
        let is_it = |own: &Parameter| own.location == Location::Query && own.field.name == name;
        values[operation.parameters.iter().position(is_it)?].as_ref()
    };
    let is_given = |wanted| {
        paging
            .name_of(wanted)
            .is_some_and(|name| reader.has_in_query(name))
    };
    let fault = |wanted, problem: Problem| {
        Fault::from(problem).under(paging.name_of(wanted).unwrap_or_default())
    };

    let mut faults = Vec::new();
    let mut count = |wanted, least: u64| {
        let number = value(wanted)?.as_f64()?;
        if number < least as f64 {
            faults.push(fault(wanted, Problem::Minimum(least.to_string())));
        }
        Some(number as u64)
    };
    let size = count(PageParameter::Size, 1).filter(|_| is_given(PageParameter::Size));
    let page = count(PageParameter::Page, paging.first_page);
    let offset = count(PageParameter::Offset, 0);
    let size = capped(size, paging).unwrap_or_else(|problem| {
        faults.push(fault(PageParameter::Size, problem));
        paging.default_size
    });
    let sort = sort_keys(paging, value(PageParameter::Sort))
        .map_err(|problem| faults.push(fault(PageParameter::Sort, problem)))
        .ok();

    let first = PageRequest::new(size).numbered_from(paging.first_page);
    let is_declined = value(PageParameter::Count) == Some(&Value::Bool(false));
    let first = if paging.counts() && !is_declined {
        first
    } else {
        first.without_count()
    };
    let sorted = |keys: Vec<SortKey>| keys.into_iter().fold(first.clone(), PageRequest::sorted_by);
    // A default never wins over what the request says.
    let goes_by_offset =
        !is_given(PageParameter::Page) || paging.offset_wins && is_given(PageParameter::Offset);
    let request = match (value(PageParameter::Cursor).and_then(Value::as_str), sort) {
        (_, None) => Ok(first.clone()),
        (Some(cursor), Some(sort)) if is_given(PageParameter::Sort) => sorted(sort).after(cursor),
        (Some(cursor), Some(_)) => {
            sort_in(cursor, paging).and_then(|sort| sorted(sort).after(cursor))
        }
        (None, Some(sort)) => Ok(match offset.filter(|_| goes_by_offset) {
            Some(offset) => sorted(sort).skip(offset),
            None => sorted(sort).page(page.unwrap_or(paging.first_page)),
        }),
    };
    let refusal = |error: StoreError| {
        error
            .detail()
            .map(|(_, message)| fault(PageParameter::Cursor, message.clone().into()))
    };
    let request = request.map_err(|error| faults.extend(refusal(error)));
    request.ok().filter(|_| faults.is_empty()).ok_or(faults)
}

/// Spring cuts a size that is too large. That is safe only if the answer shows it: a client that
/// gets fewer items than it asked for may otherwise take the page for the last.
fn capped(size: Option<u64>, paging: &Paging) -> Result<u32, Problem> {
    const SHOWING_IT: [PageFact; 7] = [
        PageFact::Size,
        PageFact::HasNext,
        PageFact::Last,
        PageFact::TotalPages,
        PageFact::NextCursor,
        PageFact::NextUrl,
        PageFact::Links,
    ];
    let size = size.map_or(paging.default_size, |size| {
        u32::try_from(size).unwrap_or(u32::MAX)
    });
    match paging.size_cap.filter(|cap| size > *cap) {
        None => Ok(size),
        Some(cap) if SHOWING_IT.iter().any(|fact| paging.tells(*fact)) => Ok(cap),
        Some(cap) => Err(Problem::Maximum(cap.to_string())),
    }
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
