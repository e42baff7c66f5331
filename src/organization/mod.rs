mod commands;
pub mod domain;
mod queries;
mod store;
mod web;

pub use store::SqlOrganizations;
pub use web::Organizations;
