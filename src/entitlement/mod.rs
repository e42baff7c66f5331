pub mod domain;
pub mod queries;
mod web;

pub use web::Authorization;
