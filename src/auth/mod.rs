pub mod commands;
mod domain;
mod passwords;
mod queries;
mod store;
mod tokens;
mod web;

pub use passwords::Passwords;
pub use store::SqlAccounts;
pub use tokens::Tokens;
pub use web::Accounts;
