//! Rule sentences. The table in `access-rules.json` is model-labelled.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};
use sestina_contract::AccessMode;
use sestina_table::Grant;

fn access_stated_by(description: &str) -> Value {
    let operation =
        json!({"description": description, "responses": {"204": {"description": "Done"}}});
    let Some(contract) = crate::load(
        &format!("paths:\n  /a:\n    get: {operation}"),
        AccessMode::Standard,
    )
    .contract
    else {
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
    let (a, b) = ("role:ADMIN", "role:EDITOR");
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
        "Requires hasAuthority('read').",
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

const PIECES: &str = "Requires |Roles:|ROLE_A|a:b:c|B_C|policy |role |scope | or | and |one of |all of |, |(|)|. |:|\n|\n- |\n\n|`|**|<b>|<|é|이|\\| ";

proptest! {
    #![proptest_config(Config { cases: 1500, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]

    /// No text panics the parser, and none that names a role leaves its operation public.
    #[test]
    fn a_named_role_is_enforced_or_refused(
        before in prop::collection::vec(prop::sample::select(PIECES.split('|').collect::<Vec<_>>()), 0..8),
        after in prop::collection::vec(prop::sample::select(PIECES.split('|').collect::<Vec<_>>()), 0..8),
    ) {
        let access = access_stated_by(&format!("{} ROLE_MARK {}", before.concat(), after.concat()));
        prop_assert!(access == "error" || access.to_string().contains("role:MARK"), "{access}");
    }
}
