use crate::{Cursor, Message, Position, StoreError};

/// No list is this long, and every database takes it as an offset.
const FARTHEST_OFFSET: u64 = 1 << 53;

/// Which page of a list to read, and in what order.
///
/// ```
/// # use sestina_common::{PageRequest, SortKey};
/// let request = PageRequest::new(20).page(3).sorted_by(SortKey::descending("createdAt"));
/// assert_eq!(request.offset(), 40);
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct PageRequest {
    size: u32,
    offset: u64,
    first_page: u64,
    sort: Vec<SortKey>,
    position: Option<Position>,
    counts: bool,
}

/// A field to sort by, as the contract names it.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct SortKey {
    field: String,
    descending: bool,
}

impl PageRequest {
    /// The first page, of at least one item.
    pub fn new(size: u32) -> Self {
        Self {
            size: size.max(1),
            offset: 0,
            first_page: 1,
            sort: Vec::new(),
            position: None,
            counts: true,
        }
    }

    /// The page with this number. Pages count from 1, unless the contract counts from another
    /// number.
    #[must_use]
    pub fn page(self, number: u64) -> Self {
        let offset = number
            .saturating_sub(self.first_page)
            .saturating_mul(self.size.into());
        self.skip(offset)
    }

    /// The page that starts after this many items.
    #[must_use]
    pub fn skip(self, offset: u64) -> Self {
        Self {
            offset: offset.min(FARTHEST_OFFSET),
            position: None,
            ..self
        }
    }

    /// The page after the one that gave this cursor. Call it last: the sort must be the one that
    /// page had.
    pub fn after(self, cursor: &str) -> Result<Self, StoreError> {
        let cursor = Cursor::parse(cursor)?;
        if cursor.sort() != self.sort {
            return Err(StoreError::invalid(
                "cursor",
                Message::new("cursor-of-another-sort"),
            ));
        }
        Ok(Self {
            position: cursor.position,
            ..self.skip(cursor.seen)
        })
    }

    /// Adds a sort key after the earlier ones. Never pass a field that a client chose and no
    /// contract checked.
    #[must_use]
    pub fn sorted_by(mut self, key: SortKey) -> Self {
        self.sort.push(key);
        self
    }

    /// Leaves out the total count, which reads the whole list.
    #[must_use]
    pub fn without_count(self) -> Self {
        Self {
            counts: false,
            ..self
        }
    }

    /// The most items on the page.
    pub fn size(&self) -> u32 {
        self.size
    }

    /// How many items come before the page.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The number of the page that holds the first item.
    pub fn number(&self) -> u64 {
        (self.offset / u64::from(self.size)).saturating_add(self.first_page)
    }

    /// The sort keys, the most significant first.
    pub fn sort(&self) -> &[SortKey] {
        &self.sort
    }

    /// Whether the total count is asked for.
    pub fn counts(&self) -> bool {
        self.counts
    }

    #[doc(hidden)]
    pub fn numbered_from(self, first_page: u64) -> Self {
        Self { first_page, ..self }
    }

    /// The cursor that leads to this page.
    #[doc(hidden)]
    pub fn cursor(&self) -> String {
        Cursor::new(&self.sort, self.offset, self.position.clone()).text()
    }

    #[doc(hidden)]
    pub fn position(&self) -> Option<&Position> {
        self.position.as_ref()
    }
}

impl SortKey {
    /// Smallest first, and nulls last.
    pub fn ascending(field: impl Into<String>) -> Self {
        Self {
            field: field.into(),
            descending: false,
        }
    }

    /// Nulls first, then largest first.
    pub fn descending(field: impl Into<String>) -> Self {
        Self {
            field: field.into(),
            descending: true,
        }
    }

    /// The field's name.
    pub fn field(&self) -> &str {
        &self.field
    }

    /// Whether the largest comes first.
    pub fn is_descending(&self) -> bool {
        self.descending
    }
}
