//! Every fixture contract in one crate, so that the tests link once and clippy sees all generated code.

pub mod api {
    sestina::include_contracts!();
}

/// Each contract in `fixtures/cases`, mounted at its file's stem.
pub mod cases {
    include!(concat!(env!("OUT_DIR"), "/cases.rs"));
}

/// An `x-rust-type`.
pub type Address = std::net::Ipv4Addr;

/// The entities of `migrations/`.
pub mod tables {
    sestina_data::include_tables!();
}
