mod commands;
pub mod domain;
pub mod queries;
mod store;
mod web;

pub use store::SqlProducts;
pub use web::Products;
