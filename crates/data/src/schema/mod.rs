//! How a struct maps to a table: the traits that the derives implement, and what they describe.

mod column;
mod slots;
mod table;

pub use column::{Column, Columns, Fixed, Joined, Own, Writable};
pub use sestina_schema::{Role, Storage};
pub use slots::{
    Absent, Bound, Covers, Either, Filled, Gives, Key, Keyed, NoKey, NoTenant, Opens, Present,
    SoftDeleted, Tenant,
};
pub use table::{ColumnInfo, Field, JoinPath, Table};

use crate::db::backend::Row;
use crate::value::Cell;
use crate::{ColumnType, Result};

/// A struct that rows are read into. Derive it for groups, or for the rows of a custom SELECT.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a row",
    note = "derive `Entity` or `Record` for it"
)]
pub trait Record: Sized + Send + 'static {
    #[doc(hidden)]
    type KeySlot;
    #[doc(hidden)]
    type TenantSlot;
    #[doc(hidden)]
    type DeletedSlot;
    #[doc(hidden)]
    fn table() -> &'static Table;
    #[doc(hidden)]
    fn read(row: &mut RowReader<'_>) -> Result<Self>;
}

/// A struct that is stored in a table. Derive it, or let `sestina_build::tables` generate it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not an entity",
    note = "derive `Entity` for it"
)]
pub trait Entity: Stored + Keyed {
    /// The type of the key: a tuple if it has several columns, and [`NoKey`] if it has none.
    type Id: Key;
}

/// What an entity and a base have in common.
#[diagnostic::on_unimplemented(message = "`{Self}` is not a base", note = "derive `Base` for it")]
#[doc(hidden)]
pub trait Stored: Record {
    type New: Send;
    /// One for each column.
    fn cells(&self, cells: &mut Vec<Cell>);
    /// One for each column, and `None` for one that is not given.
    fn new_cells(new: Self::New, cells: &mut Vec<Option<Cell>>);
}

/// An entity that holds the base `B`, and so has its columns.
pub trait Has<B> {}

#[doc(hidden)]
pub struct RowReader<'r> {
    row: &'r Row,
    table: &'static Table,
    start: usize,
    next: usize,
}

impl<'r> RowReader<'r> {
    pub(crate) fn read_whole<R: Record>(row: &'r Row) -> Result<R> {
        Self::read_from(row, 0)
    }

    pub fn read_from<R: Record>(row: &'r Row, start: usize) -> Result<R> {
        R::read(&mut Self {
            row,
            table: R::table(),
            start,
            next: 0,
        })
    }

    pub fn column<T: ColumnType>(&mut self) -> Result<T> {
        let index = self.next;
        self.next += 1;
        let value = self
            .row
            .cell(self.start + index, T::KIND)
            .and_then(T::from_cell);
        value.ok_or_else(|| self.table.unreadable::<T>(self.table.columns[index].field))
    }
}

/// The derives assert this at compile time.
#[doc(hidden)]
pub const fn suits<T: ColumnType>(role: Role) -> bool {
    role.suits(T::KIND, T::NULLABLE)
}

#[doc(hidden)]
pub fn read_column<R: Record, T: ColumnType, W>(
    row: &Row,
    index: usize,
    column: Column<R, T, W>,
) -> Result<T> {
    row.cell(index, T::KIND)
        .and_then(T::from_cell)
        .ok_or_else(|| R::table().unreadable::<T>(column.field()))
}
