//! Loads one relation for many parents: one query, or two through a link table.

use std::collections::{HashMap, HashSet};

use crate::db::backend::{Intent, Row};
use crate::query::aggregate::{Aggregate, read_aggregate};
use crate::query::{BoundValue, Condition, Rows, Selection, Sorting};
use crate::schema::{Field, Table};
use crate::value::Cell;
use crate::{ColumnType, Db, Result};

/// Well under the limit on parameters, and far over the size of a page.
const PARENTS_PER_QUERY: usize = 10_000;
/// With several columns, each parent is an alternative that the planner weighs by itself.
const PARENTS_PER_COMPOSITE_QUERY: usize = 500;

pub struct RelationQuery {
    pub db: Db,
    pub bound: BoundValue,
    /// Each parent's values in the columns of the relation.
    pub parents: Vec<Vec<Cell>>,
    pub children: Selection,
    /// The children's columns that equal the parent's, or the link's.
    pub joined_on: Vec<Field>,
    pub link: Option<Link>,
    /// The most children of each parent.
    pub limit: Option<u64>,
}

pub struct Link {
    pub rows: Selection,
    pub to_parent: Vec<Field>,
    pub to_child: Vec<Field>,
}

/// The values that match a row with another, as text.
type Key = Vec<String>;

/// One row of a link table.
#[derive(Clone)]
struct Membership {
    parent: Key,
    /// Its place in the link's order. Rows that tie have the same.
    rank: usize,
}

/// A child of some parent.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Member {
    link_rank: usize,
    /// Its place among the fetched rows, which come in the children's order.
    place: usize,
}

impl RelationQuery {
    /// Each parent's children in turn, and how many each has.
    pub async fn children(
        mut self,
        mut fields: Vec<Field>,
        most_per_parent: usize,
    ) -> Result<(Rows, Vec<usize>)> {
        let table = self.children.table;
        self.children.order.extend(table.key().map(|field| Sorting {
            field,
            is_descending: false,
        }));
        let key_start = fields.len();
        fields.extend(&self.joined_on);

        let limit = self.limit.map_or(usize::MAX, |limit| limit as usize);
        let most_per_parent = most_per_parent.min(limit);
        let mut fetched = Vec::new();
        let mut families: HashMap<Key, Vec<Member>> = HashMap::new();
        for parents in self.batches() {
            let (rows, links) = match &self.link {
                None => (self.direct_children(parents, &fields).await?, None),
                Some(link) => {
                    let rows = link
                        .rows
                        .clone()
                        .and(Condition::one_of(&link.to_parent, parents));
                    let links = link.by_child(&self.db, &rows).await?;
                    let pairs = std::iter::zip(self.joined_on.clone(), link.to_child.clone());
                    let linked = Condition::Among(pairs.collect(), Box::new(rows));
                    let children = self.children.clone().and(linked);
                    (children.fetch(&self.db, &fields).await?, Some(links))
                }
            };
            for row in rows {
                let key = key_at(table, &row, key_start, &self.joined_on)?.unwrap_or_default();
                let memberships = match &links {
                    None => vec![Membership {
                        parent: key,
                        rank: 0,
                    }],
                    Some(links) => links.get(&key).cloned().unwrap_or_default(),
                };
                for Membership { parent, rank } in memberships {
                    families.entry(parent).or_default().push(Member {
                        link_rank: rank,
                        place: fetched.len(),
                    });
                }
                fetched.push(row);
            }
        }
        families.values_mut().for_each(|family| family.sort());

        let mut picked = Vec::new();
        let mut sizes = Vec::new();
        for parent in &self.parents {
            let family = key_of(parent).and_then(|key| families.get(&key));
            let family = family.map_or(&[][..], Vec::as_slice);
            sizes.push(family.len().min(most_per_parent));
            picked.extend(
                family
                    .iter()
                    .take(most_per_parent)
                    .map(|member| member.place),
            );
        }
        Ok((Rows { fetched, picked }, sizes))
    }

    /// With a limit, it never reads more than twice that for each parent.
    async fn direct_children(&self, parents: Vec<Vec<Cell>>, fields: &[Field]) -> Result<Vec<Row>> {
        let of = |parents, limit| Selection {
            limit,
            ..self
                .children
                .clone()
                .and(Condition::one_of(&self.joined_on, parents))
        };
        let (Some(limit), 2..) = (self.limit, parents.len()) else {
            return of(parents, self.limit).fetch(&self.db, fields).await;
        };

        let most = limit * parents.len() as u64;
        let all = of(parents.clone(), Some(most + 1))
            .fetch(&self.db, fields)
            .await?;
        if all.len() as u64 <= most {
            return Ok(all);
        }
        // Some parent has crowded others out.
        let mut rows = Vec::new();
        for parent in parents {
            rows.extend(
                of(vec![parent], Some(limit))
                    .fetch(&self.db, fields)
                    .await?,
            );
        }
        Ok(rows)
    }

    pub async fn aggregate<T: ColumnType>(self, aggregate: Aggregate) -> Result<Vec<Option<T>>> {
        let table = self.children.table;
        let dialect = self.db.dialect();
        let key_columns = || self.joined_on.iter().map(|field| table.column(*field));

        let mut groups = HashMap::new();
        for parents in self.batches() {
            let children = self
                .children
                .clone()
                .and(Condition::one_of(&self.joined_on, parents));
            let mut select = children.unordered(aggregate.field().as_slice(), dialect)?;
            select
                .expr(aggregate.expression(table, dialect))
                .exprs(key_columns())
                .add_group_by(key_columns());
            for row in self.db.fetch(dialect.render(&select, Intent::Read)).await? {
                if let Some(key) = key_at(table, &row, 1, &self.joined_on)? {
                    groups.insert(key, row);
                }
            }
        }

        let value = |parent: &Vec<Cell>| match key_of(parent).and_then(|key| groups.get(&key)) {
            Some(row) => read_aggregate(row, 0),
            None => Ok(None),
        };
        self.parents.iter().map(value).collect()
    }

    /// The different parents that can have children, in groups that fit one query.
    fn batches(&self) -> Vec<Vec<Vec<Cell>>> {
        let mut seen = HashSet::new();
        let is_new = |parent: &&Vec<Cell>| key_of(parent).is_some_and(|key| seen.insert(key));
        let distinct: Vec<Vec<Cell>> = self.parents.iter().filter(is_new).cloned().collect();
        let size = match distinct.first().map(Vec::len) {
            Some(1) => PARENTS_PER_QUERY,
            _ => PARENTS_PER_COMPOSITE_QUERY,
        };
        distinct.chunks(size).map(<[_]>::to_vec).collect()
    }
}

impl Link {
    async fn by_child(&self, db: &Db, links: &Selection) -> Result<HashMap<Key, Vec<Membership>>> {
        let table = links.table;
        let sorted_by: Vec<Field> = links.sorted_by();
        let fields = [&self.to_parent[..], &self.to_child, &sorted_by].concat();
        let child_start = self.to_parent.len();
        let order_start = child_start + self.to_child.len();

        let mut memberships: HashMap<_, Vec<_>> = HashMap::new();
        let mut rank = 0;
        let mut previous = Vec::new();
        for row in links.fetch(db, &fields).await? {
            let sort_values = table.cells(&row, order_start, &sorted_by)?;
            rank += usize::from(sort_values != previous);
            previous = sort_values;

            let parent = key_at(table, &row, 0, &self.to_parent)?;
            let child = key_at(table, &row, child_start, &self.to_child)?;
            if let Some((parent, child)) = parent.zip(child) {
                memberships
                    .entry(child)
                    .or_default()
                    .push(Membership { parent, rank });
            }
        }
        Ok(memberships)
    }
}

/// `None` if a value is null, and so matches nothing.
fn key_of(values: &[Cell]) -> Option<Key> {
    values.iter().map(Cell::to_text).collect()
}

fn key_at(table: &Table, row: &Row, start: usize, fields: &[Field]) -> Result<Option<Key>> {
    Ok(key_of(&table.cells(row, start, fields)?))
}
