pub mod commands;
pub mod domain;
pub mod queries;
mod store;
mod web;

pub use store::SqlRoles;
pub use web::Roles;
