use sestina_build::{AccessMode, Builder, Tables};

fn main() {
    Builder::new().access(AccessMode::Strict).clients().directory("openapi").build();
    Tables::new("migrations")
        .column_type("users.status", "crate::user::domain::Status")
        .column_type("reservations.status", "crate::reservation::domain::Status")
        .role("stock.organization_id", "tenant")
        .role("adjustments.organization_id", "tenant")
        .role("reservations.organization_id", "tenant")
        .role("*.name_key", "unaudited")
        .role("skus.code_key", "unaudited")
        .build();
}
