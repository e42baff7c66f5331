use sestina::testing::{Value, json};

use crate::products::listed;
use crate::products::with;
use crate::{ADMIN_PASSWORD, TestShop, text};

pub const ENTRIES: &str = "/audit/api/v1/entries";

impl TestShop {
    /// The named fields of each entry that matches, the oldest first.
    async fn entries(&self, query: &str, fields: &[&str]) -> Value {
        let page = self
            .as_role("AUDITOR")
            .get(format!("{ENTRIES}?sort=createdAt&size=200&{query}"))
            .await
            .assert_status(200)
            .json();
        page["items"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| {
                fields
                    .iter()
                    .map(|field| entry[field].clone())
                    .collect::<Value>()
            })
            .collect()
    }
}

/// The changes of a creation.
fn as_new(fields: &Value) -> Value {
    let change =
        |(name, value): (&String, &Value)| (name.clone(), json!({"old": null, "new": value}));
    Value::Object(fields.as_object().unwrap().iter().map(change).collect())
}

#[tokio::test]
async fn renaming_a_product_records_its_old_and_new_name_and_a_refused_rename_does_not() {
    let shop = TestShop::start().await;
    let listing = shop.listing("Kettle").await;
    let url = shop.product(listing.clone()).await;
    let admin = shop.with_token(&shop.token("admin", ADMIN_PASSWORD).await);
    let ann = shop.account("ann", &[]).await.client;
    admin
        .patch(&url)
        .json(&json!({"name": "Pot", "published": true}))
        .await
        .assert_status(200);
    admin
        .patch(&url)
        .json(&json!({"name": "Pan", "version": 1}))
        .await
        .assert_status(409);
    ann.patch(&url)
        .json(&json!({"name": "Mine"}))
        .await
        .assert_status(403);

    let query = format!("resourceId={}", url.rsplit('/').next().unwrap());
    let stored = with(&listing, json!({"owner": "test-admin", "takenDown": false}));
    let expected = json!([
        ["CREATE", "Product", "test-admin", "SUCCESS", null, as_new(&stored)],
        ["UPDATE", "Product", "admin", "SUCCESS", null, {"name": {"old": "Kettle", "new": "Pot"}}],
        ["UPDATE", "Product", "admin", "REFUSED", "PRODUCT_STALE", {}],
        ["UPDATE", "Product", "ann", "REFUSED", "FORBIDDEN", {}],
    ]);
    assert_eq!(
        shop.entries(
            &query,
            &["action", "entity", "username", "status", "error", "changes"]
        )
        .await,
        expected
    );
}

#[tokio::test]
async fn a_move_that_is_rolled_back_leaves_no_change() {
    let shop = TestShop::start().await;
    let id = shop
        .create("/catalog/api/v1/categories", json!({"name": "a"}))
        .await;
    let under_itself = json!({"name": "b", "parentId": id});
    shop.as_admin()
        .put(format!("/catalog/api/v1/categories/{id}"))
        .json(&under_itself)
        .await
        .assert_status(400);
    assert_eq!(
        shop.entries("action=UPDATE", &["error", "changes"]).await,
        json!([["CATEGORY_CYCLE", {}]])
    );
}

#[tokio::test]
async fn the_life_of_an_account_is_recorded() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &["seller"]).await;
    shop.login("ann", "s3cret guess").await;
    shop.login("s3cret in the wrong field", "ann").await;
    let change = json!({"currentPassword": crate::PASSWORD, "newPassword": "another s3cret"});
    ann.client
        .post("/auth/api/v1/password")
        .json(&change)
        .await
        .assert_status(204);
    shop.as_admin()
        .patch(&ann.url)
        .json(&json!({"status": "BLOCKED"}))
        .await;
    let profile = json!({
        "username": "ann",
        "email": "ann@example.com",
        "firstName": "First",
        "lastName": "Last",
        "status": "ACTIVE",
    });
    let expected = json!([
        ["REGISTER", "SUCCESS", as_new(&profile)],
        ["GRANT", "SUCCESS", {"role": {"old": null, "new": "ROLE_SELLER"}}],
        ["LOGIN", "SUCCESS", {}],
        ["LOGIN", "REFUSED", {}],
        ["CHANGE_PASSWORD", "SUCCESS", {}],
        ["UPDATE", "SUCCESS", {"status": {"old": "ACTIVE", "new": "BLOCKED"}}],
    ]);
    assert_eq!(
        shop.entries(
            &format!("resourceId={}&entity=User", ann.id),
            &["action", "status", "changes"]
        )
        .await,
        expected
    );
    assert_eq!(
        shop.entries("status=REFUSED&action=LOGIN", &["username"])
            .await,
        json!([["ann"], [null]])
    );
}

#[tokio::test]
async fn entries_are_searched_and_paged_and_reading_them_leaves_none() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    let mut brands = Vec::new();
    for name in ["a", "b", "c"] {
        brands.push(
            shop.create("/catalog/api/v1/brands", json!({"name": name}))
                .await,
        );
    }
    let [a, b, c] = &brands[..] else {
        unreachable!()
    };
    let some = format!("resourceIds={a}&resourceIds={b}&resourceIds={c}&excludedResourceIds={b}");
    assert_eq!(
        shop.entries(&some, &["resourceId"]).await,
        json!([[a], [c]])
    );
    assert_eq!(
        shop.entries("excludedActions=CREATE", &["action"]).await,
        json!([])
    );

    let first = admin.get(format!("{ENTRIES}?size=2")).await.json();
    assert_eq!(
        listed(
            &admin,
            &format!("{ENTRIES}?cursor={}", text(&first["nextCursor"])),
            "resourceId"
        )
        .await,
        brands[..1]
    );
    let middle = text(&first["items"][1]["createdAt"]).replace('+', "%2B");
    let url = format!("{ENTRIES}/{}", text(&first["items"][1]["id"]));
    assert_eq!(
        listed(
            &admin,
            &format!("{ENTRIES}?from={middle}&to={middle}&username=test-admin"),
            "resourceId"
        )
        .await,
        brands[1..2]
    );
    assert_eq!(admin.get(&url).await.json(), first["items"][1]);
    for request in [admin.put(&url), admin.delete(&url), admin.post(ENTRIES)] {
        request.await.assert_status(405);
    }
    assert_eq!(admin.get(ENTRIES).await.json()["totalCount"], 3);
}
