pub mod domain;
pub mod queries;
mod remote;
mod web;

pub use remote::FromIam;
pub use web::Authorization;
