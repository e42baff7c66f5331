pub mod commands;
pub mod domain;
pub mod queries;
mod store;
mod web;

pub use store::SqlPermissions;
pub use web::Permissions;
