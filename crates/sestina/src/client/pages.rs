//! Asks for a page, reads one, and walks them all.

use futures_util::stream::{self, BoxStream};
use futures_util::{StreamExt, TryStreamExt};
use poem::http::HeaderMap;
use serde::de::DeserializeOwned;
use serde_json::Value;
use sestina_common::{Page, PageRequest, SortKey};
use sestina_table::{Location, Operation, PageFact, PageParameter, Paging, Types};

use super::answer::Answer;
use super::exchange::Exchange;
use super::response::typed;
use super::styles::unsendable;
use crate::base::text::plain_text;
use crate::base::{Error, Result};

fn paging_of(operation: &Operation) -> Result<&Paging> {
    let paging = operation.paging.as_ref();
    paging.ok_or_else(|| Error::internal("an operation that is not paged was asked for a page"))
}

fn index_of(operation: &Operation, parameter: PageParameter) -> Option<usize> {
    let name = operation.paging.as_ref()?.name_of(parameter)?;
    operation
        .parameters
        .iter()
        .position(|own| own.location == Location::Query && own.field.name == name)
}

#[doc(hidden)]
impl Exchange {
    pub fn page(&mut self, request: &PageRequest) -> Result<()> {
        let first_page = paging_of(self.operation)?.first_page;
        self.set(PageParameter::Size, request.size().into());
        self.set(PageParameter::Count, request.counts().into());
        self.sort(request.sort())
            .then_some(())
            .ok_or_else(|| unsendable("sort"))?;

        let offset = request.offset();
        let size = u64::from(request.size());
        let is_placed = request.position().is_some()
            && self.set(PageParameter::Cursor, request.cursor().into())
            || offset == 0 && self.starts_at_the_first(first_page)
            || offset.is_multiple_of(size)
                && self.set(PageParameter::Page, (offset / size + first_page).into())
            || self.set(PageParameter::Offset, offset.into())
            || self.set(PageParameter::Cursor, request.cursor().into());
        is_placed.then_some(()).ok_or_else(|| unsendable("page"))
    }

    /// Whether a request that names no page is allowed, and gets the first.
    fn starts_at_the_first(&self, first_page: u64) -> bool {
        let starts = [
            (PageParameter::Page, first_page),
            (PageParameter::Offset, 0),
        ];
        starts.into_iter().all(|(parameter, first)| {
            let declared =
                index_of(self.operation, parameter).map(|index| &self.operation.parameters[index]);
            declared.is_none_or(|own| {
                !own.required && own.default.as_ref().is_none_or(|default| *default == first)
            })
        })
    }

    /// Returns whether the operation can be asked for this order.
    fn sort(&mut self, keys: &[SortKey]) -> bool {
        let text = |key: &SortKey| {
            let direction = if key.is_descending() { "desc" } else { "asc" };
            format!("{},{direction}", key.field())
        };
        let [earlier @ .., last] = keys else {
            return true;
        };
        let index = index_of(self.operation, PageParameter::Sort);
        if index.is_some_and(|index| {
            self.operation.parameters[index]
                .field
                .shape
                .types
                .contains(Types::ARRAY)
        }) {
            return self.set(PageParameter::Sort, keys.iter().map(text).collect());
        }

        // One text holds several fields, but only one direction.
        let mut words: Vec<_> = earlier.iter().map(|key| key.field().to_owned()).collect();
        words.push(text(last));
        earlier
            .iter()
            .all(|key| key.is_descending() == last.is_descending())
            && self.set(PageParameter::Sort, words.join(",").into())
    }

    /// Each item from this page on. A page is fetched when the one before it is used up.
    pub fn items<T: DeserializeOwned + Send + 'static>(
        first: Result<Self>,
        request: PageRequest,
    ) -> BoxStream<'static, Result<T>> {
        let pages = stream::try_unfold(Some((first, request.offset())), move |state| async move {
            let Some((exchange, offset)) = state else {
                return Ok::<_, Error>(None);
            };
            let mut exchange = exchange?;
            let page: Page<T> = exchange.send().await?.page_at(Some(offset)).await?;
            let seen = page.offset() + page.items().len() as u64;
            let next = page
                .next_cursor()
                .map(|cursor| exchange.advanced(cursor, seen, page.items().len()));
            Ok(Some((
                stream::iter(page.into_items().into_iter().map(Ok)),
                next.map(|next| (next, seen)),
            )))
        });
        pages.try_flatten().boxed()
    }

    /// A link to the next page is never followed, since the token would go wherever it points.
    fn advanced(mut self, cursor: &str, seen: u64, received: usize) -> Result<Self> {
        let paging = paging_of(self.operation)?;
        let before = self.parameters.clone();
        let sent = |parameter| before[index_of(self.operation, parameter)?].as_u64();
        let next_page = sent(PageParameter::Page)
            .unwrap_or(paging.first_page)
            .saturating_add(1);
        // After a page that the server has cut short, only an offset is sure to skip nothing.
        let prefers_offset = sent(PageParameter::Offset).is_some()
            || sent(PageParameter::Size) != Some(received as u64);
        for parameter in [
            PageParameter::Page,
            PageParameter::Offset,
            PageParameter::Cursor,
        ] {
            self.set(parameter, Value::Null);
        }

        let is_placed = paging.tells(PageFact::NextCursor)
            && self.set(PageParameter::Cursor, cursor.into())
            || prefers_offset && self.set(PageParameter::Offset, seen.into())
            || received > 0 && self.set(PageParameter::Page, next_page.into())
            || self.set(PageParameter::Offset, seen.into());
        // Or the same page would come for ever.
        if is_placed && self.parameters != before {
            Ok(self)
        } else {
            Err(Error::bad_gateway("the pages do not advance"))
        }
    }

    /// Returns whether the operation has this parameter.
    fn set(&mut self, parameter: PageParameter, value: Value) -> bool {
        index_of(self.operation, parameter)
            .map(|index| self.parameters[index] = value)
            .is_some()
    }
}

impl Answer {
    pub async fn page<T: DeserializeOwned>(self) -> Result<Page<T>> {
        self.page_at(None).await
    }

    /// An answer may say nothing but its items. What is missing follows from what was asked for.
    async fn page_at<T: DeserializeOwned>(self, offset: Option<u64>) -> Result<Page<T>> {
        let paging = paging_of(self.operation)?;
        let sent = |parameter| self.parameters[index_of(self.operation, parameter)?].as_u64();
        let sent_size = sent(PageParameter::Size);
        let sent_page = sent(PageParameter::Page);
        let sent_offset = sent(PageParameter::Offset);
        let headers = self.response.inner.headers().clone();
        let mut body = self.payload().await?;
        let items: Vec<T> = typed(paging.body.take_payload(&mut body))?;
        let told = Told {
            paging,
            headers,
            body,
        };

        // A server may cut the size. Some give the number of items there, on a last page too.
        let size = told
            .number(PageFact::Size)
            .filter(|size| *size > 0 && told.is_more(0) == Some(true));
        let size = size
            .or(sent_size)
            .and_then(|size| size.try_into().ok())
            .unwrap_or(1);
        let first = PageRequest::new(size).numbered_from(paging.first_page);
        let request = match offset.or(sent_offset) {
            Some(offset) if sent_page.is_none() || Some(size.into()) == sent_size => {
                first.skip(offset)
            }
            _ => first.page(told.number(PageFact::Page).or(sent_page).unwrap_or(0)),
        };

        let seen = request.offset() + items.len() as u64;
        let full = told.number(PageFact::Size).unwrap_or(size.into()).max(1);
        let is_more = told.is_more(seen).unwrap_or(items.len() as u64 >= full);
        let cursor = || {
            told.text(PageFact::NextCursor)
                .unwrap_or_else(|| request.clone().skip(seen).cursor())
        };
        let next_cursor = is_more.then(cursor);
        Ok(Page::received(
            items,
            &request,
            told.number(PageFact::TotalCount),
            next_cursor,
        ))
    }
}

/// What an answer says of its page, in its body or its headers.
struct Told {
    paging: &'static Paging,
    headers: HeaderMap,
    body: Value,
}

impl Told {
    fn text(&self, fact: PageFact) -> Option<String> {
        let in_body = self
            .paging
            .body
            .fact_in(&self.body, fact)
            .filter(|value| !value.is_null());
        let in_header = || {
            let (name, _) = self.paging.headers.iter().find(|(_, own)| *own == fact)?;
            let lines = self
                .headers
                .get_all(name)
                .iter()
                .filter_map(|line| line.to_str().ok());
            Some(lines.collect::<Vec<_>>().join(","))
        };
        in_body
            .map(plain_text)
            .or_else(in_header)
            .filter(|text| !text.is_empty())
    }

    fn number(&self, fact: PageFact) -> Option<u64> {
        self.text(fact)?.trim().parse().ok()
    }

    fn flag(&self, fact: PageFact) -> Option<bool> {
        self.text(fact)?.trim().parse().ok()
    }

    /// Whether another page follows, once so many items are seen. `None` if it does not say.
    fn is_more(&self, seen: u64) -> Option<bool> {
        let names = |next: PageFact| self.paging.tells(next).then(|| self.text(next).is_some());
        let by_pages = || {
            let pages_before = self
                .number(PageFact::Page)?
                .saturating_sub(self.paging.first_page);
            Some(pages_before.saturating_add(1) < self.number(PageFact::TotalPages)?)
        };
        self.flag(PageFact::HasNext)
            .or_else(|| Some(!self.flag(PageFact::Last)?))
            .or_else(|| {
                [PageFact::NextCursor, PageFact::NextPage, PageFact::NextUrl]
                    .into_iter()
                    .find_map(names)
            })
            .or_else(|| Some(links_to_next(&self.text(PageFact::Links)?)))
            .or_else(by_pages)
            .or_else(|| Some(seen < self.number(PageFact::TotalCount)?))
    }
}

/// Reads RFC 8288's `<url>; rel="next last"`.
fn links_to_next(header: &str) -> bool {
    let after_urls = header
        .split('<')
        .filter_map(|link| Some(link.split_once('>')?.1));
    let parameters = after_urls
        .flat_map(|rest| rest.split([';', ',']))
        .filter_map(|own| own.split_once('='));
    parameters
        .filter(|(name, _)| name.trim().eq_ignore_ascii_case("rel"))
        .flat_map(|(_, relations)| relations.split(['"', ' ']))
        .any(|relation| relation.eq_ignore_ascii_case("next"))
}
