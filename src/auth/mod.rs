pub mod admin;
mod authenticator;
pub mod commands;
pub mod domain;
mod services;
mod web;

pub use authenticator::{Bearers, Keys};
pub use services::ServiceTokens;
