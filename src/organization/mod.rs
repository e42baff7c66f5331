mod commands;
pub mod domain;
mod holdings;
mod queries;
mod store;
mod web;

pub use holdings::Inventory;
pub use store::SqlOrganizations;
pub use web::Organizations;
