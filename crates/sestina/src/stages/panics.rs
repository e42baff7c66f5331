//! A panic in the user's code fails its one request with a 500.

use std::any::Any;
use std::panic::AssertUnwindSafe;

use futures_util::FutureExt;
use poem::Response;

use crate::base::{Error, Result};

pub(crate) fn catch(
    work: impl Future<Output = Result<Response>>,
) -> impl Future<Output = Result<Response>> {
    AssertUnwindSafe(work)
        .catch_unwind()
        .map(|outcome| outcome.unwrap_or_else(|panic| Err(as_error(&*panic))))
}

fn as_error(panic: &(dyn Any + Send)) -> Error {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let message = formatted.or_else(|| panic.downcast_ref().copied());
    Error::internal(format!("panic: {}", message.unwrap_or("no message")))
}
