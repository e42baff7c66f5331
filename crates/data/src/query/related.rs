//! Loads one relation for many parents: one query, or two through a link table.

use std::collections::{HashMap, HashSet};
use std::marker::PhantomData;

use super::aggregate::Aggregate;
use super::{Condition, Loader, Order, Projection, Rows, Selection, Sorting};
use crate::db::backend::{Intent, Row};
use crate::schema::{Field, Table};
use crate::value::Cell;
use crate::{
    Column, ColumnType, Comparable, Db, Entity, Filter, Number, Opens, Record, Result, StoreError,
    StoreErrorKind,
};

/// Well under the limit on parameters, and far over the size of a page.
const PARENTS_PER_QUERY: usize = 10_000;

/// The rows of `C` that belong to each of some parents.
#[doc(hidden)]
pub struct Related<S, C> {
    plan: RelationQuery,
    types: PhantomData<fn() -> (S, C)>,
}

struct RelationQuery {
    db: Db,
    parents: Vec<Cell>,
    children: Selection,
    /// The children's column that equals the parent's, or the link's.
    joined_on: Field,
    link: Option<Link>,
}

struct Link {
    rows: Selection,
    to_parent: Field,
    to_child: Field,
}

/// For each parent's key, its children's places among the fetched rows.
type Families = HashMap<String, Vec<usize>>;

impl<S: 'static> Loader<S> {
    /// `index` is where the rows hold the `parent` column.
    pub fn related<P: Record, C: Entity, A: ColumnType, B: ColumnType<Plain = A::Plain>, V, W>(
        &self,
        rows: &Rows,
        index: usize,
        parent: Column<P, A, V>,
        child: Column<C, B, W>,
    ) -> Result<Related<S, C>>
    where
        S: Opens<C>,
    {
        let parents = rows
            .iter()
            .map(|row| P::table().cell(row, index, parent.field()))
            .collect::<Result<_>>()?;
        let children = Selection::new(C::table(), self.tenant.clone());
        let plan = RelationQuery {
            db: self.db.clone(),
            parents,
            children,
            joined_on: child.field(),
            link: None,
        };
        Ok(Related {
            plan,
            types: PhantomData,
        })
    }
}

impl<S: 'static, C: Entity> Related<S, C> {
    /// Treats `C` as a link table.
    pub fn through<D: Entity, A: ColumnType, B: ColumnType<Plain = A::Plain>, V, W>(
        self,
        link: Column<C, A, V>,
        child: Column<D, B, W>,
    ) -> Related<S, D>
    where
        S: Opens<D>,
    {
        let RelationQuery {
            db,
            parents,
            children: rows,
            joined_on: to_parent,
            ..
        } = self.plan;
        let children = Selection::new(D::table(), rows.tenant.clone());
        let link = Some(Link {
            rows,
            to_parent,
            to_child: link.field(),
        });
        Related {
            plan: RelationQuery {
                db,
                parents,
                children,
                joined_on: child.field(),
                link,
            },
            types: PhantomData,
        }
    }

    pub fn filter(mut self, filter: Filter<C>) -> Self {
        self.plan.children = self.plan.children.and(filter.condition);
        self
    }

    pub fn order_by(mut self, order: Order<C>) -> Self {
        self.plan.children.order.push(order.0);
        self
    }

    pub async fn many<P: Projection<S, Source = C>>(self) -> Result<Vec<Vec<P>>> {
        self.load(usize::MAX).await
    }

    pub async fn optional<P: Projection<S, Source = C>>(self) -> Result<Vec<Option<P>>> {
        Ok(self
            .load(1)
            .await?
            .into_iter()
            .map(|mut found| found.pop())
            .collect())
    }

    pub async fn one<P: Projection<S, Source = C>>(self) -> Result<Vec<P>> {
        self.optional()
            .await?
            .into_iter()
            .collect::<Option<_>>()
            .ok_or_else(|| {
                let message = format!(
                    "a related row of {} is missing or hidden: make the field an Option",
                    C::table().name
                );
                StoreError::new(StoreErrorKind::Other, message)
            })
    }

    pub async fn count(self) -> Result<Vec<u64>> {
        let counts = self.plan.aggregate::<i64>(Aggregate::Count).await?;
        Ok(counts
            .into_iter()
            .map(|count| count.unwrap_or(0).unsigned_abs())
            .collect())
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
        let loader = Loader::new(self.plan.db.clone(), self.plan.children.tenant.clone());
        let (rows, sizes) = self.plan.children(P::fields(), most_per_parent).await?;
        let mut items = P::build(&rows, &loader).await?.into_iter();
        Ok(sizes
            .into_iter()
            .map(|size| items.by_ref().take(size).collect())
            .collect())
    }
}

impl RelationQuery {
    /// Each parent's children in turn, and how many each has.
    async fn children(
        mut self,
        mut fields: Vec<Field>,
        most_per_parent: usize,
    ) -> Result<(Rows, Vec<usize>)> {
        let table = self.children.table;
        self.children.order.extend(table.key().map(|field| Sorting {
            field,
            is_descending: false,
        }));
        fields.push(self.joined_on);
        let mut fetched = Vec::new();
        let mut families = Families::new();
        for parents in self.batches() {
            let (wanted, linked_parents) = match &self.link {
                None => (Condition::In(self.joined_on, parents), None),
                Some(link) => {
                    let links = link
                        .rows
                        .clone()
                        .and(Condition::In(link.to_parent, parents));
                    let linked_parents = link.parents_by_child(&self.db, &links).await?;
                    (
                        Condition::Among(self.joined_on, Box::new(links), link.to_child),
                        Some(linked_parents),
                    )
                }
            };
            for row in self
                .children
                .clone()
                .and(wanted)
                .fetch(&self.db, &fields)
                .await?
            {
                let key = key_at(table, &row, fields.len() - 1, self.joined_on)?;
                let parents = match &linked_parents {
                    None => vec![key],
                    Some(linked) => linked.get(&key).cloned().unwrap_or_default(),
                };
                for parent in parents {
                    families.entry(parent).or_default().push(fetched.len());
                }
                fetched.push(row);
            }
        }
        let mut picked = Vec::new();
        let mut sizes = Vec::new();
        for parent in &self.parents {
            let family = parent
                .to_text()
                .and_then(|key| families.get(&key))
                .map_or(&[][..], Vec::as_slice);
            sizes.push(family.len().min(most_per_parent));
            picked.extend(family.iter().take(most_per_parent));
        }
        Ok((Rows { fetched, picked }, sizes))
    }

    async fn aggregate<T: ColumnType>(self, aggregate: Aggregate) -> Result<Vec<Option<T>>> {
        let table = self.children.table;
        let dialect = self.db.dialect();
        let mut groups = HashMap::new();
        for parents in self.batches() {
            let outputs = [
                table.column(self.joined_on),
                aggregate.expression(table, dialect),
            ];
            let mut select = self
                .children
                .clone()
                .and(Condition::In(self.joined_on, parents))
                .unordered(outputs, dialect)?;
            select.add_group_by([table.column(self.joined_on)]);
            for row in self.db.fetch(dialect.render(&select, Intent::Read)).await? {
                groups.insert(key_at(table, &row, 0, self.joined_on)?, row);
            }
        }
        let group = |parent: &Cell| groups.get(&parent.to_text()?);
        self.parents
            .iter()
            .map(|parent| group(parent).map_or(Ok(None), |row| aggregate.read(row, 1, dialect)))
            .collect()
    }

    fn batches(&self) -> Vec<Vec<Cell>> {
        let mut seen = HashSet::new();
        let is_new = |parent: &&Cell| parent.to_text().is_some_and(|key| seen.insert(key));
        let distinct: Vec<Cell> = self.parents.iter().filter(is_new).cloned().collect();
        distinct
            .chunks(PARENTS_PER_QUERY)
            .map(<[Cell]>::to_vec)
            .collect()
    }
}

impl Link {
    async fn parents_by_child(
        &self,
        db: &Db,
        links: &Selection,
    ) -> Result<HashMap<String, Vec<String>>> {
        let mut parents: HashMap<_, Vec<_>> = HashMap::new();
        for row in links.fetch(db, &[self.to_parent, self.to_child]).await? {
            if let Some(child) = links.table.cell(&row, 1, self.to_child)?.to_text() {
                parents.entry(child).or_default().push(key_at(
                    links.table,
                    &row,
                    0,
                    self.to_parent,
                )?);
            }
        }
        Ok(parents)
    }
}

/// Of a column that a condition has just matched, and so is not null.
fn key_at(table: &Table, row: &Row, index: usize, field: Field) -> Result<String> {
    Ok(table.cell(row, index, field)?.to_text().unwrap_or_default())
}
