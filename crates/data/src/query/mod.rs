//! Reading: a typed [`Query`] over an untyped [`Selection`], which alone turns into SQL.
//!
//! `selection` and the modules for its parts refer to each other, as SQL does: a SELECT holds
//! conditions and tables, and either may hold another SELECT.

mod aggregate;
mod audited_id;
mod condition;
mod custom;
mod filter;
mod group;
mod indexed_search;
mod join;
mod joins;
mod keyset;
mod name_keys;
mod nearby;
mod paging;
mod pattern;
mod projection;
mod related;
mod search;
mod selection;
mod subqueries;
mod versioned;

use std::marker::PhantomData;
use std::sync::Arc;

pub(crate) use condition::Condition;
pub use custom::{Parameter, Sql};
pub use filter::{Filter, Subquery};
pub use group::Groups;
pub(crate) use indexed_search::{IndexedSearch, index_name};
pub use join::Join;
pub(crate) use joins::Joins;
pub(crate) use pattern::{Anchor, Search};
use projection::BoundValue;
pub use projection::{Loader, Nested, Projection, Rows, next_loaded, require_nested};
pub use related::{Pairs, Related};
pub use search::SearchText;
pub(crate) use selection::{Deleted, Selection, Sorting, Source};
pub(crate) use versioned::Versioned;

use crate::{
    Bound, Column, ColumnType, Comparable, Db, Keyed, NoTenant, Page, PageRequest, Record, Result,
    SoftDeleted, misuse,
};

/// Rows of `R` in the scope `S`, to be read as `Out`.
///
/// ```
/// # use sestina_manual::tables::*;
/// # #[tokio::main(flavor = "current_thread")]
/// # async fn main() -> sestina_data::Result<()> {
/// # let db = sestina_data::testing::TestDb::new(&MIGRATIONS).await;
/// let orders = db.repo::<OrderRow>();
/// orders.insert_all([5, 20, 90].map(|total| NewOrderRow { total })).await?;
///
/// let large = orders.filter(OrderRow::TOTAL.gte(20));
/// let found = large.order_by(OrderRow::TOTAL.desc()).fetch_all().await?;
/// assert_eq!(found.len(), 2);
/// assert_eq!(found[0].total, 90);
/// # Ok(()) }
/// ```
#[must_use = "a query does nothing until it is fetched"]
pub struct Query<R, S = NoTenant, Out = R> {
    pub(crate) db: Db,
    pub(crate) selection: Selection,
    bound: BoundValue,
    types: PhantomData<fn(R, S) -> Out>,
}

/// A column and a direction, from [`Column::asc`] or [`Column::desc`].
pub struct Order<R>(Sorting, PhantomData<fn() -> R>);

impl<R, T: ColumnType<Plain: Comparable>, W> Column<R, T, W> {
    /// Smallest first, and nulls last.
    pub fn asc(self) -> Order<R> {
        Order(
            Sorting {
                field: self.field(),
                is_descending: false,
            },
            PhantomData,
        )
    }

    /// Nulls first, then largest first.
    pub fn desc(self) -> Order<R> {
        Order(
            Sorting {
                field: self.field(),
                is_descending: true,
            },
            PhantomData,
        )
    }
}

impl<R: Record, S: 'static, Out> Query<R, S, Out> {
    pub(crate) fn new(db: Db, selection: Selection) -> Self {
        Self {
            db,
            selection,
            bound: None,
            types: PhantomData,
        }
    }

    /// Keeps only the rows that meet this condition too.
    pub fn filter(mut self, filter: Filter<R>) -> Self {
        self.selection = self.selection.and(filter.condition);
        self
    }

    /// Adds a sort key after the earlier ones. For a page, this is the order if the request has
    /// none.
    pub fn order_by(mut self, order: Order<R>) -> Self {
        self.selection.order.push(order.0);
        self
    }

    /// Says which column a page's sort field stands for, when it is not the field of the same name.
    pub fn sort_field<T: ColumnType<Plain: Comparable>, W>(
        mut self,
        name: &'static str,
        by: Column<R, T, W>,
    ) -> Self {
        self.selection.sort_fields.push((name, by.field()));
        self
    }

    /// Reads at most this many rows.
    pub fn limit(mut self, count: u32) -> Self {
        self.selection.limit = Some(count.into());
        self
    }

    /// Includes the soft-deleted rows.
    pub fn with_deleted(mut self) -> Self {
        self.selection.deleted = Deleted::Included;
        self
    }

    /// Keeps only the soft-deleted rows.
    pub fn only_deleted(mut self) -> Self
    where
        R: SoftDeleted,
    {
        self.selection.deleted = Deleted::Only;
        self
    }

    /// Makes other writers of the fetched rows wait until the transaction ends.
    pub fn for_update(mut self) -> Self {
        self.selection.is_locking = true;
        self
    }

    /// Reads the rows as a [`Projection`](derive@crate::Projection).
    pub fn select<P: Projection<S, Source = R>>(self) -> Query<R, S, P> {
        Query {
            bound: self.bound,
            ..Query::new(self.db, self.selection)
        }
    }

    /// Gives a value, such as the viewer's id, to a projection that says `with(viewer: …)`, and to
    /// those nested in it. Call it before [`select`](Self::select).
    pub fn bind<V: Clone + Send + Sync + 'static>(self, value: V) -> Query<R, Bound<S, V>> {
        Query {
            bound: Some(Arc::new(value)),
            ..Query::new(self.db, self.selection)
        }
    }

    /// One column of these rows, for [`Column::is_among`].
    pub fn values<T: ColumnType, W>(self, column: Column<R, T, W>) -> Subquery<T::Plain> {
        Subquery::new(self.selection, column.field())
    }

    /// How many rows there are.
    pub async fn count(self) -> Result<u64> {
        self.selection.count(&self.db).await
    }

    /// Whether there is any row.
    pub async fn exists(self) -> Result<bool> {
        self.selection.exists(&self.db).await
    }
}

impl<R: Record, S: 'static, Out: Projection<S, Source = R>> Query<R, S, Out> {
    /// All the rows.
    pub async fn fetch_all(self) -> Result<Vec<Out>> {
        let rows = self.selection.fetch(&self.db, &Out::fields()).await?;
        self.build(Rows::new(rows)).await
    }

    /// The only row, if there is one. Several are an error.
    pub async fn fetch_one(mut self) -> Result<Option<Out>> {
        self.selection.limit = Some(self.selection.limit.map_or(2, |limit| limit.min(2)));
        let mut found = self.fetch_all().await?;
        match found.len() {
            0 | 1 => Ok(found.pop()),
            _ => Err(misuse(format!(
                "several rows of {} match, and one was expected",
                R::table().name
            ))),
        }
    }

    /// The first row, if there is one.
    pub async fn fetch_first(self) -> Result<Option<Out>> {
        self.limit(1).fetch_one().await
    }

    /// One page, in the request's order and then by key.
    pub async fn page(self, request: &PageRequest) -> Result<Page<Out>>
    where
        R: Keyed,
    {
        let found = paging::fetch(&self.db, &self.selection, Out::fields(), request).await?;
        let items = self.build(Rows::new(found.rows)).await?;
        Ok(Page::ending_at(
            items,
            request,
            found.total_count,
            found.last,
        ))
    }

    async fn build(self, rows: Rows) -> Result<Vec<Out>> {
        Out::build(
            &rows,
            &Loader::new(self.db, self.selection.tenant, self.bound),
        )
        .await
    }
}

impl<R, S, Out> Clone for Query<R, S, Out> {
    fn clone(&self) -> Self {
        Self {
            db: self.db.clone(),
            selection: self.selection.clone(),
            bound: self.bound.clone(),
            types: PhantomData,
        }
    }
}

impl<R> Clone for Order<R> {
    fn clone(&self) -> Self {
        Self(self.0, PhantomData)
    }
}
