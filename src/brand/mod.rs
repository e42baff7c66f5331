mod commands;
mod domain;
mod queries;
mod store;
mod web;

pub use store::SqlBrands;
pub use web::Brands;
