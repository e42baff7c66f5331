mod commands;
pub mod domain;
mod listener;
pub mod queries;
pub mod store;
pub mod web;

pub use listener::consumer;
pub use store::SqlStock;
pub use web::Stocks;
