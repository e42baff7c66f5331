use sestina_common::{Message, Position};

use super::keyset::Keyset;
use super::{Selection, Sorting, nearby};
use crate::db::backend::{Intent, Row};
use crate::schema::{Field, Table};
use crate::{Db, PageRequest, Result, SortKey, StoreError};

pub struct PageRows {
    pub rows: Vec<Row>,
    pub total_count: Option<u64>,
    /// The last row, if another page follows.
    pub last: Option<Position>,
}

pub async fn fetch(
    db: &Db,
    list: &Selection,
    mut fields: Vec<Field>,
    request: &PageRequest,
) -> Result<PageRows> {
    list.refuse_limit("a page")?;
    let dialect = db.dialect();
    let size = request.size() as usize;
    let asked = asked_order(list, request.sort())?;
    let used: Vec<Field> = asked
        .iter()
        .map(|sorting| sorting.field)
        .chain(fields.clone())
        .collect();
    let repeating_keys = list.joins(&used).repeating_keys();
    let order = total_order(list.table, asked, &repeating_keys);
    let keyset = Keyset {
        table: list.table,
        order: &order,
        dialect,
    };
    for sorting in &order {
        if !fields.contains(&sorting.field) {
            fields.push(sorting.field);
        }
    }

    if request.position().is_some() {
        // A cursor would step over the rest of a run of equal rows.
        list.table.require_key("a cursor")?;
    }
    let after = request
        .position()
        .map(|position| keyset.after(position))
        .transpose()?;
    let is_by_cursor = after.is_some();
    // One more row tells whether another page follows.
    let page = Selection {
        order: order.clone(),
        limit: Some(size as u64 + 1),
        ..list.clone()
    }
    .and(after);
    let offset = if is_by_cursor { 0 } else { request.offset() };
    let mut rows = match nearby::fetch(db, &page, &fields, offset).await? {
        Some(rows) => rows,
        None => {
            let mut select = page.select(&fields, dialect)?;
            if offset > 0 {
                select.offset(offset);
            }
            db.fetch(dialect.render(&select, Intent::Read)).await?
        }
    };
    let known = if rows.is_empty() || is_by_cursor {
        0
    } else {
        request.offset()
    } + rows.len() as u64;
    let has_next = rows.len() > size;
    rows.truncate(size);

    let is_whole_known = !has_next && !is_by_cursor && (!rows.is_empty() || request.offset() == 0);
    let total_count = match (request.counts(), is_whole_known) {
        (false, _) => None,
        (true, true) => Some(known),
        // A row may have gone between the two statements.
        (true, false) => Some(list.count_with(db, &repeating_keys).await?.max(known)),
    };
    let last = rows
        .last()
        .filter(|_| has_next)
        .map(|row| keyset.position(row, &fields))
        .transpose()?;
    Ok(PageRows {
        rows,
        total_count,
        last,
    })
}

fn asked_order(list: &Selection, sort: &[SortKey]) -> Result<Vec<Sorting>> {
    match sort {
        [] => Ok(list.order.clone()),
        _ => sort.iter().map(|key| resolve(list, key)).collect(),
    }
}

/// The key breaks ties, in the direction of the last sort key, so that one index serves both
/// directions. With no key, every column does.
fn total_order(table: &Table, asked: Vec<Sorting>, repeating_keys: &[Field]) -> Vec<Sorting> {
    let is_descending = asked.last().is_some_and(|sorting| sorting.is_descending);
    let mut tie_breakers: Vec<Field> = table.key().collect();
    if tie_breakers.is_empty() {
        // A type that is read as text may have no order.
        let is_ordered =
            |field: &Field| field.kind.is_comparable() && !field.storage.is_postgres_text;
        tie_breakers = table.fields().into_iter().filter(is_ordered).collect();
    }
    tie_breakers.extend(repeating_keys);

    let mut order: Vec<Sorting> = Vec::new();
    for sorting in asked
        .into_iter()
        .chain(tie_breakers.into_iter().map(|field| Sorting {
            field,
            is_descending,
        }))
    {
        if order.iter().all(|earlier| earlier.field != sorting.field) {
            order.push(sorting);
        }
    }
    order
}

fn resolve(list: &Selection, key: &SortKey) -> Result<Sorting> {
    let named = list
        .sort_fields
        .iter()
        .find(|(name, _)| *name == key.field())
        .map(|(_, field)| *field);
    let own = || {
        list.table
            .called(key.field())
            .map(|column| column.field)
            .filter(|field| field.kind.is_comparable())
    };
    let unsortable =
        || StoreError::invalid("sort", Message::new("unsortable").with("name", key.field()));
    let field = named.or_else(own).ok_or_else(unsortable)?;
    Ok(Sorting {
        field,
        is_descending: key.is_descending(),
    })
}
