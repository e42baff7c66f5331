//! What the generator, the derives and the repositories must agree on: what a column is, and what a
//! folder of migrations runs. The build and a service's start read the same files with the same
//! code, so they can't differ.
//!
//! This crate is internal to Sestina and has no stable API. It talks to no database.

mod column;
mod database;
mod fault;
pub mod folder;
pub mod own_tables;
pub mod sql;
mod sql_type;

pub use column::{Description, Kind, Role, Storage};
pub use database::Database;
pub use fault::Fault;
pub use sql_type::SqlType;
