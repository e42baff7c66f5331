use serde::ser::{Serialize, SerializeMap, Serializer};
use sestina_common::Page;

/// A page with the fields that its contract names.
pub(super) struct PageBody<'a, T> {
    pub page: &'a Page<T>,
    /// Each field beside `items`, and whether it is required.
    pub fields: &'a [(String, bool)],
}

impl<T: Serialize> Serialize for PageBody<'_, T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let page = self.page;
        let mut body = serializer.serialize_map(None)?;
        body.serialize_entry("items", page.items())?;
        for (name, is_required) in self.fields {
            match name.as_str() {
                // An offset far past the end must not give a number that an `int32` can't hold.
                "page" => {
                    body.serialize_entry(name, &page.number().min(i32::MAX.unsigned_abs().into()))?
                }
                "size" => body.serialize_entry(name, &page.size())?,
                "hasNext" => body.serialize_entry(name, &page.has_next())?,
                "totalCount" if *is_required || page.total_count().is_some() => {
                    body.serialize_entry(name, &page.total_count())?;
                }
                "nextCursor" if *is_required || page.has_next() => {
                    body.serialize_entry(name, &page.next_cursor())?
                }
                _ => {}
            }
        }
        body.end()
    }
}
