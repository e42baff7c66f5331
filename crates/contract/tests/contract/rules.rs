//! Rule sentences. The table in `access-rules.json` is model-labelled.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};
use sestina_contract::{AccessMode, Edition};
use sestina_table::Grant;

fn access_stated_by(description: &str) -> Value {
    let [first, second] =
        [Edition::One, Edition::Two].map(|edition| access_in_edition(description, edition));
    assert_eq!(first, second, "{description}");
    second
}

fn access_in_edition(description: &str, edition: Edition) -> Value {
    let operation =
        json!({"description": description, "responses": {"204": {"description": "Done"}}});
    let text = format!("openapi: 3.1.0\npaths:\n  /a:\n    get: {operation}");
    let loaded = crate::load_in_edition(
        &[("api.yaml", text.as_bytes())],
        AccessMode::Standard,
        edition,
    );
    let Some(contract) = loaded.contract else {
        return json!("error");
    };
    let access = &contract.operations[0].access;
    assert_eq!(access.anonymous, access.rule.is_none());
    let alternatives = access.rule.iter().flat_map(|rule| &rule.alternatives);
    let alternatives: Vec<Value> = alternatives
        .map(|all| all.iter().map(Grant::qualified).collect())
        .collect();
    if alternatives.is_empty() {
        json!("none")
    } else {
        alternatives.into()
    }
}

#[test]
fn every_row_of_the_table_holds() {
    let rows: Vec<Value> = serde_json::from_str(include_str!("access-rules.json")).unwrap();
    assert_eq!(rows.len(), 34);
    for row in rows {
        assert_eq!(
            access_stated_by(row["description"].as_str().unwrap()),
            row["access"],
            "{row}"
        );
    }
}

#[test]
fn other_wordings_are_read() {
    let a = "role:ADMIN";
    let b = "role:EDITOR";
    for (description, access) in [
        ("Lists brands\nRequires ROLE_ADMIN", json!([[a]])),
        (
            "- Fast\n- Requires [ROLE\\_ADMIN](https://example.com/roles)",
            json!([[a]]),
        ),
        ("> 🔒 **Requires** _ROLE_ADMIN_!", json!([[a]])),
        (
            "Lists brands.<br><b>Roles:</b> <code>ADMIN</code>",
            json!([[a]]),
        ),
        ("Required role(s):ADMIN", json!([[a]])),
        ("Requires the ADMIN or EDITOR role.", json!([[a], [b]])),
        (
            "Requires either ROLE_ADMIN or both ROLE_EDITOR and a:b.",
            json!([[a], [b, "permission:a:b"]]),
        ),
        ("Requires authentication and ROLE_ADMIN.", json!([[a]])),
        (
            "Requires the ADMIN role and the EXPORT permission.",
            json!([[a, "permission:EXPORT"]]),
        ),
        (
            "Requires ROLE_ADMIN and one of a:b, a:c.",
            json!([[a, "permission:a:b"], [a, "permission:a:c"]]),
        ),
        (
            "Requires any of:\n\n1. ROLE_ADMIN, or\n2. ROLE_EDITOR and a:b.\n\nMore text.",
            json!([[a], [b, "permission:a:b"]]),
        ),
        ("Requires policy owner.", json!([["policy:owner"]])),
        (
            "Requires the `brand_owner` policy.",
            json!([["policy:brand_owner"]]),
        ),
        ("브랜드를 추가합니다. Requires ROLE_ADMIN.", json!([[a]])),
        ("Requires a valid token, and ROLE_ADMIN.", json!([[a]])),
        (
            "Requires ROLE_ADMIN or a user with ROLE_EDITOR.",
            json!([[a], [b]]),
        ),
        ("Requires a retention policy.", json!("none")),
        ("Requires a policy number.", json!("none")),
        (
            "Sorts by name:asc. Only key:value pairs count.",
            json!("none"),
        ),
        (
            "Takes HH:mm:ss, hh:mm:ss or urn:isbn:abc, as at https://example.com:8080/a.",
            json!("none"),
        ),
    ] {
        assert_eq!(access_stated_by(description), access, "{description}");
    }
}

#[test]
fn a_stated_kind_wins_over_the_look_of_a_name() {
    let manage = "permission:ROLE_MANAGE";
    let admin = "role:ADMIN";
    for (description, access) in [
        ("Requires the ROLE_MANAGE permission.", json!([[manage]])),
        ("Requires permission ROLE_MANAGE.", json!([[manage]])),
        (
            "Required permissions: USER_MANAGE or ROLE_MANAGE",
            json!([["permission:USER_MANAGE"], [manage]]),
        ),
        (
            "Scopes:\n- a:b, or\n- ROLE_MANAGE",
            json!([["permission:a:b"], [manage]]),
        ),
        (
            "Requires ROLE_MANAGE and USER_MANAGE permissions.",
            json!([[manage, "permission:USER_MANAGE"]]),
        ),
        (
            "Requires the ROLE_MANAGE or USER_MANAGE permission.",
            json!([[manage], ["permission:USER_MANAGE"]]),
        ),
        (
            "Requires ROLE_ADMIN or (ROLE_MANAGE and a:b) permissions.",
            json!([[admin], [manage, "permission:a:b"]]),
        ),
        (
            "Requires ROLE_ADMIN or the ROLE_MANAGE permission.",
            json!([[admin], [manage]]),
        ),
        (
            "Requires ROLE_ADMIN or a:b permission.",
            json!([[admin], ["permission:a:b"]]),
        ),
        (
            "Requires permission a:b or ROLE_ADMIN.",
            json!([["permission:a:b"], [admin]]),
        ),
        ("Requires the ROLE_ADMIN role.", json!([[admin]])),
        (
            "Required roles: shop:admin or shop:clerk",
            json!([["role:shop:admin"], ["role:shop:clerk"]]),
        ),
        (
            "Requires SCOPE_catalog:product:write.",
            json!([["permission:catalog:product:write"]]),
        ),
        (
            "Requires ROLE_ADMIN or SCOPE_read.",
            json!([[admin], ["permission:read"]]),
        ),
        (
            "Requires the SCOPE_MANAGE permission.",
            json!([["permission:SCOPE_MANAGE"]]),
        ),
    ] {
        assert_eq!(access_stated_by(description), access, "{description}");
    }
}

fn loaded_with_x_access(rule: &str, description: &str) -> crate::Outcome {
    let operation = json!({"x-access": rule, "description": description, "responses": {"204": {"description": "Done"}}});
    crate::load(
        &format!("paths:\n  /a:\n    get: {operation}"),
        AccessMode::Standard,
    )
}

#[test]
fn spring_security_expressions_are_read_wherever_they_are_pasted() {
    let a = "role:ADMIN";
    let b = "role:CATALOG_EDITOR";
    for (expression, access) in [
        ("hasAnyRole('ADMIN','CATALOG_EDITOR')", json!([[a], [b]])),
        (
            "hasRole('ADMIN') or hasAuthority('SCOPE_catalog:brand:write')",
            json!([[a], ["permission:catalog:brand:write"]]),
        ),
        (
            "hasAnyAuthority('ROLE_ADMIN', 'read')",
            json!([[a], ["permission:read"]]),
        ),
        (
            "hasRole('ROLE_ADMIN') || hasRole('catalog-editor') && hasAuthority('a.b')",
            json!([[a], [b, "permission:a.b"]]),
        ),
        (
            "(hasRole('ADMIN') OR policy owner) AND hasAuthority('x')",
            json!([[a, "permission:x"], ["policy:owner", "permission:x"]]),
        ),
    ] {
        for description in [
            expression.to_owned(),
            format!("Adds a brand. Requires {expression}. It is audited."),
            format!("Adds a brand\n**Access:** `{expression}`"),
            format!("Required roles: {expression}"),
            format!("Adds a brand\n@PreAuthorize(\"{expression}\")\nIt is audited."),
            format!("Requires {expression}.\n\n`@PreAuthorize(\"{expression}\")`"),
        ] {
            assert_eq!(access_stated_by(&description), access, "{description}");
        }
        let described =
            loaded_with_x_access(expression, &format!("Requires {expression}.")).contract;
        assert!(
            described.is_some(),
            "the `x-access` and the sentence differ for {expression}"
        );
    }
}

#[test]
fn any_other_expression_is_an_error_that_suggests_a_policy() {
    for expression in [
        "!hasRole('GUEST')",
        "!(hasRole('GUEST'))",
        "not hasRole('GUEST')",
        "hasRole('USER') and !hasRole('GUEST')",
        "hasRole('USER') and #id == authentication.principal.id",
        "hasRole('USER') != true",
        "hasRole('USER') ? false : true",
        "hasRole('USER').equals(false)",
        "hasRole('ADMIN') or @owners.owns(#id)",
        "hasRole('A', 'B')",
        "hasRole(#role)",
        "hasAuthority('orders:*')",
        "hasAnyRole()",
        "(hasRole('A') or hasRole('B')",
        "denyAll()",
        "hasPermission(#id, 'read')",
        "@owners.owns(#id)",
        "#id == authentication.name",
        "isAuthenticated() and hasIpAddress('10.0.0.0/8')",
        "@PostAuthorize(\"hasRole('A')\")",
        "@RolesAllowed(\"ADMIN\")",
        "@PreAuthorize(\"hasPermission(#id, 'read')\")",
    ] {
        for description in [
            expression.to_owned(),
            format!("Requires {expression}."),
            format!("Access: {expression}"),
        ] {
            assert_eq!(access_stated_by(&description), "error", "{description}");
        }
        let loaded = loaded_with_x_access(expression, "");
        let report = loaded.report;
        assert!(
            loaded.contract.is_none() && report.contains("policy"),
            "{expression}: {report}"
        );
    }
    for description in [
        "Requires @owners.owns(#id).",
        "Requires denyAll().",
        "Callers with hasRole('GUEST') are refused.",
    ] {
        assert_eq!(access_stated_by(description), "error", "{description}");
    }
}

#[test]
fn an_expression_that_asks_for_no_right_is_no_error() {
    for (description, is_doubted) in [
        ("Access: isAuthenticated()", true),
        ("Adds a brand. isFullyAuthenticated().", true),
        ("Access: permitAll()", false),
        ("The SDK's hasPermission(user) calls this.", false),
    ] {
        let operation = json!({
            "operationId": "a",
            "description": description,
            "responses": {"204": {"description": "Done"}},
        });
        let text = format!("openapi: 3.1.0\npaths:\n  /a:\n    get: {operation}");
        let files = [("api.yaml", text.as_bytes())];
        let loaded = crate::load_in_edition(&files, AccessMode::Standard, Edition::Two);
        assert!(loaded.contract.is_some(), "{description}");
        assert_eq!(
            loaded.report.contains("public"),
            is_doubted,
            "{}",
            loaded.report
        );
    }
}

#[test]
fn a_rule_of_our_own_stands_for_an_expression_that_cannot_be_compiled() {
    let expression = "@PreAuthorize(\"@owners.owns(#id)\")";
    assert!(
        loaded_with_x_access("policy owner", expression)
            .contract
            .is_some()
    );
    assert_eq!(
        access_stated_by(&format!("Requires policy owner. {expression}")),
        json!([["policy:owner"]])
    );
    assert_eq!(
        access_stated_by("Requires ROLE_USER. @PreAuthorize(\"hasRole('ADMIN')\")"),
        "error"
    );
}

#[test]
fn whatever_could_be_misread_is_an_error() {
    for description in [
        "Requires ROLE_ADMIN or authenticated user.",
        "Requires ROLE_ADMIN and/or ROLE_EDITOR.",
        "Requires ROLE_ADMIN or EDITOR.",
        "Requires ROLE_ADMIN or ROLE_EDITOR, ROLE_CLERK.",
        "Requires one of ROLE_ADMIN and ROLE_EDITOR.",
        "Requires ~~ROLE_ADMIN~~.",
        "Requires <s>ROLE_ADMIN</s>.",
        "Requires ROLE_admin.",
        "Requires catalog:brand:*.",
        "Requires (ROLE_ADMIN or ROLE_EDITOR.",
        "Requires ROLE_ADMIN. Or ROLE_EDITOR.",
        "Requires roles:\n- ADMIN\n- EDITOR",
        "Requires the admin role.",
        "Requires ADMIN or the owner.",
        "Requires TLS.",
        "Requires any of ROLE_ADMIN, ROLE_EDITOR, with the orders:write scope.",
        "Requires all of:\n\n`orders:read`\n\n`orders:write`",
        "Requires all of:\n- ROLE_ADMIN\n- a:b\n* orders:write",
        "Requires ROLE_USER. Also requires orders:write.",
        "Requires ROLE_USER. It also needs policy order_owner.",
        "Requires ROLE_USER and policy:owner.",
        "Requires orders:*.",
        "Requires policy: owner.",
        "Requires owner policy.",
        "Requires SUPER_ADMIN account.",
        "Required role - ADMIN",
        "OAuth scopes: orders:write",
        "Deletes it. <!-- Requires ROLE_USER. -->",
        "<!--\nOld.\nRequires ROLE_USER.\n-->",
        "```\nRequires ROLE_USER.\n```",
        "This endpoint requires the ADMIN role.",
        "Adds a brand (requires ROLE_ADMIN).",
        "ROLE_ADMIN이 필요합니다.",
        "호출에는ROLE_ADMIN 필요",
        &format!("Requires {}ROLE_ADMIN.", "(".repeat(5000)),
        &format!(
            "Requires {}ROLE_Z.",
            (0..12)
                .map(|n| format!("(a:{n} or b:{n}) and "))
                .collect::<String>()
        ),
    ] {
        assert_eq!(access_stated_by(description), "error", "{description}");
    }
}

const PIECES: &str = "Requires |Roles:|ROLE_A|a:b:c|B_C|policy |role |scope | or | and |one of |all of |, |(|)|. |:|\n|\n- |\n\n|`|**|<b>|<|hasRole('A')|@PreAuthorize(\"|!|é|이|\\| ";

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    /// No text panics the parser, and none that names a role leaves its operation public.
    #[test]
    fn a_named_role_is_enforced_or_refused(
        before in prop::collection::vec(prop::sample::select(PIECES.split('|').collect::<Vec<_>>()), 0..8),
        after in prop::collection::vec(prop::sample::select(PIECES.split('|').collect::<Vec<_>>()), 0..8),
    ) {
        let access = access_stated_by(&format!("{} ROLE_MARK {}", before.concat(), after.concat()));
        // After "scope" or "policy", the name is of that kind.
        let grants = ["role:MARK", "permission:ROLE_MARK", "policy:ROLE_MARK"];
        let is_enforced = grants.iter().any(|grant| access.to_string().contains(grant));
        prop_assert!(access == "error" || is_enforced, "{access}");
    }
}
