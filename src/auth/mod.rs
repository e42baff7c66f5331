pub mod admin;
mod authenticator;
pub mod commands;
pub mod domain;
pub mod keys;
mod passwords;
mod services;
mod store;
mod throttle;
mod tokens;
mod web;

pub use authenticator::{Bearers, Keys};
pub use passwords::Passwords;
pub use services::ServiceTokens;
pub use store::SqlAuth;
