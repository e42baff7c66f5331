pub mod domain;
mod web;

pub use web::Entries;
