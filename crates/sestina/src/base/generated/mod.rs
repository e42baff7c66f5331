//! The logic behind generated models, kept here so that it is compiled once and can be read.

mod choice;
mod enums;
mod exact;
mod mapping;
mod models;
mod nulls;
mod times;

#[cfg(feature = "client")]
pub(crate) use choice::tolerantly;
pub use choice::{Choice, holds, serialize_tagged};
pub use enums::{deserialize_listed, deserialize_open, parse_listed};
pub use exact::{Exact, ObjectOnly, TextRule, optional, parse_text, within};
pub use mapping::{Partial, TextEnum, Whole, tiers, type_of_field, unfit};
pub use models::{Hidden, literal, present, validate};
pub use nulls::{is_left_out, is_undefined_left_out};
pub(crate) use nulls::{writes_nulls, writing_nulls};
pub(crate) use times::{in_iso, in_pattern};
pub use times::{read_in_pattern, write_in_pattern};

pub use sestina_table::Direction;
