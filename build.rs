use sestina_build::{AccessMode, Builder, Tables};

fn main() {
    Builder::new().access(AccessMode::Strict).directory("openapi").build();
    Tables::new("migrations")
        .column_type("users.status", "crate::user::domain::Status")
        .role("*.name_key", "unaudited")
        .role("skus.code_key", "unaudited")
        .build();
}
