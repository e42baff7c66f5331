//! How rows become structs. Nested data is loaded for all the rows at once, one relation at a time.

use std::marker::PhantomData;

use crate::db::backend::Row;
use crate::schema::{Field, RowReader};
use crate::value::Cell;
use crate::{Db, Record, Result, misuse};

/// A struct that is read from some columns of a table and from its related tables, in the scope
/// `S`. Every entity is a projection of itself.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a projection that can be read in the scope `{S}`",
    note = "derive `Projection` for it",
    note = "if it joins a table that belongs to a tenant, start from `db.tenant(id)`"
)]
pub trait Projection<S>: Sized + Send {
    /// The entity that it is read from.
    type Source: Record;
    #[doc(hidden)]
    fn fields() -> Vec<Field>;
    /// Gives one item for each row. A row starts with the columns of `fields`.
    #[doc(hidden)]
    fn build(rows: &Rows, loader: &Loader<S>) -> impl Future<Output = Result<Vec<Self>>> + Send;
}

impl<S, R: Record> Projection<S> for R {
    type Source = R;

    fn fields() -> Vec<Field> {
        R::table().fields()
    }

    fn build(rows: &Rows, _: &Loader<S>) -> impl Future<Output = Result<Vec<Self>>> + Send {
        std::future::ready(rows.iter().map(RowReader::read_whole).collect())
    }
}

/// A row may be picked several times, as a brand is for each of its products. So a projection needs
/// no `Clone`.
#[doc(hidden)]
pub struct Rows {
    pub(super) fetched: Vec<Row>,
    pub(super) picked: Vec<usize>,
}

impl Rows {
    pub(crate) fn new(fetched: Vec<Row>) -> Self {
        Self {
            picked: (0..fetched.len()).collect(),
            fetched,
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &Row> {
        self.picked.iter().map(|index| &self.fetched[*index])
    }
}

#[doc(hidden)]
pub struct Loader<S> {
    pub(super) db: Db,
    pub(super) tenant: Option<Cell>,
    scope: PhantomData<fn() -> S>,
}

impl<S> Loader<S> {
    pub(crate) fn new(db: Db, tenant: Option<Cell>) -> Self {
        Self {
            db,
            tenant,
            scope: PhantomData,
        }
    }
}

#[doc(hidden)]
pub fn next_loaded<T>(loaded: &mut std::vec::IntoIter<T>) -> Result<T> {
    loaded
        .next()
        .ok_or_else(|| misuse("a relation gave fewer items than there are rows"))
}
