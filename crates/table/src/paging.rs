//! What an `x-paged` operation takes and answers.

use serde::{Deserialize, Serialize};
use sestina_common::Message;

use crate::Problem;

/// The query parameters that make up a page request. They come last among an operation's
/// parameters.
pub const PAGE_PARAMETERS: [&str; 5] = ["page", "size", "offset", "cursor", "sort"];

/// What a page's body may hold beside `items`.
pub const PAGE_FIELDS: [&str; 5] = ["page", "size", "totalCount", "hasNext", "nextCursor"];

#[derive(Debug, Clone, Default, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Paging {
    pub first_page: u64,
    pub sortable: Vec<String>,
    /// Those of [`PAGE_FIELDS`] that the body has, and whether each is required.
    pub fields: Vec<(String, bool)>,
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

    pub fn counts(&self) -> bool {
        self.has_field("totalCount")
    }

    pub fn has_field(&self, field: &str) -> bool {
        self.fields.iter().any(|(name, _)| name == field)
    }
}
