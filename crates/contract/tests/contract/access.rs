//! Which statement of access wins, and which combinations are refused.

use sestina_contract::AccessMode::{self, SecurityOnly, Standard, Strict};

const SCHEMES: &str = "components: {securitySchemes: {key: {type: apiKey, in: header, name: K}, jwt: {type: http, scheme: bearer}}}";

/// Who may call an operation with these fields, or the first line of the report.
fn who(document: &str, operation: &str, mode: AccessMode) -> String {
    let responses = "responses: {204: {description: Done}}";
    let outcome = crate::load(
        &format!("{SCHEMES}\n{document}\npaths: {{/a: {{get: {{{responses}, {operation}}}}}}}"),
        mode,
    );
    let first = |level| outcome.report.lines().find(|line| line.starts_with(level));
    let Some(contract) = outcome.contract else {
        return first("error").unwrap().to_owned();
    };
    let first_line = first("warning")
        .map(|line| format!("{line}; "))
        .unwrap_or_default();
    let access = &contract.operations[0].access;
    let entries = access.security.iter().map(|entry| {
        entry
            .iter()
            .map(|used| used.scheme.as_str())
            .collect::<Vec<_>>()
            .join("+")
    });
    let entries: Vec<_> = entries
        .chain(access.anonymous.then(|| "anyone".to_owned()))
        .collect();
    let rule = access
        .requirements()
        .map(|rule| format!(" with {rule}"))
        .unwrap_or_default();
    format!("{first_line}{}{rule}", entries.join(" or "))
}

#[test]
fn the_nearest_statement_wins() {
    let tagged = "x-access: ROLE_DOC\ntags: [{name: T, x-access: ROLE_TAG}]";
    for (document, operation, expected) in [
        ("", "", "anyone"),
        ("", "x-access: authenticated", "jwt"),
        (
            "",
            "x-access: (ROLE_A or ROLE_B) and a:b",
            "jwt with (ROLE_A and a:b) or (ROLE_B and a:b)",
        ),
        (
            "",
            "x-access: ROLE_B or ROLE_A, description: Requires ROLE_A or ROLE_B.",
            "jwt with ROLE_B or ROLE_A",
        ),
        (
            "",
            "x-access: public, description: Grants ROLE_A.",
            "anyone",
        ),
        (
            tagged,
            "tags: [T], description: Requires ROLE_OWN.",
            "jwt with ROLE_OWN",
        ),
        (tagged, "tags: [T]", "jwt with ROLE_TAG"),
        (
            tagged,
            "tags: [U]",
            "warning: this `x-access` applies to nothing: no operation has `T` as its first tag; jwt with ROLE_DOC",
        ),
        (tagged, "tags: [T], security: []", "anyone"),
        ("security: [{key: []}]", "", "key"),
        ("security: [{key: []}]", "x-access: public", "anyone"),
        (
            "security: [{key: []}]",
            "description: Requires ROLE_A.",
            "key with ROLE_A",
        ),
        ("x-access: public", "security: [{key: []}]", "key"),
        (
            "",
            "security: [{key: [], jwt: []}, {}]",
            "key+jwt or anyone",
        ),
        (
            "",
            "security: [{key: []}, {}], description: Requires ROLE_A.",
            "key with ROLE_A",
        ),
        (
            "",
            "security: [{jwt: [read]}], description: Requires ROLE_A.",
            "jwt with ROLE_A and permission read",
        ),
    ] {
        assert_eq!(
            who(document, operation, Standard),
            expected,
            "{document} {operation}"
        );
    }
}

#[test]
fn contradictions_and_unread_rules_are_errors() {
    let unread =
        |place| format!("error: this looks like an access rule, but {place} is not read for rules");
    for (document, operation, expected) in [
        (
            "",
            "x-access: public, description: Requires ROLE_A.",
            "error: this rule contradicts the `x-access` at api.yaml:5".to_owned(),
        ),
        (
            "",
            "x-access: ROLE_B, description: Requires ROLE_A.",
            "error: this rule contradicts the `x-access` at api.yaml:5".to_owned(),
        ),
        (
            "",
            "security: [], description: Requires ROLE_A.",
            "error: this contradicts the `security` at api.yaml:5".to_owned(),
        ),
        (
            "",
            "security: [{jwt: []}], x-access: public",
            "error: this contradicts the `security` at api.yaml:5".to_owned(),
        ),
        ("", "x-access: pubic", "error: this is not a valid `x-access`".to_owned()),
        ("", "x-acess: ROLE_A", "error: `x-acess` looks like a misspelling of `x-access`".to_owned()),
        ("", "X_Access: ROLE_A", "error: `X_Access` looks like a misspelling of `x-access`".to_owned()),
        ("", "securty: [{jwt: []}]", "error: `securty` means nothing here".to_owned()),
        (
            "tags: [{name: Admin, x-access: ROLE_A}]",
            "tags: [admin]",
            "error: this operation's tag is spelled almost like `Admin`, whose `x-access` would not apply".to_owned(),
        ),
        (
            "tags: [{name: T, x-access: ROLE_A}, {name: T}]",
            "tags: [T]",
            "error: the tag `T` is declared twice, so its access is not clear".to_owned(),
        ),
        (
            "tags: [{name: T, x-access: ROLE_A}, {name: U, parent: T}]",
            "",
            "error: a tag does not inherit its parent's `x-access`, so this one needs its own".to_owned(),
        ),
        ("", "summary: Requires ROLE_A", unread("a summary")),
        ("tags: [{name: T, description: Requires ROLE_A.}]", "", unread("a tag's description")),
        ("", "parameters: [{name: p, in: query, description: Requires ROLE_A.}]", unread("this description")),
    ] {
        assert_eq!(who(document, operation, Standard), expected, "{document} {operation}");
    }
}

#[test]
fn the_modes_differ_in_what_they_read_and_demand() {
    let ignored =
        "warning: this rule is not enforced, because the access mode is `security-only`; anyone";
    for (mode, operation, expected) in [
        (
            Strict,
            "",
            "error: this operation does not say who may call it",
        ),
        (Strict, "security: []", "anyone"),
        (Strict, "description: Requires ROLE_A.", "jwt with ROLE_A"),
        (
            Standard,
            "description: Auth is required.",
            "warning: this asks for a login, but the operation is public; anyone",
        ),
        (SecurityOnly, "description: Requires ROLE_A.", ignored),
        (SecurityOnly, "summary: Requires ROLE_A.", ignored),
        (
            SecurityOnly,
            "description: Requires admin permissions or ROLE_A.",
            "anyone",
        ),
        (SecurityOnly, "x-access: ROLE_A", "jwt with ROLE_A"),
    ] {
        assert_eq!(who("", operation, mode), expected, "{mode} {operation}");
    }
}

#[test]
fn an_undeclared_scheme_is_a_warning_and_leaves_its_operation_guarded() {
    let paths = "components: {securitySchemes: {jwt: {type: http, scheme: bearer}}}
paths:
  /a: {get: {security: [{jtw: []}], responses: {204: {description: Done}}}}";
    let crate::Outcome { contract, report } =
        crate::load(paths, sestina_contract::AccessMode::Standard);
    assert!(
        report.contains("warning: there is no security scheme `jtw`") && report.contains("`jwt`?"),
        "{report}"
    );
    let contract = contract.unwrap();
    assert!(!contract.operations[0].access.anonymous);
    assert!(!contract.schemes.contains_key("jtw"));
}
