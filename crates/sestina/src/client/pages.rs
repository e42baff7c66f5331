//! Asks for a page, reads one, and walks them all.

use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use serde_json::Value;
use sestina_common::{Page, PageRequest, SortKey};
use sestina_table::{Location, Operation, Types};

use super::answer::Answer;
use super::exchange::Exchange;
use super::styles::unsendable;
use crate::base::{Error, Result};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ReceivedPage<T> {
    items: Vec<T>,
    page: Option<u64>,
    total_count: Option<u64>,
    has_next: Option<bool>,
    next_cursor: Option<String>,
}

fn index_of(operation: &Operation, name: &str) -> Option<usize> {
    operation
        .parameters
        .iter()
        .position(|own| own.location == Location::Query && own.field.name == name)
}

fn gives_cursors(operation: &Operation) -> bool {
    operation
        .paging
        .as_ref()
        .is_some_and(|paging| paging.has_field("nextCursor"))
}

fn first_page(operation: &Operation) -> u64 {
    operation
        .paging
        .as_ref()
        .map_or(1, |paging| paging.first_page)
}

#[doc(hidden)]
impl Exchange {
    pub fn page(&mut self, request: &PageRequest) -> Result<()> {
        self.set("size", request.size().into());
        let key = |key: &SortKey| {
            format!(
                "{},{}",
                key.field(),
                if key.is_descending() { "desc" } else { "asc" }
            )
        };
        let keys: Vec<_> = request.sort().iter().map(key).collect();
        let sort = index_of(self.operation, "sort")
            .map(|index| self.operation.parameters[index].field.shape.types);
        let is_sorted = match (&keys[..], request.sort()) {
            ([], _) => true,
            _ if sort.is_some_and(|types| types.contains(Types::ARRAY)) => {
                self.set("sort", keys.into())
            }
            // One text holds several fields, but only one direction.
            ([.., last_key], [earlier @ .., last])
                if earlier
                    .iter()
                    .all(|own| own.is_descending() == last.is_descending()) =>
            {
                let words = earlier
                    .iter()
                    .map(|own| own.field())
                    .chain([last_key.as_str()]);
                self.set("sort", Vec::from_iter(words).join(",").into())
            }
            _ => false,
        };
        is_sorted.then_some(()).ok_or_else(|| unsendable("sort"))?;
        let is_placed = request.position().is_some() && self.set("cursor", request.cursor().into())
            || self.skip(request.offset(), request.size())
            || self.set("cursor", request.cursor().into());
        is_placed.then_some(()).ok_or_else(|| unsendable("page"))
    }

    /// Each item from this page on. A page is fetched when the one before it is used up.
    pub fn items<T: DeserializeOwned + Send + 'static>(
        first: Result<Self>,
        request: PageRequest,
    ) -> BoxStream<'static, Result<T>> {
        let size = request.size();
        let pages = stream::try_unfold(Some((first, request.offset())), move |state| async move {
            let Some((exchange, offset)) = state else {
                return Ok::<_, Error>(None);
            };
            let mut exchange = exchange?;
            let page: Page<T> = exchange.send().await?.page_at(Some(offset)).await?;
            let seen = offset + page.items().len() as u64;
            let next = page
                .next_cursor()
                .map(|cursor| exchange.advanced(cursor, seen, size));
            Ok(Some((
                stream::iter(page.into_items().into_iter().map(Ok)),
                next.map(|next| (next, seen)),
            )))
        });
        pages.try_flatten().boxed()
    }

    fn advanced(mut self, cursor: &str, seen: u64, size: u32) -> Result<Self> {
        let before = self.parameters.clone();
        for name in ["page", "offset", "cursor"] {
            self.set(name, Value::Null);
        }
        let is_placed = gives_cursors(self.operation) && self.set("cursor", cursor.into())
            || self.skip(seen, size);
        // Or the same page would come for ever.
        if is_placed && self.parameters != before {
            Ok(self)
        } else {
            Err(Error::bad_gateway("the pages do not advance"))
        }
    }

    fn skip(&mut self, offset: u64, size: u32) -> bool {
        let number = offset / u64::from(size);
        let within = offset % u64::from(size);
        offset == 0
            || within == 0 && self.set("page", (number + first_page(self.operation)).into())
            || self.set("offset", offset.into())
    }

    /// Returns whether the operation has this parameter.
    fn set(&mut self, name: &str, value: Value) -> bool {
        index_of(self.operation, name)
            .map(|index| self.parameters[index] = value)
            .is_some()
    }
}

impl Answer {
    pub async fn page<T: DeserializeOwned>(self) -> Result<Page<T>> {
        self.page_at(None).await
    }

    /// A contract may leave out any field but `items`. What is missing follows from what was asked
    /// for.
    async fn page_at<T: DeserializeOwned>(self, offset: Option<u64>) -> Result<Page<T>> {
        let sent = |name| self.parameters[index_of(self.operation, name)?].as_u64();
        let size = sent("size")
            .and_then(|size| size.try_into().ok())
            .unwrap_or(1);
        let first = PageRequest::new(size).numbered_from(first_page(self.operation));
        let offset = offset.or(sent("offset"));
        let number = sent("page");
        let names_next = gives_cursors(self.operation);
        let ReceivedPage {
            items,
            page,
            total_count,
            has_next,
            next_cursor,
        } = self.value().await?;
        let request = offset.map_or_else(
            || first.clone().page(page.or(number).unwrap_or(0)),
            |offset| first.clone().skip(offset),
        );
        let seen = request.offset() + items.len() as u64;
        let is_more = has_next
            .or(names_next.then_some(next_cursor.is_some()))
            .or(total_count.map(|total| seen < total))
            .unwrap_or(items.len() >= size as usize);
        let next_cursor =
            is_more.then(|| next_cursor.unwrap_or_else(|| request.clone().skip(seen).cursor()));
        Ok(Page::received(items, &request, total_count, next_cursor))
    }
}
