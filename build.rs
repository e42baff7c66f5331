use sestina_build::{AccessMode, Builder};

fn main() {
    Builder::new().access(AccessMode::Strict).directory("openapi").build();
    // `sqlx::migrate!` embeds these.
    println!("cargo::rerun-if-changed=migrations");
}
