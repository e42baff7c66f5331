use sestina_build::{AccessMode, Builder, Tables};

fn main() {
    Builder::new()
        .access(AccessMode::Strict)
        .clients()
        .directory("openapi")
        .build();
    Tables::new("migrations")
        .column_type("users.status", "crate::user::domain::Status")
        .column_type("reservations.status", "crate::reservation::domain::Status")
        .column_role("*.organization_id", "tenant")
        .column_role("users.organization_id", "plain")
        .column_role("*.name_key", "unaudited")
        .column_role("*.code_key", "unaudited")
        .column_role("users.username_key", "unaudited")
        .column_role("users.email_key", "unaudited")
        .column_role("*.built_in", "unaudited")
        .build();
}
