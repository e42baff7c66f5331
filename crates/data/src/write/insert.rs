use chrono::Utc;
use uuid::Uuid;

use super::run::run;
use super::send::not_returned;
use super::{Duplicates, NewRow, Wanted, Write};
use crate::db::backend::Row;
use crate::query::Selection;
use crate::schema::{Key, Role, RowReader};
use crate::value::{Cell, Kind};
use crate::{Db, Entity, Repo, Result};

/// A row to insert: the entity's `New…` struct, or `(id, new)` to choose a key that is otherwise
/// generated.
#[diagnostic::on_unimplemented(
    message = "`{Self}` can't be inserted as a `{E}`",
    note = "pass the entity's `New…` struct"
)]
pub trait Insertion<E>: Send {
    /// One for each column, and `None` for one that is not given.
    #[doc(hidden)]
    fn into_cells(self) -> Vec<Option<Cell>>;
}

impl<E: Entity, N: Insertion<E>> Insertion<E> for (E::Id, N) {
    fn into_cells(self) -> Vec<Option<Cell>> {
        let mut cells = self.1.into_cells();
        let slots = cells
            .iter_mut()
            .zip(&E::table().columns)
            .filter(|(_, column)| column.is_key);
        for ((slot, _), key) in slots.zip(self.0.into_cells()) {
            *slot = Some(key);
        }
        cells
    }
}

impl<E: Entity, S: 'static> Repo<E, S> {
    /// Adds a row, and returns it as it was stored.
    pub async fn insert(&self, new: impl Insertion<E>) -> Result<E> {
        let all = self.selection();
        let stored = one(
            &self.db,
            &all,
            complete(&self.db, &all, new.into_cells())?,
            Duplicates::Refuse,
        )
        .await?;
        RowReader::read_whole(&stored.ok_or_else(|| not_returned(all.table))?)
    }

    /// Adds any number of rows, or none of them if one fails. Returns how many.
    pub fn insert_all(
        &self,
        rows: impl IntoIterator<Item: Insertion<E>>,
    ) -> impl Future<Output = Result<u64>> + Send {
        self.insert_many(rows, Duplicates::Refuse)
    }

    /// Adds the rows that break no unique constraint. Returns how many.
    pub fn insert_all_skipping_duplicates(
        &self,
        rows: impl IntoIterator<Item: Insertion<E>>,
    ) -> impl Future<Output = Result<u64>> + Send {
        self.insert_many(rows, Duplicates::Skip)
    }

    /// The iterator is used up first, so that the future is `Send` whatever closures it holds.
    fn insert_many(
        &self,
        rows: impl IntoIterator<Item: Insertion<E>>,
        duplicates: Duplicates,
    ) -> impl Future<Output = Result<u64>> + Send {
        let all = self.selection();
        let rows: Result<Vec<_>> = rows
            .into_iter()
            .map(|new| complete(&self.db, &all, new.into_cells()))
            .collect();
        async move {
            let insert = Write::Insert {
                into: &all,
                rows: rows?,
                duplicates,
            };
            Ok(run(&self.db, insert, Wanted::Count).await?.count)
        }
    }
}

/// Adds what the caller never gives.
pub(super) fn complete(db: &Db, all: &Selection, cells: Vec<Option<Cell>>) -> Result<NewRow> {
    let now = Utc::now();
    let mut row = Vec::with_capacity(cells.len());
    for (column, given) in all.table.columns.iter().zip(cells) {
        let field = column.field;
        let cell = match column.role {
            Role::Tenant => Some(all.required_tenant()?),
            Role::Created | Role::Updated => Some(field.stamp(now)),
            Role::Deleted => Some(field.unstamped()),
            Role::Version => Some(Cell::Integer(db.first_version())),
            Role::Generated if field.kind == Kind::Uuid => {
                given.or_else(|| Some(Cell::Uuid(Uuid::now_v7())))
            }
            _ => given,
        };
        row.extend(cell.map(|cell| (field, cell)));
    }
    Ok(row)
}

/// `None` if it was skipped as a duplicate.
pub(super) async fn one(
    db: &Db,
    all: &Selection,
    row: NewRow,
    duplicates: Duplicates,
) -> Result<Option<Row>> {
    let insert = Write::Insert {
        into: all,
        rows: vec![row],
        duplicates,
    };
    Ok(run(db, insert, Wanted::Rows(all)).await?.rows.pop())
}
