//! Another table's columns, as columns of the rows that refer to it.

use std::marker::PhantomData;

use super::{Condition, Filter};
use crate::schema::{Covers, JoinPath, Own};
use crate::{Column, ColumnType, Entity, Joined, Record};

/// The way from a row of `R` to its row of `J`. Declare it once, as a constant. Its
/// [`column`](Self::column)s then serve wherever a column of `R` does.
///
/// It is a left join: where no row matches, or that row is soft-deleted or another tenant's, its
/// columns are null. Where several match, the row of `R` comes once for each.
///
/// ```
/// use sestina_data::Join;
///
/// # use sestina_data::*;
/// # #[derive(Entity)] #[entity(table = "books")] struct Book { #[column(key)] id: i64, author_id: i64 }
/// # #[derive(Entity)] #[entity(table = "authors")] struct Author { #[column(key)] id: i64, name: String }
/// const AUTHOR: Join<Book, Author> = Join::on(Book::AUTHOR_ID, Author::ID);
///
/// # async fn demo(db: &Db) -> Result<Vec<Book>> {
/// db.repo::<Book>()
///     .filter(AUTHOR.column(Author::NAME).starts_with("A"))
///     .order_by(AUTHOR.column(Author::NAME).asc())
///     .fetch_all()
///     .await
/// # }
/// ```
pub struct Join<R, J> {
    path: JoinPath,
    types: PhantomData<fn(R) -> J>,
}

impl<R: Record, J: Entity> Join<R, J> {
    /// Joins the rows of `J` whose column `other` equals `own`. To go on from an earlier join, let
    /// `own` be one of its columns.
    pub const fn on<A: ColumnType, B: ColumnType<Plain = A::Plain>, V, W: Own>(
        own: Column<R, A, V>,
        other: Column<J, B, W>,
    ) -> Self
    where
        R::TenantSlot: Covers<J::TenantSlot>,
    {
        let path = JoinPath {
            table: J::table,
            pairs: [Some((own.field(), other.field())), None, None, None],
        };
        Self {
            path,
            types: PhantomData,
        }
    }

    /// Adds a pair of columns that must be equal too. A constant with more than four pairs does not
    /// compile.
    pub const fn and<A: ColumnType, B: ColumnType<Plain = A::Plain>, V, W: Own>(
        mut self,
        own: Column<R, A, V>,
        other: Column<J, B, W>,
    ) -> Self {
        let [first, second, third, fourth] = self.path.pairs;
        assert!(fourth.is_none(), "a join has at most four pairs of columns");
        self.path.pairs = [Some((own.field(), other.field())), first, second, third];
        self
    }

    /// A column of the joined row.
    pub const fn column<T: ColumnType, W: Own>(
        &'static self,
        column: Column<J, T, W>,
    ) -> Column<R, Option<T::Plain>, Joined> {
        Column::of(column.field().joined(&self.path))
    }

    /// Keeps the rows that have a joined row, as an inner join does. With `!`, it keeps the others.
    pub fn exists(&'static self) -> Filter<R> {
        let first = self.path.pairs().next();
        let is_missing = first.map(|(_, other)| Condition::IsNull(other.joined(&self.path)));
        !Filter::new(is_missing)
    }
}
