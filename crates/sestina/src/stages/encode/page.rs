//! What an answer says of its page.

use serde_json::Value;
use sestina_common::{Page, SortKey};
use sestina_table::{PageFact, PageParameter, Paging};

use super::layout::Facts;
use super::page_url::url_with;
use crate::request::RequestContext;

/// A page without its items, so that this is compiled once for all types of item.
pub(super) struct PageFacts<'a> {
    paging: &'a Paging,
    request: &'a RequestContext,
    sort: &'a [SortKey],
    offset: u64,
    size: u64,
    item_count: usize,
    total_count: Option<u64>,
    next_cursor: Option<&'a str>,
}

impl<'a> PageFacts<'a> {
    pub fn new<T>(
        page: &'a Page<T>,
        paging: &'a Paging,
        request: &'a RequestContext,
        sort: &'a [SortKey],
    ) -> Self {
        Self {
            paging,
            request,
            sort,
            offset: page.offset(),
            size: page.size().into(),
            item_count: page.items().len(),
            total_count: page.total_count(),
            next_cursor: page.next_cursor(),
        }
    }

    fn number_at(&self, offset: u64) -> u64 {
        // An offset far past the end must not give a number that an `int32` can't hold.
        let number = (offset / self.size).saturating_add(self.paging.first_page);
        number.min(i32::MAX.unsigned_abs().into())
    }

    fn total_pages(&self) -> Option<u64> {
        Some(self.total_count?.div_ceil(self.size))
    }

    fn next_offset(&self) -> Option<u64> {
        self.next_cursor.map(|_| self.offset + self.size)
    }

    fn previous_offset(&self) -> Option<u64> {
        (self.offset > 0).then(|| self.offset.saturating_sub(self.size))
    }

    /// `None` if the operation has no parameter that leads there.
    fn url_at(&self, offset: u64) -> Option<String> {
        let has = |parameter| self.paging.name_of(parameter).is_some();
        let place = if has(PageParameter::Page) && offset.is_multiple_of(self.size) {
            Some((PageParameter::Page, self.number_at(offset).to_string()))
        } else if has(PageParameter::Offset) {
            Some((PageParameter::Offset, offset.to_string()))
        } else if offset == 0 {
            None
        } else {
            return None;
        };
        Some(self.url(place))
    }

    fn next_url(&self) -> Option<String> {
        match self.paging.name_of(PageParameter::Cursor) {
            Some(_) => Some(self.url(Some((PageParameter::Cursor, self.next_cursor?.to_owned())))),
            None => self.url_at(self.next_offset()?),
        }
    }

    fn url(&self, place: Option<(PageParameter, String)>) -> String {
        let size = (PageParameter::Size, self.size.to_string());
        let mut pairs: Vec<_> = place.into_iter().chain([size]).collect();
        // A cursor carries its sort, which a URL with no cursor must state.
        pairs.extend(self.sort_if_unstated());
        url_with(self.request, self.paging, &pairs)
    }

    fn sort_if_unstated(&self) -> Vec<(PageParameter, String)> {
        let query = self.request.uri.query().unwrap_or_default();
        let is_given = |parameter| {
            let name = self.paging.name_of(parameter);
            query.split('&').any(|pair| pair.split('=').next() == name)
        };
        if !is_given(PageParameter::Cursor) || is_given(PageParameter::Sort) {
            return Vec::new();
        }
        let pair = |key: &SortKey| {
            let direction = if key.is_descending() { "desc" } else { "asc" };
            (PageParameter::Sort, format!("{},{direction}", key.field()))
        };
        self.sort.iter().map(pair).collect()
    }

    /// RFC 8288's, in JHipster's order.
    fn links(&self) -> String {
        let last_offset = self
            .total_pages()
            .map(|pages| pages.saturating_sub(1) * self.size);
        let links = [
            ("next", self.next_url()),
            (
                "prev",
                self.previous_offset()
                    .and_then(|offset| self.url_at(offset)),
            ),
            ("last", last_offset.and_then(|offset| self.url_at(offset))),
            ("first", self.url_at(0)),
        ];
        let link = |(relation, url): (&str, Option<String>)| {
            Some(format!("<{}>; rel=\"{relation}\"", url?))
        };
        links
            .into_iter()
            .filter_map(link)
            .collect::<Vec<_>>()
            .join(",")
    }
}

impl Facts<PageFact> for PageFacts<'_> {
    fn get(&self, fact: PageFact) -> Option<Value> {
        Some(match fact {
            PageFact::Page => self.number_at(self.offset).into(),
            PageFact::Size => self.size.into(),
            PageFact::Offset => self.offset.into(),
            PageFact::TotalCount => self.total_count?.into(),
            PageFact::TotalPages => self.total_pages()?.into(),
            PageFact::ItemCount => self.item_count.into(),
            PageFact::HasNext => self.next_cursor.is_some().into(),
            PageFact::HasPrevious => (self.offset > 0).into(),
            PageFact::First => (self.offset == 0).into(),
            PageFact::Last => self.next_cursor.is_none().into(),
            PageFact::Empty => (self.item_count == 0).into(),
            PageFact::NextCursor => self.next_cursor?.into(),
            PageFact::NextPage => self.number_at(self.next_offset()?).into(),
            PageFact::PreviousPage => self.number_at(self.previous_offset()?).into(),
            PageFact::NextUrl => self.next_url()?.into(),
            PageFact::PreviousUrl => self.url_at(self.previous_offset()?)?.into(),
            PageFact::Links => self.links().into(),
            PageFact::Sorted => (!self.sort.is_empty()).into(),
            PageFact::Unsorted => self.sort.is_empty().into(),
            PageFact::SortField
            | PageFact::SortDirection
            | PageFact::Ascending
            | PageFact::Descending => return None,
        })
    }

    fn entries(&self) -> Option<Vec<Box<dyn Facts<PageFact> + '_>>> {
        Some(self.sort.iter().map(|key| Box::new(key) as _).collect())
    }
}

impl Facts<PageFact> for &SortKey {
    fn get(&self, fact: PageFact) -> Option<Value> {
        Some(match fact {
            PageFact::SortField => self.field().into(),
            PageFact::SortDirection => if self.is_descending() { "DESC" } else { "ASC" }.into(),
            PageFact::Ascending => (!self.is_descending()).into(),
            PageFact::Descending => self.is_descending().into(),
            _ => return None,
        })
    }
}
