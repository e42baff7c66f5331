mod commands;
pub mod domain;
mod queries;
mod store;
mod web;

pub use store::SqlSkus;
pub use web::Skus;
