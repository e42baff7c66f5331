pub mod commands;
pub mod domain;
mod queries;
mod store;
mod web;

pub use store::SqlReservations;
pub use web::Reservations;
