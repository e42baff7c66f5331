//! One relation of a projection, with its types. The derive writes the calls.

mod fetch;

use std::marker::PhantomData;

use fetch::{Link, RelationQuery};

use super::aggregate::Aggregate;
use super::{Loader, Order, Projection, Rows, Selection};
use crate::db::backend::Row;
use crate::schema::{Field, read_column};
use crate::value::Cell;
use crate::{
    Column, ColumnType, Comparable, Entity, Filter, Number, Opens, Record, Result, StoreError,
    StoreErrorKind,
};

/// The rows of `C` that belong to each of some parents.
#[doc(hidden)]
pub struct Related<S, C> {
    plan: RelationQuery,
    types: PhantomData<fn(S) -> C>,
}

/// Columns of `A`, each with the column of `B` that equals it.
#[doc(hidden)]
pub struct Pairs<A, B> {
    left: Vec<Field>,
    right: Vec<Field>,
    types: PhantomData<fn(A) -> B>,
}

#[diagnostic::on_unimplemented(message = "a `count` is a `u64` or an `i64`, and not a `{Self}`")]
#[doc(hidden)]
pub trait Count {
    fn of(count: i64) -> Self;
}

impl Count for i64 {
    fn of(count: i64) -> Self {
        count
    }
}

impl Count for u64 {
    fn of(count: i64) -> Self {
        count.unsigned_abs()
    }
}

impl<A, B> Pairs<A, B> {
    pub fn on<T: ColumnType, U: ColumnType<Plain = T::Plain>, V, W>(
        left: Column<A, T, V>,
        right: Column<B, U, W>,
    ) -> Self {
        Self {
            left: vec![left.field()],
            right: vec![right.field()],
            types: PhantomData,
        }
    }

    pub fn and<T: ColumnType, U: ColumnType<Plain = T::Plain>, V, W>(
        mut self,
        left: Column<A, T, V>,
        right: Column<B, U, W>,
    ) -> Self {
        self.left.push(left.field());
        self.right.push(right.field());
        self
    }
}

impl<S: 'static> Loader<S> {
    /// `start` is where the rows hold the parent's columns of the pairs.
    pub fn related<P: Record, C: Entity>(
        &self,
        rows: &Rows,
        start: usize,
        pairs: Pairs<P, C>,
    ) -> Result<Related<S, C>>
    where
        S: Opens<C>,
    {
        let values = |row: &Row| P::table().cells(row, start, &pairs.left);
        Ok(Related::new(RelationQuery {
            db: self.db.clone(),
            bound: self.bound.clone(),
            parents: rows.iter().map(values).collect::<Result<_>>()?,
            children: Selection::new(C::table(), self.tenant.clone()),
            joined_on: pairs.right,
            link: None,
            limit: None,
        }))
    }
}

impl<S: 'static, L: Entity> Related<S, L> {
    /// Treats `L` as a link table. The filter and the order so far become the link's.
    pub fn through<C: Entity>(self, pairs: Pairs<L, C>) -> Related<S, C>
    where
        S: Opens<C>,
    {
        let children = Selection::new(C::table(), self.plan.children.tenant.clone());
        let link = Link {
            rows: self.plan.children,
            to_parent: self.plan.joined_on,
            to_child: pairs.left,
        };
        Related::new(RelationQuery {
            children,
            joined_on: pairs.right,
            link: Some(link),
            ..self.plan
        })
    }
}

impl<S: 'static, C: Entity> Related<S, C> {
    fn new(plan: RelationQuery) -> Self {
        Self {
            plan,
            types: PhantomData,
        }
    }

    pub fn filter(mut self, filter: Filter<C>) -> Self {
        self.plan.children = self.plan.children.and(filter.condition);
        self.plan.children.repeats_no_row = true;
        self
    }

    pub fn order_by(mut self, order: Order<C>) -> Self {
        self.plan.children.order.push(order.0);
        self
    }

    pub fn limit(mut self, most_for_each: u32) -> Self {
        self.plan.limit = Some(most_for_each.into());
        self
    }

    pub async fn many<P: Projection<S, Source = C>>(self) -> Result<Vec<Vec<P>>> {
        self.load(usize::MAX).await
    }

    pub async fn optional<P: Projection<S, Source = C>>(self) -> Result<Vec<Option<P>>> {
        let families = self.load(1).await?;
        Ok(families.into_iter().map(|mut found| found.pop()).collect())
    }

    pub async fn one<P: Projection<S, Source = C>>(self) -> Result<Vec<P>> {
        all_present::<C, P>(self.optional().await?)
    }

    pub async fn many_values<T: ColumnType, W>(self, of: Column<C, T, W>) -> Result<Vec<Vec<T>>> {
        let read = |row: &Row| read_column(row, 0, of);
        self.load_column(of.field(), usize::MAX, read).await
    }

    pub async fn optional_value<T: ColumnType, W>(
        self,
        of: Column<C, T, W>,
    ) -> Result<Vec<Option<T::Plain>>> {
        let nullable = Column::<C, Option<T::Plain>>::of(of.field());
        let read = |row: &Row| read_column(row, 0, nullable);
        let families = self.load_column(of.field(), 1, read).await?;
        Ok(families
            .into_iter()
            .map(|mut found| found.pop().flatten())
            .collect())
    }

    pub async fn one_value<T: ColumnType, W>(self, of: Column<C, T, W>) -> Result<Vec<T::Plain>> {
        all_present::<C, _>(self.optional_value(of).await?)
    }

    /// As SQL's `string_agg`, it leaves out the nulls.
    pub async fn joined_text<T: ColumnType<Plain: Comparable>, W>(
        self,
        of: Column<C, T, W>,
        separator: &str,
    ) -> Result<Vec<String>> {
        let read = |row: &Row| C::table().cell(row, 0, of.field());
        let families = self.load_column(of.field(), usize::MAX, read).await?;
        let join = |cells: Vec<Cell>| {
            let texts: Vec<String> = cells.iter().filter_map(shown).collect();
            texts.join(separator)
        };
        Ok(families.into_iter().map(join).collect())
    }

    pub async fn count<N: Count>(self) -> Result<Vec<N>> {
        let counts = self.plan.aggregate::<i64>(Aggregate::Count).await?;
        Ok(counts
            .into_iter()
            .map(|count| N::of(count.unwrap_or(0)))
            .collect())
    }

    pub async fn exists(self) -> Result<Vec<bool>> {
        let counts: Vec<u64> = self.count().await?;
        Ok(counts.into_iter().map(|count| count > 0).collect())
    }

    pub async fn sum<N: Number, T: ColumnType<Plain = N>, W>(
        self,
        of: Column<C, T, W>,
    ) -> Result<Vec<N::Sum>> {
        Ok(self
            .plan
            .aggregate(Aggregate::Sum(of.field()))
            .await?
            .into_iter()
            .map(Option::unwrap_or_default)
            .collect())
    }

    pub async fn min<T: ColumnType<Plain: Comparable>, W>(
        self,
        of: Column<C, T, W>,
    ) -> Result<Vec<Option<T::Plain>>> {
        self.plan.aggregate(Aggregate::Min(of.field())).await
    }

    pub async fn max<T: ColumnType<Plain: Comparable>, W>(
        self,
        of: Column<C, T, W>,
    ) -> Result<Vec<Option<T::Plain>>> {
        self.plan.aggregate(Aggregate::Max(of.field())).await
    }

    pub async fn average<T: ColumnType<Plain: Number>, W>(
        self,
        of: Column<C, T, W>,
    ) -> Result<Vec<Option<f64>>> {
        self.plan.aggregate(Aggregate::Average(of.field())).await
    }

    async fn load<P: Projection<S, Source = C>>(
        self,
        most_per_parent: usize,
    ) -> Result<Vec<Vec<P>>> {
        let loader = Loader::new(
            self.plan.db.clone(),
            self.plan.children.tenant.clone(),
            self.plan.bound.clone(),
        );
        let (rows, sizes) = self.plan.children(P::fields(), most_per_parent).await?;
        Ok(by_parent(P::build(&rows, &loader).await?, sizes))
    }

    async fn load_column<T>(
        self,
        field: Field,
        most_per_parent: usize,
        read: impl Fn(&Row) -> Result<T>,
    ) -> Result<Vec<Vec<T>>> {
        let (rows, sizes) = self.plan.children(vec![field], most_per_parent).await?;
        Ok(by_parent(
            rows.iter().map(read).collect::<Result<_>>()?,
            sizes,
        ))
    }
}

fn by_parent<T>(items: Vec<T>, sizes: Vec<usize>) -> Vec<Vec<T>> {
    let mut items = items.into_iter();
    let family = |size| items.by_ref().take(size).collect();
    sizes.into_iter().map(family).collect()
}

fn all_present<C: Entity, T>(found: Vec<Option<T>>) -> Result<Vec<T>> {
    found.into_iter().collect::<Option<_>>().ok_or_else(|| {
        let message = format!(
            "a related row of {} is missing or hidden: make the field an Option",
            C::table().name
        );
        StoreError::new(StoreErrorKind::Other, message)
    })
}

/// A value as a client would see it in JSON, without quotes.
fn shown(cell: &Cell) -> Option<String> {
    match cell.to_json() {
        serde_json::Value::Null => None,
        serde_json::Value::String(text) => Some(text),
        other => Some(other.to_string()),
    }
}
