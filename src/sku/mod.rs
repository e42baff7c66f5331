mod commands;
pub mod domain;
mod queries;
pub mod store;
mod web;

pub use store::SqlSkus;
pub use web::Skus;
