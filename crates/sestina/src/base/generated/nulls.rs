//! `x-write-nulls`: one model may be written with its absent fields by one operation, and without
//! them by another, so the choice is the thread's while it writes.

use std::cell::Cell;

use crate::base::types::MaybeUndefined;

thread_local! {
    static WRITES_NULLS: Cell<bool> = const { Cell::new(false) };
}

/// For `skip_serializing_if`.
pub fn is_left_out<T>(field: &Option<T>) -> bool {
    field.is_none() && !writes_nulls()
}

/// The same for a field that may also be null.
pub fn is_undefined_left_out<T>(field: &MaybeUndefined<T>) -> bool {
    field.is_undefined() && !writes_nulls()
}

pub(crate) fn writes_nulls() -> bool {
    WRITES_NULLS.get()
}

pub(crate) fn writing_nulls<T>(writes: bool, write: impl FnOnce() -> T) -> T {
    struct Restore(bool);

    impl Drop for Restore {
        fn drop(&mut self) {
            WRITES_NULLS.set(self.0);
        }
    }

    let _restore = Restore(WRITES_NULLS.replace(writes));
    write()
}
