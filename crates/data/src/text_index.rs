//! An index for the search of any part of a text.

use std::marker::PhantomData;

use crate::migrate::text_index;
use crate::query::{Anchor, Condition, IndexedSearch, Search};
use crate::schema::Field;
use crate::{Column, ColumnType, Db, Entity, Filter, Result, SearchText, Text, misuse};

/// Finds the rows that hold a text in any of some columns, as
/// [`contains_ignore_case`](Column::contains_ignore_case) does, without reading them all.
///
/// ```
/// use sestina_data::TextIndex;
///
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let words = TextIndex::on(ProductRow::NAME).and(ProductRow::DESCRIPTION).open(&db).await?;
///
/// let teapots = db.repo().filter(words.contains_ignore_case("teapot"));
/// assert_eq!(teapots.count().await?, 0);
/// # Ok(()) }
/// ```
#[must_use]
pub struct TextIndex<E> {
    fields: Vec<Field>,
    is_built: bool,
    entity: PhantomData<fn() -> E>,
}

impl<E: Entity> TextIndex<E> {
    /// Until it is [opened](Self::open), its searches read every row.
    pub fn on<T: ColumnType<Plain: Text>, W>(column: Column<E, T, W>) -> Self {
        Self {
            fields: vec![column.field()],
            is_built: false,
            entity: PhantomData,
        }
    }

    /// Adds a column.
    pub fn and<T: ColumnType<Plain: Text>, W>(mut self, column: Column<E, T, W>) -> Self {
        self.fields.push(column.field());
        self
    }

    /// Builds the index if it is not there. A table has one. Where it can't be built, as on MySQL,
    /// searches give the same rows by reading them all.
    pub async fn open(self, db: &Db) -> Result<Self> {
        let table = E::table();
        let is_own = self.fields.iter().all(|field| field.via.is_none());
        if table.key().count() != 1 || table.is_view || !is_own {
            return Err(misuse(format!(
                "a text index on {} needs a table with a key of one column, and columns of that table",
                table.name
            )));
        }
        let is_built = text_index::ensure(db, table, &self.fields).await?;
        Ok(Self { is_built, ..self })
    }

    /// `None` and blank text add no condition. Text of under three characters can't use the index.
    pub fn contains_ignore_case(&self, text: impl SearchText) -> Filter<E> {
        let Some(text) = text.text().filter(|text| !text.trim().is_empty()) else {
            return Filter::absent();
        };
        let search = IndexedSearch {
            table: E::table(),
            fields: self.fields.clone(),
            search: Search {
                text: text.to_owned(),
                anchor: Anchor::Anywhere,
                ignores_case: true,
            },
        };
        Filter::new(match self.is_built {
            true => Condition::Indexed(Box::new(search)),
            false => search.by_scan(),
        })
    }
}

impl<E> Clone for TextIndex<E> {
    fn clone(&self) -> Self {
        Self {
            fields: self.fields.clone(),
            ..*self
        }
    }
}
