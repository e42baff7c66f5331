use crate::{Cursor, PageRequest, Position};

/// One page of a list, and where it stands in it.
///
/// ```
/// # use sestina_common::{Page, PageRequest};
/// let request = PageRequest::new(2).page(2);
/// let page = Page::cut_from(vec!["a", "b", "c", "d", "e"], &request);
/// assert_eq!(page.items(), ["c", "d"]);
/// assert_eq!(page.total_count(), Some(5));
/// assert!(page.has_next());
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Page<T> {
    items: Vec<T>,
    number: u64,
    offset: u64,
    size: u32,
    total_count: Option<u64>,
    next_cursor: Option<String>,
}

impl<T> Page<T> {
    /// A page of items that were read from [`PageRequest::offset`] on, out of `total_count`.
    pub fn new(items: Vec<T>, request: &PageRequest, total_count: u64) -> Self {
        let seen = request.offset() + items.len() as u64;
        let has_next = !items.is_empty() && seen < total_count;
        let next_cursor = has_next.then(|| Cursor::new(request.sort(), seen, None).text());
        Self {
            items,
            number: request.number(),
            offset: request.offset(),
            size: request.size(),
            total_count: Some(total_count),
            next_cursor,
        }
    }

    /// Cuts the page out of a whole list that is already sorted.
    ///
    /// ```
    /// # use sestina_common::{Page, PageRequest};
    /// let first = Page::cut_from(vec!['a', 'b', 'c'], &PageRequest::new(2));
    /// let next = PageRequest::new(2).after(first.next_cursor().unwrap()).unwrap();
    /// let second = Page::cut_from(vec!['a', 'b', 'c'], &next);
    /// assert_eq!((second.items(), second.number(), second.has_next()), (&['c'][..], 2, false));
    /// ```
    pub fn cut_from(all: Vec<T>, request: &PageRequest) -> Self {
        let total_count = all.len() as u64;
        let skipped = request.offset().min(total_count) as usize;
        Self::new(
            all.into_iter()
                .skip(skipped)
                .take(request.size() as usize)
                .collect(),
            request,
            total_count,
        )
    }

    /// `last` is given when another page follows.
    #[doc(hidden)]
    pub fn ending_at(
        items: Vec<T>,
        request: &PageRequest,
        total_count: Option<u64>,
        last: Option<Position>,
    ) -> Self {
        let seen = request.offset() + items.len() as u64;
        let next_cursor = last.map(|last| Cursor::new(request.sort(), seen, Some(last)).text());
        Self {
            items,
            number: request.number(),
            offset: request.offset(),
            size: request.size(),
            total_count,
            next_cursor,
        }
    }

    /// A page from another service, whose cursor only that service reads.
    #[doc(hidden)]
    pub fn received(
        items: Vec<T>,
        request: &PageRequest,
        total_count: Option<u64>,
        next_cursor: Option<String>,
    ) -> Self {
        Self {
            items,
            number: request.number(),
            offset: request.offset(),
            size: request.size(),
            total_count,
            next_cursor,
        }
    }

    /// As [`map`](Self::map), for a change that may fail.
    pub fn try_map<U, E>(self, change: impl FnMut(T) -> Result<U, E>) -> Result<Page<U>, E> {
        Ok(Page {
            items: self
                .items
                .into_iter()
                .map(change)
                .collect::<Result<_, E>>()?,
            number: self.number,
            offset: self.offset,
            size: self.size,
            total_count: self.total_count,
            next_cursor: self.next_cursor,
        })
    }

    /// The same page with each item changed, as in `page.map(BrandData::from)`.
    pub fn map<U>(self, change: impl FnMut(T) -> U) -> Page<U> {
        let Self {
            items,
            number,
            offset,
            size,
            total_count,
            next_cursor,
        } = self;
        Page {
            items: items.into_iter().map(change).collect(),
            number,
            offset,
            size,
            total_count,
            next_cursor,
        }
    }

    /// The items on this page.
    pub fn items(&self) -> &[T] {
        &self.items
    }

    /// The items on this page.
    pub fn into_items(self) -> Vec<T> {
        self.items
    }

    /// The page's number.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// How many items come before this page.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The most items on a page.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// The items on all pages, unless the request was [without a
    /// count](PageRequest::without_count).
    pub fn total_count(&self) -> Option<u64> {
        self.total_count
    }

    /// Whether another page follows.
    pub fn has_next(&self) -> bool {
        self.next_cursor.is_some()
    }

    /// What [`PageRequest::after`] takes to read the next page.
    pub fn next_cursor(&self) -> Option<&str> {
        self.next_cursor.as_deref()
    }
}
