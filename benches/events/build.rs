fn main() {
    sestina_build::Builder::new()
        .contract("tally", "tally.yaml")
        .build();
    sestina_build::tables("migrations");
}
