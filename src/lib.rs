//! A shop built on Sestina. Each slice keeps its rules in `domain.rs`, its SQL in `store.rs` and
//! its HTTP in `web.rs`.

/// The traits and models that build.rs generates from `openapi/`.
pub mod api {
    sestina::include_contracts!();
}
pub mod app;
mod audit;
mod auth;
mod brand;
mod broker;
mod category;
mod common;
mod entitlement;
pub mod events;
mod jobs;
mod messages;
mod operator;
mod organization;
mod permission;
mod product;
mod reservation;
mod role;
pub mod settings;
mod sku;
mod stock;
/// The entities and `MIGRATIONS` that build.rs generates from `migrations/`.
pub mod tables {
    sestina_data::include_tables!();
}
mod user;
