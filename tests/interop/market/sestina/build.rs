fn main() {
    sestina_build::Builder::new()
        .contract("market", "../openapi.yaml")
        .build();
    sestina_build::tables("../migrations");
}
