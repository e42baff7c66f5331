//! The logic behind generated models, kept here so that it is compiled once and can be read.

mod choice;
mod enums;
mod exact;
mod models;

#[cfg(feature = "client")]
pub(crate) use choice::tolerantly;
pub use choice::{Choice, holds, serialize_tagged};
pub use enums::{deserialize_listed, parse_listed};
pub use exact::{Exact, ObjectOnly, TextRule, optional, parse_text, within};
pub use models::{Hidden, literal, present, validate};

pub use sestina_table::Direction;
