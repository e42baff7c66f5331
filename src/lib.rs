//! A shop built on Sestina. Each slice keeps its rules in `domain.rs`, its SQL in `store.rs` and its HTTP in `web.rs`.

/// The traits and models that build.rs generates from `openapi/`.
pub mod api {
    sestina::include_contracts!();
}
pub mod app;
mod audit;
mod auth;
mod brand;
mod category;
mod common;
mod entitlement;
mod messages;
mod operator;
mod organization;
mod permission;
mod product;
mod role;
mod sku;
/// The entities and `MIGRATIONS` that build.rs generates from `migrations/`.
pub mod tables {
    sestina_data::include_tables!();
}
mod user;
