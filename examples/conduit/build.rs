fn main() {
    sestina_build::contracts("openapi");
    sestina_build::tables("migrations");
}
