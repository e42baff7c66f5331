mod commands;
mod domain;
mod queries;
mod store;
mod web;

pub use store::SqlCategories;
pub use web::Categories;
