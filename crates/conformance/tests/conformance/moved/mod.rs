//! A service that has moved here keeps the wire format that its clients know, with no middleware.

mod envelopes;
mod errors;
mod habits;
mod pages;
mod properties;
pub mod rules;
mod sessions;
mod unknown_values;
mod words;
