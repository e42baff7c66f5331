//! Between text and values: queries, forms, headers and percent-encoding.

mod disposition;
mod header_values;
mod pairs;
mod reader;
mod readings;
mod typing;
mod writing;

pub(crate) use self::disposition::Disposition;
pub(crate) use self::header_values::encoded_header;
pub(crate) use pairs::{Escaping, Pairs, split_at_byte};
pub(crate) use reader::{Reader, Reading, grouped, is_read_by};
#[cfg(feature = "client")]
pub(crate) use reader::{header_value, text_value};
pub(crate) use readings::best_reading;
pub(crate) use typing::typed;
pub(crate) use writing::{plain_text, sent_media_type};
