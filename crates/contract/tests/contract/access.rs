//! Which statement of access wins, and which combinations are refused.

use sestina_contract::AccessMode::{self, SecurityOnly, Standard, Strict};

const SCHEMES: &str =
    "components: {securitySchemes: {key: {type: apiKey, in: header, name: K}, jwt: {type: http, scheme: bearer}}}";

/// Who may call an operation with these fields, or the first line of the report.
fn who(document: &str, operation: &str, mode: AccessMode) -> String {
    let responses = "responses: {204: {description: Done}}";
    let outcome =
        crate::load(&format!("{SCHEMES}\n{document}\npaths: {{/a: {{get: {{{responses}, {operation}}}}}}}"), mode);
    let first_line = outcome.report.lines().next().map(|line| format!("{line}; ")).unwrap_or_default();
    let Some(contract) = outcome.contract else { return first_line.trim_end_matches("; ").to_owned() };
    let access = &contract.operations[0].access;
    let entries =
        access.security.iter().map(|entry| entry.iter().map(|used| used.scheme.as_str()).collect::<Vec<_>>().join("+"));
    let entries: Vec<_> = entries.chain(access.anonymous.then(|| "anyone".to_owned())).collect();
    let rule = access.requirements().map(|rule| format!(" with {rule}")).unwrap_or_default();
    format!("{first_line}{}{rule}", entries.join(" or "))
}

#[test]
fn the_nearest_statement_wins() {
    let tagged = "x-access: ROLE_DOC\ntags: [{name: T, x-access: ROLE_TAG}]";
    for (document, operation, expected) in [
        ("", "", "anyone"),
        ("", "x-access: authenticated", "jwt"),
        ("", "x-access: (ROLE_A or ROLE_B) and a:b", "jwt with (ROLE_A and a:b) or (ROLE_B and a:b)"),
        ("", "x-access: ROLE_B or ROLE_A, description: Requires ROLE_A or ROLE_B.", "jwt with ROLE_B or ROLE_A"),
        ("", "x-access: public, description: Grants ROLE_A.", "anyone"),
        (tagged, "tags: [T], description: Requires ROLE_OWN.", "jwt with ROLE_OWN"),
        (tagged, "tags: [T]", "jwt with ROLE_TAG"),
        (tagged, "tags: [U]", "jwt with ROLE_DOC"),
        (tagged, "tags: [T], security: []", "anyone"),
        ("security: [{key: []}]", "", "key"),
        ("security: [{key: []}]", "x-access: public", "anyone"),
        ("security: [{key: []}]", "description: Requires ROLE_A.", "key with ROLE_A"),
        ("x-access: public", "security: [{key: []}]", "key"),
        ("", "security: [{key: [], jwt: []}, {}]", "key+jwt or anyone"),
        ("", "security: [{key: []}, {}], description: Requires ROLE_A.", "key with ROLE_A"),
        ("", "security: [{jwt: [read]}], description: Requires ROLE_A.", "jwt with ROLE_A and permission read"),
    ] {
        assert_eq!(who(document, operation, Standard), expected, "{document} {operation}");
    }
}

#[test]
fn contradictions_and_unread_rules_are_errors() {
    let unread = |place| format!("error: this looks like an access rule, but {place} is not read for rules");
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
        ("", "security: [{jtw: []}]", "error: there is no security scheme `jtw`".to_owned()),
        ("", "summary: Requires ROLE_A", unread("a summary")),
        ("tags: [{name: T, description: Requires ROLE_A.}]", "", unread("a tag's description")),
        ("", "parameters: [{name: p, in: query, description: Requires ROLE_A.}]", unread("this description")),
    ] {
        assert_eq!(who(document, operation, Standard), expected, "{document} {operation}");
    }
}

#[test]
fn the_modes_differ_in_what_they_read_and_demand() {
    let ignored = "warning: this rule is not enforced, because the access mode is `security-only`; anyone";
    for (mode, operation, expected) in [
        (Strict, "", "error: this operation does not say who may call it"),
        (Strict, "security: []", "anyone"),
        (Strict, "description: Requires ROLE_A.", "jwt with ROLE_A"),
        (
            Standard,
            "description: Auth is required.",
            "warning: this asks for a login, but the operation is public; anyone",
        ),
        (SecurityOnly, "description: Requires ROLE_A.", ignored),
        (SecurityOnly, "summary: Requires ROLE_A.", ignored),
        (SecurityOnly, "description: Requires admin permissions or ROLE_A.", "anyone"),
        (SecurityOnly, "x-access: ROLE_A", "jwt with ROLE_A"),
    ] {
        assert_eq!(who("", operation, mode), expected, "{mode} {operation}");
    }
}
