fn main() {
    sestina_build::Builder::new()
        .contract("member", "member.yaml")
        .build();
    sestina_build::tables("migrations");
}
