mod commands;
pub mod domain;
pub mod queries;
mod store;
mod web;

pub use store::SqlBrands;
pub use web::Brands;
