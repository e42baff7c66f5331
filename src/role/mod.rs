pub mod commands;
pub mod domain;
pub mod hierarchy;
pub mod queries;
mod store;
mod web;

pub use store::SqlRoles;
pub use web::Roles;
