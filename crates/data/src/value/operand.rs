use chrono::{DateTime, FixedOffset, Utc};

use super::{Cell, ColumnType};

/// A value for a column of type `T`: a `T`, a reference to one, a `&str` for text, or an
/// [`optional`] one.
#[diagnostic::on_unimplemented(
    message = "a column of type `{T}` can't take a `{Self}`",
    note = "for a search value that may be absent, write `optional(value)`; to find nulls, use `is_null()`"
)]
pub trait Operand<T> {
    /// `None` for an optional value that is absent.
    #[doc(hidden)]
    fn into_operand(self) -> Option<Cell>;
}

/// A value to store in a column of type `T`: any [`Operand`] but an [`optional`] one, which would
/// skip blank text.
#[diagnostic::on_unimplemented(
    message = "a column of type `{T}` can't be set to a `{Self}`",
    note = "for a value that may be absent, use `set_if_given`"
)]
pub trait Settable<T>: Operand<T> {}

/// A search value that may be absent. See [`optional`].
#[derive(Debug, Clone, Copy)]
pub struct Optional<V>(Option<V>);

/// Marks a search value that adds no condition when it is `None` or blank text:
/// `Product::BRAND_ID.eq(optional(params.brand_id))`.
///
/// Without it, `eq("")` finds only the empty text, so a lookup by a blank email can't match every
/// row.
pub fn optional<V>(value: Option<V>) -> Optional<V> {
    Optional(value)
}

impl<T, V: Operand<T>> Operand<T> for Optional<V> {
    fn into_operand(self) -> Option<Cell> {
        self.0?
            .into_operand()
            .filter(|cell| !matches!(cell, Cell::Text(text) if text.trim().is_empty()))
    }
}

macro_rules! operands {
    ($(impl[$($generics:tt)*] $column:ty: $given:ty, |$value:ident| $cell:expr;)*) => {$(
        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Operand<$column> for $given {
            fn into_operand(self) -> Option<Cell> {
                let $value = self;
                Some($cell)
            }
        }

        #[diagnostic::do_not_recommend]
        impl<$($generics)*> Settable<$column> for $given {}
    )*};
}

operands! {
    impl[T: ColumnType] T: T, |value| value.into_cell();
    impl[T: ColumnType] T: &T, |value| value.to_cell();
    impl[T: ColumnType] Option<T>: T, |value| value.into_cell();
    impl[T: ColumnType] Option<T>: &T, |value| value.to_cell();
    impl[] String: &str, |value| Cell::Text(value.to_owned());
    impl[] String: &&str, |value| Cell::Text((*value).to_owned());
    impl[] Option<String>: &str, |value| Cell::Text(value.to_owned());
    impl[] Vec<u8>: &[u8], |value| Cell::Bytes(value.to_owned());
    impl[] DateTime<Utc>: DateTime<FixedOffset>, |value| value.into_cell();
}
