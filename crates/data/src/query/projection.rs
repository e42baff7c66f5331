//! How rows become structs. Nested data is loaded for all the rows at once, one relation at a time.

use std::any::Any;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::db::backend::Row;
use crate::schema::{Field, Gives, RowReader};
use crate::value::Cell;
use crate::{Db, Record, Result, misuse};

/// A struct that is read from some columns of a table and from its related tables, in the scope
/// `S`. Every entity is a projection of itself.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a projection that can be read in the scope `{S}`",
    note = "derive `Projection` for it",
    note = "if it joins a table that belongs to a tenant, start from `db.tenant(id)`",
    note = "if it takes a value, call `.bind(value)` before `.select()`"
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

/// What a relation to rows of `E` can be read as. The derive asks at the field, so that the error
/// is there.
#[diagnostic::on_unimplemented(
    message = "a related row of `{E}` can't be read as `{Self}`",
    note = "use the entity or a projection of it, or name one column with `of = …`"
)]
#[doc(hidden)]
pub trait Nested<E> {}

#[diagnostic::do_not_recommend]
impl<R: Record> Nested<R> for R {}

/// What [`Query::bind`](crate::Query::bind) was given.
pub type BoundValue = Option<Arc<dyn Any + Send + Sync>>;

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
    pub(super) bound: BoundValue,
    scope: PhantomData<fn() -> S>,
}

impl<S> Loader<S> {
    pub(crate) fn new(db: Db, tenant: Option<Cell>, bound: BoundValue) -> Self {
        Self {
            db,
            tenant,
            bound,
            scope: PhantomData,
        }
    }

    pub fn bound<V: Any + Clone>(&self) -> Result<V>
    where
        S: Gives<V>,
    {
        let value = self.bound.as_deref().and_then(|value| value.downcast_ref());
        value
            .cloned()
            .ok_or_else(|| misuse("bind a projection's value after grouping"))
    }
}

#[doc(hidden)]
pub fn next_loaded<T>(loaded: &mut std::vec::IntoIter<T>) -> Result<T> {
    loaded
        .next()
        .ok_or_else(|| misuse("a relation gave fewer items than there are rows"))
}

#[doc(hidden)]
pub const fn require_nested<T: Nested<E>, E>() {}
