//! `GROUP BY`. The groups stand in for a table, so they are filtered, sorted and paged like one.

use std::marker::PhantomData;

use sea_query::{Expr, ExprTrait, Func, SelectStatement};

use super::aggregate::Aggregate;
use super::{Query, Selection, Source};
use crate::schema::{Field, Own, Table};
use crate::value::Kind;
use crate::{Column, ColumnType, Comparable, Db, Dialect, Number, Record, Result, misuse};

/// Says how the rows of `R` make groups, each of which is read as a `G`. Each method fills one
/// column of `G`, and all of them must be filled.
///
/// ```
/// # use sestina_data::*;
/// # #[derive(Entity)] #[entity(table = "books")] struct Book { #[column(key)] id: i64, author_id: i64, pages: i32 }
/// #[derive(Record)]
/// struct Output {
///     #[column(key)]
///     author_id: i64,
///     books: i64,
///     pages: i64,
/// }
///
/// # async fn demo(db: &Db) -> Result<Vec<Output>> {
/// db.repo::<Book>()
///     .all()
///     .group::<Output>()
///     .by(Output::AUTHOR_ID, Book::AUTHOR_ID)
///     .count(Output::BOOKS)
///     .sum(Output::PAGES, Book::PAGES)
///     .all()
///     .filter(Output::BOOKS.gte(2))
///     .order_by(Output::PAGES.desc())
///     .fetch_all()
///     .await
/// # }
/// ```
#[must_use]
pub struct Groups<R, S, G> {
    db: Db,
    grouping: Grouping,
    types: PhantomData<fn(R, S) -> G>,
}

#[derive(Clone)]
pub struct Grouping {
    rows: Selection,
    /// Each column of a group, and what fills it.
    columns: Vec<(Field, Filling)>,
}

#[derive(Clone, Copy)]
enum Filling {
    GroupedBy(Field),
    Aggregate(Aggregate),
}

impl<R: Record, S: 'static> Query<R, S> {
    /// Starts to group these rows.
    pub fn group<G: Record>(self) -> Groups<R, S, G> {
        let grouping = Grouping {
            rows: self.selection,
            columns: Vec::new(),
        };
        Groups {
            db: self.db,
            grouping,
            types: PhantomData,
        }
    }
}

impl<R: Record, S: 'static, G: Record> Groups<R, S, G> {
    /// Puts the rows with the same value of a column in one group. Nulls make a group too.
    pub fn by<T: ColumnType<Plain: Comparable>, W>(
        self,
        into: Column<G, impl ColumnType<Plain = T::Plain>, impl Own>,
        column: Column<R, T, W>,
    ) -> Self {
        self.fill(into.field(), Filling::GroupedBy(column.field()))
    }

    /// How many rows a group has.
    pub fn count(self, into: Column<G, i64, impl Own>) -> Self {
        self.aggregate(into.field(), Aggregate::Count)
    }

    /// How many different values a column has in a group. A null is none.
    pub fn count_distinct<T: ColumnType<Plain: Comparable>, W>(
        self,
        into: Column<G, i64, impl Own>,
        column: Column<R, T, W>,
    ) -> Self {
        self.aggregate(into.field(), Aggregate::CountDistinct(column.field()))
    }

    /// The sum of a column, which is zero if it has only nulls.
    pub fn sum<N: Number, T: ColumnType<Plain = N>, W>(
        self,
        into: Column<G, N::Sum, impl Own>,
        column: Column<R, T, W>,
    ) -> Self {
        self.aggregate(into.field(), Aggregate::Sum(column.field()))
    }

    /// The smallest value of a column.
    pub fn min<T: ColumnType<Plain: Comparable>, W>(
        self,
        into: Column<G, impl ColumnType<Plain = T::Plain>, impl Own>,
        column: Column<R, T, W>,
    ) -> Self {
        self.aggregate(into.field(), Aggregate::Min(column.field()))
    }

    /// The largest value of a column.
    pub fn max<T: ColumnType<Plain: Comparable>, W>(
        self,
        into: Column<G, impl ColumnType<Plain = T::Plain>, impl Own>,
        column: Column<R, T, W>,
    ) -> Self {
        self.aggregate(into.field(), Aggregate::Max(column.field()))
    }

    /// The mean of a column.
    pub fn average<T: ColumnType<Plain: Number>, W>(
        self,
        into: Column<G, impl ColumnType<Plain = f64>, impl Own>,
        column: Column<R, T, W>,
    ) -> Self {
        self.aggregate(into.field(), Aggregate::Average(column.field()))
    }

    /// The groups, to filter, count, fetch or page. A filter on them is SQL's `HAVING`.
    pub fn all(self) -> Query<G, S> {
        let mut groups = Selection::new(G::table(), self.grouping.rows.tenant.clone());
        groups.source = Source::Groups(Box::new(self.grouping));
        Query::new(self.db, groups)
    }

    fn aggregate(self, into: Field, aggregate: Aggregate) -> Self {
        self.fill(into, Filling::Aggregate(aggregate))
    }

    fn fill(mut self, into: Field, filling: Filling) -> Self {
        self.grouping.columns.push((into, filling));
        self
    }
}

impl Grouping {
    /// `groups` describes the struct that a group is read as.
    pub fn render(&self, groups: &Table, dialect: Dialect) -> Result<SelectStatement> {
        self.rows.refuse_limit("a grouping")?;
        if !self.rows.order.is_empty() {
            return Err(misuse(format!(
                "an order on the rows of {} is lost in a grouping: sort the groups, after `all()`",
                self.rows.table.name
            )));
        }
        self.check_each_is_filled_once(groups)?;

        let table = self.rows.table;
        let read: Vec<Field> = self
            .columns
            .iter()
            .filter_map(|(_, filling)| filling.field())
            .collect();
        let mut select = self.rows.unordered(&read, dialect)?;
        for &(into, filling) in &self.columns {
            let value = match filling {
                Filling::GroupedBy(field) => table.ordered(field, dialect),
                Filling::Aggregate(sum @ Aggregate::Sum(_)) => {
                    Func::coalesce([sum.expression(table, dialect), Expr::cust("0")]).into()
                }
                Filling::Aggregate(aggregate) => aggregate.expression(table, dialect),
            };
            if matches!(filling, Filling::GroupedBy(_)) {
                select.add_group_by([value.clone()]);
            }
            select.expr_as(as_stored(value, filling, into, dialect), into.column);
        }
        Ok(select)
    }

    fn check_each_is_filled_once(&self, groups: &Table) -> Result<()> {
        for field in groups.fields() {
            let times = self
                .columns
                .iter()
                .filter(|(into, _)| *into == field)
                .count();
            if times != 1 {
                return Err(misuse(format!(
                    "`{}` of {} must be filled once, by `by` or by an aggregate, and is filled {times} times",
                    field.name, groups.name
                )));
            }
        }
        Ok(())
    }
}

impl Filling {
    fn field(self) -> Option<Field> {
        match self {
            Self::GroupedBy(field) => Some(field),
            Self::Aggregate(aggregate) => aggregate.field(),
        }
    }
}

/// PostgreSQL compares no enum with text, and to a group's struct its column is plain text.
fn as_stored(value: Expr, filling: Filling, into: Field, dialect: Dialect) -> Expr {
    let is_own_type = |field: Field| dialect.grammar().searches_as_text(field.storage);
    match filling.field() {
        Some(from) if into.kind == Kind::Text && is_own_type(from) && !is_own_type(into) => {
            value.cast_as("text")
        }
        _ => value,
    }
}
