//! What the manual's contracts and migrations generate, for the public crates' doctests.

pub mod api {
    sestina::include_contracts!();
}

pub mod tables {
    sestina_data::include_tables!();
}
