//! Edits that must not get lost: to another editor, to a typing mistake, or from the audit trail.

use sestina::testing::{TestResponse, Value, json};
use sestina_data::{Decimal, Uuid};
use shop::tables::{NewSkuRow, SkuRow};

use crate::TestShop;
use crate::audit::ENTRIES;
use crate::products::with;

const BRANDS: &str = "/catalog/api/v1/brands";

fn etag(response: &TestResponse) -> String {
    response
        .assert_status(200)
        .header("etag")
        .unwrap()
        .to_owned()
}

impl TestShop {
    /// The URL of a brand, a product and a SKU, each with a body for its PUT.
    async fn one_of_each(&self) -> [(String, Value); 3] {
        let brand = json!({"name": "Acme"});
        let brand_id = self.create(BRANDS, brand.clone()).await;
        let listing = self.listing("Kettle").await;
        let product = self.product(listing.clone()).await;
        let sku = json!({"code": "K", "price": "1"});
        let sku_id = self.create(&format!("{product}/skus"), sku.clone()).await;
        [
            (format!("{BRANDS}/{brand_id}"), brand),
            (format!("{product}/skus/{sku_id}"), sku),
            (product, listing),
        ]
    }
}

#[tokio::test(flavor = "multi_thread")]
async fn of_two_editors_with_one_etag_one_wins_and_the_other_gets_412() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    for (url, body) in shop.one_of_each().await {
        for _ in 0..10 {
            let seen = etag(&admin.get(&url).await);
            let edit = || {
                tokio::spawn(
                    admin
                        .put(&url)
                        .header("if-match", &seen)
                        .json(&body)
                        .into_future(),
                )
            };
            let editors = [edit(), edit()];
            let mut statuses = Vec::new();
            for editor in editors {
                statuses.push(editor.await.unwrap().status().as_u16());
            }
            statuses.sort();
            assert_eq!(statuses, [200, 412], "{url}");
        }
    }
}

#[tokio::test]
async fn a_stale_if_match_changes_nothing_and_a_request_without_one_applies() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    for (url, body) in shop.one_of_each().await {
        let stale = etag(&admin.get(&url).await);
        let current = etag(&admin.put(&url).json(&body).await);
        let before = admin.get(&url).await.json();

        for wrong in [stale.as_str(), &format!("W/{current}"), "nonsense"] {
            let put = admin.put(&url).header("if-match", wrong).json(&body).await;
            put.assert_error(412, "PRECONDITION_FAILED");
            admin
                .delete(&url)
                .header("if-match", wrong)
                .await
                .assert_status(412);
        }
        assert_eq!(admin.get(&url).await.json(), before);

        let either = format!("{stale}, {current}");
        admin
            .delete(&url)
            .header("if-match", &either)
            .await
            .assert_status(204);
        admin
            .delete(&url)
            .header("if-match", &current)
            .await
            .assert_status(404);
    }
}

#[tokio::test]
async fn a_read_gets_304_until_anything_in_its_answer_changes() {
    let shop = TestShop::start().await;
    let [_, (sku, _), (product, _)] = shop.one_of_each().await;
    let seen = etag(&shop.anonymous().get(&product).await);
    let again = || {
        shop.anonymous()
            .get(&product)
            .header("if-none-match", &seen)
    };

    let unchanged = again().await;
    assert_eq!(unchanged.assert_status(304).bytes(), b"");
    assert_eq!(unchanged.header("etag"), Some(seen.as_str()));

    let dearer = json!({"code": "K", "price": "2"});
    shop.as_admin()
        .put(&sku)
        .json(&dearer)
        .await
        .assert_status(200);
    assert_eq!(
        again().await.assert_status(200).json()["skus"][0]["price"],
        "2"
    );

    // The product's own row is still the one that was seen.
    let patch = shop.as_admin().patch(&product).header("if-match", &seen);
    patch.json(&json!({"name": "Pot"})).await.assert_status(200);
}

#[tokio::test]
async fn a_mistyped_field_is_named_and_an_answer_may_be_sent_back() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    let product = shop.product(shop.listing("Kettle").await).await;
    let user = shop.account("ann", &[]).await.url;

    for (url, field) in [
        (&product, "publised"),
        (&user, "staus"),
        (&user, "password"),
    ] {
        let read = admin.get(url).await.json();
        let refused = admin
            .patch(url)
            .json(&with(&read, json!({field: "x"})))
            .await;
        let details = refused.assert_error(400, "VALIDATION_ERROR").json()["details"].clone();
        assert_eq!(Vec::from_iter(details.as_object().unwrap().keys()), [field]);
        admin.patch(url).json(&read).await.assert_status(200);
    }
}

#[tokio::test]
async fn the_entries_of_a_create_and_of_a_delete_hold_the_fields() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    for (url, body) in shop.one_of_each().await {
        admin.delete(&url).await.assert_status(204);
        let search = format!("{ENTRIES}?resourceId={}", url.rsplit('/').next().unwrap());
        let entries = admin.get(search).await.json();
        let [deleted, created] = [0, 1].map(|index| &entries["items"][index]["changes"]);
        for (field, value) in body.as_object().unwrap() {
            assert_eq!(
                created[field],
                json!({"old": null, "new": value}),
                "{created}"
            );
            assert_eq!(
                deleted[field],
                json!({"old": value, "new": null}),
                "{deleted}"
            );
        }
    }

    shop.account("ann", &[]).await;
    let registered = admin.get(format!("{ENTRIES}?action=REGISTER")).await.json();
    let fields = registered["items"][0]["changes"]
        .as_object()
        .unwrap()
        .keys();
    assert_eq!(
        Vec::from_iter(fields),
        ["email", "firstName", "lastName", "status", "username"]
    );
}

#[tokio::test]
async fn a_product_has_at_most_a_thousand_skus_and_one_that_has_more_keeps_them() {
    let shop = TestShop::start().await;
    let product = shop.product(shop.listing("Kettle").await).await;
    let skus = format!("{product}/skus");
    let product_id: Uuid = product.rsplit('/').next().unwrap().parse().unwrap();
    let store = async |numbers: std::ops::Range<u32>| {
        let new = |number| NewSkuRow {
            product_id,
            code: format!("{number:04}"),
            code_key: format!("{number:04}"),
            price: Decimal::ONE,
        };
        shop.db
            .repo::<SkuRow>()
            .insert_all(numbers.map(new))
            .await
            .unwrap();
    };
    let shown = async || {
        let detail = shop.anonymous().get(&product).await.json();
        (
            detail["skus"].as_array().unwrap().len(),
            detail["hasMoreSkus"] == true,
        )
    };

    store(0..999).await;
    shop.create(&skus, json!({"code": "last", "price": "1"}))
        .await;
    let refused = shop
        .as_admin()
        .post(&skus)
        .json(&json!({"code": "more", "price": "1"}))
        .await;
    refused.assert_error(409, "PRODUCT_FULL");
    assert_eq!(shown().await, (1000, false));

    store(1000..1500).await;
    assert_eq!(shown().await, (1000, true));
    assert_eq!(shop.anonymous().get(&skus).await.json()["totalCount"], 1500);
}
