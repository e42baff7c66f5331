//! The logic behind generated code, kept here so that it is compiled once and can be read.

mod call;
mod choice;
mod enums;
mod exact;
mod models;

pub use call::{Call, Candidate};
pub use choice::{Choice, serialize_tagged};
pub use enums::{deserialize_listed, parse_listed};
pub use exact::{Exact, ObjectOnly, TextRule, optional, parse_text, within};
pub use models::{Hidden, literal, present, validate};

pub use crate::encode::Reply;
pub use sestina_table::Direction;
