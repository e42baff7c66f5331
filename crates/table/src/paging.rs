//! What an `x-paged` operation takes and answers.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use sestina_common::Message;

use crate::{Layout, Problem};

#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Paging {
    /// The names of the query parameters that make up a page request. They come last among an
    /// operation's parameters.
    pub parameters: BTreeMap<PageParameter, String>,
    pub first_page: u64,
    pub default_size: u32,
    /// The largest size, where the parameter's schema sets none or a larger one.
    pub size_cap: Option<u32>,
    /// Which counts when a request gives both an offset and a page's number.
    pub offset_wins: bool,
    pub sortable: Vec<String>,
    pub body: Layout<PageFact>,
    pub headers: Vec<(String, PageFact)>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum PageParameter {
    Page,
    Size,
    Offset,
    Cursor,
    Sort,
    /// A flag. If it is false, the answer has no total.
    Count,
}

/// What an answer can say of its page.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum PageFact {
    Page,
    Size,
    Offset,
    TotalCount,
    TotalPages,
    /// How many items this page has.
    ItemCount,
    HasNext,
    HasPrevious,
    First,
    Last,
    Empty,
    NextCursor,
    NextPage,
    PreviousPage,
    NextUrl,
    PreviousUrl,
    /// The value of a `Link` header.
    Links,
    Sorted,
    Unsorted,
    /// This and those after it are of one sort key.
    SortField,
    SortDirection,
    Ascending,
    Descending,
}

impl Paging {
    /// Reads `name`, `name,desc` or `name,code,desc` into fields, and whether each is descending.
    pub fn sort_keys<'t>(&self, text: &'t str) -> Result<Vec<(&'t str, bool)>, Problem> {
        let mut words: Vec<&str> = text.split(',').map(str::trim).collect();
        let is_direction = |word: &str| {
            ["asc", "desc", ""]
                .iter()
                .any(|known| word.eq_ignore_ascii_case(known))
        };
        let direction = if words.len() > 1 {
            words.pop_if(|last| is_direction(last))
        } else {
            None
        };
        let is_descending = direction.is_some_and(|word| word.eq_ignore_ascii_case("desc"));
        match words.iter().all(|word| self.sorts_by(word)) {
            true => Ok(words
                .into_iter()
                .map(|field| (field, is_descending))
                .collect()),
            false => Err(Message::new("unknown-sort")
                .with("values", self.sortable.join(", "))
                .into()),
        }
    }

    pub fn sorts_by(&self, field: &str) -> bool {
        self.sortable.iter().any(|sortable| sortable == field)
    }

    pub fn name_of(&self, parameter: PageParameter) -> Option<&str> {
        self.parameters.get(&parameter).map(String::as_str)
    }

    /// Whether the answer needs the total count.
    pub fn counts(&self) -> bool {
        self.tells(PageFact::TotalCount) || self.tells(PageFact::TotalPages)
    }

    /// Whether the body or a header holds this fact.
    pub fn tells(&self, fact: PageFact) -> bool {
        self.body.has(fact) || self.headers.iter().any(|(_, own)| *own == fact)
    }
}
