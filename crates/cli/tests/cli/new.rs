use std::fs;

use crate::{CONTRACT, checkout, folder_with, sestina};

#[test]
fn a_contract_is_copied_with_all_that_it_refers_to() {
    let contract =
        format!("{CONTRACT}components: {{schemas: {{Pet: {{$ref: ../shared/pet.yaml}}}}}}");
    let folder = folder_with(&[
        ("specs/pets.yaml", &contract),
        ("shared/pet.yaml", "type: string"),
    ]);
    assert_eq!(
        sestina(
            &folder,
            "new zoo --spec specs/pets.yaml --access security-only"
        )
        .0,
        0
    );
    let read = |path: &str| fs::read_to_string(folder.path().join("zoo").join(path)).unwrap();
    assert_eq!(
        (
            read("openapi/pets/specs/pets.yaml"),
            read("openapi/pets/shared/pet.yaml")
        ),
        (contract, "type: string".to_owned())
    );
    assert!(read("build.rs").contains(r#".contract("pets", "openapi/pets/specs/pets.yaml")"#));
    assert!(read("sestina.yaml").ends_with("edition: 2\naccess: security-only\n"));
    assert!(read("src/default/web.rs").contains("Err(Error::not_implemented())"));
    assert!(read("Cargo.toml").contains(&checkout().join("crates/sestina").display().to_string()));
}

#[test]
fn nothing_is_written_if_a_file_is_in_the_way_or_the_call_is_wrong() {
    let folder = folder_with(&[
        ("zoo/src/main.rs", "mine"),
        ("api.yaml", CONTRACT),
        ("other/api.yaml", CONTRACT),
        ("bad.yaml", "swagger: '2.0'"),
    ]);
    for (call, status, message) in [
        (
            "new zoo",
            2,
            "zoo/src/main.rs exists, so nothing was written",
        ),
        ("new 9lives", 2, "`9lives` can't be the name of the package"),
        ("new tokio", 2, "`tokio` can't be the name of the package"),
        (
            "new fresh --sestina-path other",
            2,
            "it is not a checkout of Sestina",
        ),
        (
            "new fresh --spec api.yaml --spec other/api.yaml",
            2,
            "two contracts would both be the module `api`",
        ),
        (
            "new fresh --spec bad.yaml",
            1,
            "this is a Swagger 2.0 document",
        ),
    ] {
        let outcome = sestina(&folder, call);
        assert!(
            outcome.0 == status && outcome.1.contains(message),
            "{call}: {outcome:?}"
        );
    }
    assert_eq!(fs::read_dir(folder.path().join("zoo")).unwrap().count(), 1);
    assert!(!folder.path().join("fresh").exists());
}
