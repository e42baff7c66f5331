use crate::{CONTRACT, folder_with, sestina};

#[test]
fn every_command_reads_the_access_mode_and_a_flag_wins() {
    let folder = folder_with(&[
        ("sestina.yaml", "edition: 2\naccess: strict\n"),
        ("openapi/a.yaml", CONTRACT),
    ]);
    let file = "openapi/a.yaml";
    for call in [
        "check".to_owned(),
        format!("routes {file}"),
        format!("handlers {file}"),
        format!("generate {file} --out a.rs"),
    ] {
        assert_eq!(sestina(&folder, &call).0, 1, "{call}");
        assert_eq!(
            sestina(&folder, &format!("{call} --access standard")).0,
            0,
            "{call}"
        );
    }
}

#[test]
fn a_mistake_in_the_options_is_never_passed_over() {
    for (name, text, words) in [
        (
            "sestina.yaml",
            "edition: 2\nacess: strict",
            ["sestina.yaml:2:1", "did you mean `access`?"],
        ),
        (
            "sestina.yaml",
            "edition: 2024",
            ["sestina.yaml:1:10", "the editions are 1 and 2"],
        ),
        (
            "sestina.yaml",
            "migrations: {placeholders: [a]}",
            ["sestina.yaml:1:14", "a map of names to text"],
        ),
        (
            "sestina.yml",
            "edition: 2",
            ["sestina.yml is not read", "name it sestina.yaml"],
        ),
    ] {
        let (status, report) = sestina(
            &folder_with(&[(name, text), ("a.yaml", CONTRACT)]),
            "routes a.yaml",
        );
        assert!(
            status == 1 && words.iter().all(|word| report.contains(word)),
            "{report}"
        );
    }
}

#[test]
fn a_wrong_rate_limit_is_an_error_and_in_edition_1_a_warning() {
    for (limit, cause, is_ours) in [
        ("{requests: 5}", "`seconds` is missing", true),
        (
            "{requests: 0, seconds: 1}",
            "`requests` must be a whole number",
            true,
        ),
        ("{requests: 5, seconds: 1, by: ip}", "`by` must be", true),
        (
            "{requests: 5, seconds: 1, burst: 9}",
            "and not `burst`",
            true,
        ),
        ("100", "another tool's extension", false),
    ] {
        for edition in [1, 2] {
            let contract = format!("{CONTRACT}x-rate-limit: {limit}\n");
            let options = format!("edition: {edition}");
            let folder = folder_with(&[("sestina.yaml", &options), ("api.yaml", &contract)]);
            let (status, report) = sestina(&folder, "check api.yaml");
            assert_eq!(status, i32::from(is_ours && edition == 2), "{report}");
            assert_eq!(report.matches(cause).count(), 1, "{report}");
        }
    }
}
