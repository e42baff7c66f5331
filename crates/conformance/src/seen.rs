//! How a handler tells a test what it was given: as JSON, in a header of its 501.

use percent_encoding::{NON_ALPHANUMERIC, percent_decode_str, utf8_percent_encode};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};
use sestina::Error;
use sestina::poem::http::{HeaderName, HeaderValue};
use sestina::testing::TestResponse;

const HEADER: &str = "x-seen";

#[derive(Debug, Serialize, Deserialize)]
pub struct Seen {
    /// The handler's name, and the `Debug` form of each argument.
    pub text: String,
    /// Each argument that is data, by its name.
    pub arguments: Map<String, Value>,
}

impl Seen {
    /// `None` if no handler ran.
    pub fn of(response: &TestResponse) -> Option<Self> {
        serde_json::from_slice(&Vec::from_iter(percent_decode_str(
            response.header(HEADER)?,
        )))
        .ok()
    }

    pub(crate) fn into_error(self) -> Error {
        let json = serde_json::json!(self).to_string();
        match HeaderValue::try_from(utf8_percent_encode(&json, NON_ALPHANUMERIC).to_string()) {
            Ok(value) => {
                Error::not_implemented().with_header(HeaderName::from_static(HEADER), value)
            }
            Err(error) => Error::internal(error),
        }
    }
}

/// Rust tries a method of `&Argument` before one of `&&Argument`. So [`Data`] is used where it can
/// be, and else [`Opaque`].
pub(crate) struct Argument<'a, T>(pub &'a T);

pub(crate) trait Data {
    fn json(&self) -> Value;
}

impl<T: Serialize> Data for Argument<'_, T> {
    fn json(&self) -> Value {
        serde_json::json!(self.0)
    }
}

pub(crate) trait Opaque {
    fn json(&self) -> Value {
        Value::Null
    }
}

impl<T> Opaque for &Argument<'_, T> {}

macro_rules! json {
    ($value:expr) => {{
        // Only one of the two applies.
        #[allow(unused_imports)]
        use $crate::seen::{Data, Opaque};
        (&$crate::seen::Argument(&$value)).json()
    }};
}

macro_rules! answer {
    ($handler:literal $(, $argument:ident)*) => {
        $crate::seen::Seen {
            text: [$handler.to_owned() $(, format!("{:?}", $argument))*].join(" "),
            arguments: serde_json::Map::from_iter([$((stringify!($argument).to_owned(), $crate::seen::json!($argument))),*]),
        }
        .into_error()
    };
}

pub(crate) use {answer, json};
