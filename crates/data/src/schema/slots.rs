//! What the compiler knows of an entity: its key, its tenant, and whether it is soft-deleted.
//!
//! A derive can't see into a base, so each of these is a type, and the entity's is joined with its
//! bases'.

use std::marker::PhantomData;

use super::{Entity, Record};
use crate::ColumnType;
use crate::value::Cell;

#[doc(hidden)]
pub enum Absent {}

#[doc(hidden)]
pub struct Present<T>(PhantomData<T>);

#[diagnostic::on_unimplemented(
    message = "a key, a tenant or a deleted column is declared both in a base and beside it"
)]
#[doc(hidden)]
pub trait Either<Other> {
    type Slot;
}

impl<Other> Either<Other> for Absent {
    type Slot = Other;
}

impl<T> Either<Absent> for Present<T> {
    type Slot = Self;
}

#[diagnostic::on_unimplemented(
    message = "this row has no key",
    note = "mark its unique fields `#[column(key)]`"
)]
#[doc(hidden)]
pub trait Filled {
    type Value;
}

impl<T> Filled for Present<T> {
    type Value = T;
}

/// A row that can be put in one order, which paging needs. Every entity can.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no key",
    note = "mark its unique fields `#[column(key)]`"
)]
pub trait Keyed: Record {}

#[diagnostic::do_not_recommend]
impl<R: Record<KeySlot: Filled>> Keyed for R {}

/// An entity with a `deleted` column.
#[diagnostic::on_unimplemented(
    message = "`{Self}` has no column for soft delete",
    note = "add a nullable time `deleted_at` to its table, mark a field `#[column(deleted)]`, or call `hard_delete`"
)]
pub trait SoftDeleted: Entity {}

#[diagnostic::do_not_recommend]
impl<E: Entity<DeletedSlot: Filled>> SoftDeleted for E {}

/// The scope of [`Db::repo`](crate::Db::repo): only the tables that no tenant owns.
pub enum NoTenant {}

/// The scope of [`Db::tenant`](crate::Db::tenant): one tenant's rows, and the tables that no tenant
/// owns.
pub struct Tenant<T>(PhantomData<T>);

/// The scope `S`, with a value for the query's projection. See [`Query::bind`](crate::Query::bind).
pub struct Bound<S, V>(PhantomData<(S, V)>);

/// A scope that has a value of this type.
#[diagnostic::on_unimplemented(
    message = "this projection needs a value of type `{V}`",
    note = "call `.bind(value)` before `.select()`"
)]
#[doc(hidden)]
pub trait Gives<V> {}

impl<S, V> Gives<V> for Bound<S, V> {}

/// A scope in which the rows of `R` may be read and written.
#[diagnostic::on_unimplemented(
    message = "`{R}` belongs to a tenant, and `{Self}` does not name one of its type",
    label = "needs a tenant",
    note = "start from `db.tenant(id).repo()`, where `id` has the type of the tenant column"
)]
pub trait Opens<R>: 'static {}

#[diagnostic::do_not_recommend]
impl<R: Record, S: Admits<R::TenantSlot> + 'static> Opens<R> for S {}

#[doc(hidden)]
pub trait Admits<Slot> {}

impl Admits<Absent> for NoTenant {}
impl<T> Admits<Absent> for Tenant<T> {}
impl<T> Admits<Present<T>> for Tenant<T> {}
impl<Slot, S: Admits<Slot>, V> Admits<Slot> for Bound<S, V> {}

/// Whoever may read a table with this tenant may read one with the tenant `Slot`.
#[diagnostic::on_unimplemented(
    message = "the joined table belongs to a tenant, and the table that the join starts from has none of that type",
    note = "start from the tenant's table, or filter with `is_among`"
)]
#[doc(hidden)]
pub trait Covers<Slot> {}

impl Covers<Absent> for Absent {}
// With only one choice the compiler would infer it, and report a mismatch instead of the message.
impl Covers<std::convert::Infallible> for Absent {}
impl<T> Covers<Absent> for Present<T> {}
impl<T> Covers<Present<T>> for Present<T> {}

#[doc(hidden)]
pub trait Key: Send {
    fn into_cells(self) -> Vec<Cell>;
}

impl<T: ColumnType> Key for T {
    fn into_cells(self) -> Vec<Cell> {
        vec![self.into_cell()]
    }
}

/// The id of a view, or of a table with no primary key. It has no values, so no row can be asked
/// for by it.
#[derive(Debug, Clone, Copy)]
pub enum NoKey {}

impl Key for NoKey {
    fn into_cells(self) -> Vec<Cell> {
        match self {}
    }
}

/// Implements it for the tuple of all these parts, and then for each shorter one.
macro_rules! tuples {
    ($last:ident $value:ident) => {};
    ($first:ident $first_value:ident $($part:ident $value:ident)+) => {
        impl<$first: ColumnType, $($part: ColumnType),+> Key for ($first, $($part,)+) {
            fn into_cells(self) -> Vec<Cell> {
                let ($first_value, $($value,)+) = self;
                vec![$first_value.into_cell(), $($value.into_cell()),+]
            }
        }
        tuples!($($part $value)+);
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);
