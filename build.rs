use sestina_build::{AccessMode, Builder};

fn main() {
    Builder::new().access(AccessMode::Strict).directory("openapi").build();
    sestina_build::tables("migrations");
}
