use sestina::testing::{TestApp, json};

use crate::products::listed;
use crate::{ADMIN_PASSWORD, TestShop, USERS, text};

pub const ROLES: &str = "/iam/api/v1/roles";
pub const PERMISSIONS: &str = "/iam/api/v1/permissions";
pub const ORGANIZATIONS: &str = "/iam/api/v1/organizations";
const CHECK: &str = "/iam/api/v1/authz/check";

impl TestShop {
    async fn role(&self, name: &str, permissions: &[&str]) -> String {
        let url = format!(
            "{ROLES}/{}",
            self.create(ROLES, json!({"name": name})).await
        );
        for permission in permissions {
            self.as_admin()
                .put(format!("{url}/permissions/{permission}"))
                .await
                .assert_status(204);
        }
        url
    }
}

#[tokio::test]
async fn what_the_contracts_name_is_registered_and_stays() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    let roles = [
        "ADMIN",
        "AUDITOR",
        "CATALOG_EDITOR",
        "INTERNAL",
        "SELLER",
        "STOCK_KEEPER",
        "USER",
    ]
    .map(|name| format!("ROLE_{name}"));
    assert_eq!(listed(&admin, ROLES, "name").await, roles);
    assert_eq!(
        listed(&admin, &format!("{PERMISSIONS}?size=2"), "name").await,
        ["audit:entry:read", "catalog:brand:write"]
    );
    for (collection, code) in [(ROLES, "ROLE_IN_USE"), (PERMISSIONS, "PERMISSION_IN_USE")] {
        let url = format!("{collection}/{}", listed(&admin, collection, "id").await[0]);
        admin.delete(&url).await.assert_error(409, code);
        assert_eq!(
            admin
                .put(&url)
                .json(&json!({"description": "Told"}))
                .await
                .json()["description"],
            "Told"
        );
    }
}

#[tokio::test]
async fn a_change_reaches_a_token_already_issued_on_every_instance() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    let ann = shop.account("ann", &["AUDITOR"]).await;
    let other_instance = TestApp::new(shop.shop.app(&sestina::Settings::from_values(&[])).unwrap())
        .with_token(&shop.token("ann", crate::PASSWORD).await);
    let role = format!("{}/roles/ROLE_AUDITOR", ann.url);
    for (change, status) in [
        (admin.get(&ann.url), 200),
        (admin.delete(&role), 403),
        (admin.put(&role), 200),
        (
            admin.patch(&ann.url).json(&json!({"status": "BLOCKED"})),
            401,
        ),
        (
            admin.patch(&ann.url).json(&json!({"status": "ACTIVE"})),
            401,
        ),
    ] {
        assert!(change.await.status().is_success());
        for client in [&ann.client, &other_instance] {
            client
                .get("/audit/api/v1/entries")
                .await
                .assert_status(status);
        }
    }
}

#[tokio::test]
async fn a_role_gives_all_that_it_includes() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    let permission = shop
        .create(PERMISSIONS, json!({"name": "desk:bell:ring"}))
        .await;
    let head = shop.role("head", &[]).await;
    let lead = shop.role("lead", &[]).await;
    let clerk = shop
        .role("clerk", &["desk:bell:ring", "catalog:brand:write"])
        .await;
    for (role, included) in [(&head, "lead"), (&lead, "clerk")] {
        admin
            .put(format!("{role}/includes/{included}"))
            .await
            .assert_status(204);
    }
    for (included, status, code) in [
        ("head", 400, "ROLE_CYCLE"),
        ("clerk", 400, "ROLE_CYCLE"),
        ("admin", 400, "ROLE_RESERVED"),
        ("x", 404, "ROLE_NOT_FOUND"),
    ] {
        admin
            .put(format!("{clerk}/includes/{included}"))
            .await
            .assert_error(status, code);
    }
    let ann = shop.account("ann", &["head"]).await;
    let entitlements = shop
        .as_role("INTERNAL")
        .get(format!("/iam/internal/v1/entitlements/{}", ann.id))
        .await
        .json();
    let expected = json!([
        ["ROLE_CLERK", "ROLE_HEAD", "ROLE_LEAD", "ROLE_USER"],
        ["catalog:brand:write", "desk:bell:ring"]
    ]);
    assert_eq!(
        json!([entitlements["roles"], entitlements["permissions"]]),
        expected
    );
    ann.client
        .post("/catalog/api/v1/brands")
        .json(&json!({"name": "Acme"}))
        .await
        .assert_status(201);

    let allowed = async |question| {
        ann.client
            .post(CHECK)
            .json(&question)
            .await
            .assert_status(200)
            .json()["allowed"]
            == true
    };
    admin
        .delete(format!("{PERMISSIONS}/{permission}"))
        .await
        .assert_status(204);
    assert!(
        allowed(json!({"role": "clerk"})).await
            && !allowed(json!({"role": "clerk", "permission": "desk:bell:ring"})).await
    );
    admin.delete(&lead).await.assert_status(204);
    assert!(!allowed(json!({"permission": "catalog:brand:write"})).await);

    let about_ann = json!({"userId": ann.id, "role": "head"});
    assert_eq!(
        admin.post(CHECK).json(&about_ann).await.json()["allowed"],
        true
    );
    shop.as_user("bo")
        .post(CHECK)
        .json(&about_ann)
        .await
        .assert_error(403, "FORBIDDEN");
    ann.client
        .post(CHECK)
        .json(&json!({}))
        .await
        .assert_error(400, "VALIDATION_ERROR");
}

#[tokio::test]
async fn nobody_gives_or_takes_what_they_do_not_hold() {
    let shop = TestShop::start().await;
    let own_role = shop
        .role("manager", &["iam:user:write", "iam:role:write"])
        .await;
    let other_role = shop.role("clerk", &["catalog:brand:write"]).await;
    let manager = shop.account("bo", &["manager"]).await;
    let ann = shop.account("ann", &[]).await;
    let clerk = shop.account("cy", &["clerk"]).await;
    let client = &manager.client;
    let north = shop.create(ORGANIZATIONS, json!({"name": "North"})).await;
    for request in [
        client.put(format!("{}/roles/ADMIN", manager.url)),
        client.put(format!("{}/roles/clerk", ann.url)),
        client.delete(format!("{}/roles/clerk", clerk.url)),
        client.put(format!("{own_role}/permissions/catalog:brand:write")),
        client.delete(format!("{other_role}/permissions/catalog:brand:write")),
        client.put(format!("{own_role}/includes/clerk")),
        client.delete(&other_role),
        client.patch(&clerk.url).json(&json!({"status": "BLOCKED"})),
        client
            .patch(&manager.url)
            .json(&json!({"organizationId": north})),
        shop.as_admin().put(format!("{}/roles/INTERNAL", ann.url)),
    ] {
        request.await.assert_error(403, "FORBIDDEN");
    }
    shop.as_admin()
        .patch(&manager.url)
        .json(&json!({"organizationId": north}))
        .await
        .assert_status(200);
    client
        .put(format!("{}/roles/manager", ann.url))
        .await
        .assert_status(204);
    client
        .patch(&ann.url)
        .json(&json!({"organizationId": north}))
        .await
        .assert_status(200);
    assert_eq!(
        listed(
            &shop.as_admin(),
            &format!("{USERS}?organizationId={north}&status=ACTIVE"),
            "username"
        )
        .await,
        ["ann", "bo"]
    );
    shop.as_admin()
        .delete(format!("{ORGANIZATIONS}/{north}"))
        .await
        .assert_error(409, "ORGANIZATION_IN_USE");
    shop.as_admin()
        .patch(&ann.url)
        .json(&json!({"organizationId": ann.id}))
        .await
        .assert_error(400, "ORGANIZATION_NOT_FOUND");
}

#[tokio::test(flavor = "multi_thread")]
async fn the_last_admin_stays_also_in_a_race() {
    let shop = TestShop::start().await;
    let me = shop
        .with_token(&shop.token("admin", ADMIN_PASSWORD).await)
        .get(format!("{USERS}/me"))
        .await
        .json();
    let admin = shop.as_admin();
    let first = format!("{USERS}/{}", text(&me["id"]));
    let set = |url: &str, status| admin.patch(url).json(&json!({"status": status}));
    for request in [
        admin.delete(format!("{first}/roles/admin")),
        set(&first, "BLOCKED"),
        set(&first, "INACTIVE"),
    ] {
        request.await.assert_error(409, "LAST_ADMIN");
    }
    let second = shop.account("ann", &[]).await.url;
    for _ in 0..8 {
        admin
            .put(format!("{second}/roles/admin"))
            .await
            .assert_status(204);
        set(&first, "ACTIVE").await.assert_status(200);
        let (demoted, blocked) = tokio::join!(
            admin.delete(format!("{second}/roles/admin")).into_future(),
            set(&first, "BLOCKED").into_future()
        );
        assert!(
            [(204, 409), (409, 200)]
                .contains(&(demoted.status().as_u16(), blocked.status().as_u16()))
        );
    }
}

#[tokio::test]
async fn a_status_is_changed_only_by_someone_who_holds_the_users_membership_and_every_role() {
    let shop = TestShop::start().await;
    let role = shop
        .create("/iam/api/v1/roles", json!({"name": "manager"}))
        .await;
    shop.as_admin()
        .put(format!(
            "/iam/api/v1/roles/{role}/permissions/iam:user:write"
        ))
        .await
        .assert_status(204);
    let manager = shop.account("manager", &["MANAGER"]).await;
    let ann = shop.account("ann", &[]).await;
    let north = json!({"organizationId": shop.create("/iam/api/v1/organizations", json!({"name": "North"})).await});
    let block = async || {
        manager
            .client
            .patch(&ann.url)
            .json(&json!({"status": "BLOCKED"}))
            .await
    };

    shop.as_admin()
        .patch(&ann.url)
        .json(&north)
        .await
        .assert_status(200);
    block().await.assert_error(403, "FORBIDDEN");
    manager
        .client
        .put(format!("{}/roles/MANAGER", ann.url))
        .await
        .assert_error(403, "FORBIDDEN");
    shop.as_admin()
        .patch(&manager.url)
        .json(&north)
        .await
        .assert_status(200);
    block().await.assert_status(200);
    shop.as_admin()
        .delete(format!("{}/roles/USER", manager.url))
        .await
        .assert_status(204);
    block().await.assert_error(403, "FORBIDDEN");
}

#[tokio::test]
async fn a_role_can_be_granted_by_its_stored_name_and_its_entries_name_it() {
    let shop = TestShop::start().await;
    for name in ["ROLE_".to_owned(), "x".repeat(60)] {
        shop.as_admin()
            .post("/iam/api/v1/roles")
            .json(&json!({"name": name}))
            .await
            .assert_status(400);
    }
    let id = shop
        .create("/iam/api/v1/roles", json!({"name": "x".repeat(59)}))
        .await;
    let name = format!("ROLE_{}", "X".repeat(59));
    shop.account("ann", &[&name]).await;
    shop.as_admin()
        .delete(format!("/iam/api/v1/roles/{id}"))
        .await
        .assert_status(204);
    let entries = shop
        .as_admin()
        .get(format!("/audit/api/v1/entries?resourceId={id}"))
        .await
        .json();
    assert_eq!(
        entries["items"][0]["changes"],
        json!({"name": {"old": name, "new": null}})
    );
}

#[tokio::test]
async fn a_body_that_is_held_back_does_not_outlast_a_block() {
    use tokio::io::AsyncWriteExt;

    let shop = TestShop::start().await;
    let ann = shop.account("ann", &["ADMIN"]).await;
    let (mut sender, body) = tokio::io::duplex(1);
    let request = ann.client.patch(&ann.url).body(
        "application/json",
        sestina::poem::Body::from_async_read(body),
    );
    let meanwhile = async {
        // More than the pipe holds, so this returns only once she is admitted and the body is being
        // read.
        sender.write_all(br#"{"status":"#).await.unwrap();
        shop.as_admin()
            .patch(&ann.url)
            .json(&json!({"status": "BLOCKED"}))
            .await
            .assert_status(200);
        tokio::time::sleep(std::time::Duration::from_millis(1100)).await;
        sender.write_all(br#""ACTIVE"}"#).await.unwrap();
        drop(sender);
    };
    tokio::join!(request.into_future(), meanwhile)
        .0
        .assert_error(401, "UNAUTHORIZED");
}
