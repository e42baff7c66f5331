pub mod admin;
mod authenticator;
pub mod commands;
pub mod domain;
pub mod keys;
mod passwords;
mod store;
mod throttle;
mod tokens;
mod web;

pub use authenticator::Bearers;
pub use passwords::Passwords;
pub use store::SqlAuth;
