use sestina::testing::json;

use crate::TestShop;
use crate::products::listed;

async fn skus_of(shop: &TestShop, product: &str) -> String {
    format!("{}/skus", shop.product(shop.listing(product).await).await)
}

#[tokio::test]
async fn a_price_is_exact_and_sorts_as_a_number() {
    let shop = TestShop::start().await;
    let skus = skus_of(&shop, "Kettle").await;
    let prices = ["999999999999.9999", "100", "9.50", "0.0001", "0"];
    for price in prices {
        shop.create(&skus, json!({"code": price, "price": price}))
            .await;
    }
    let first = format!("{skus}?sort=price,desc&size=2");
    let cursor = shop.anonymous().get(&first).await.json()["nextCursor"].take();
    let rest = format!("{skus}?cursor={}", cursor.as_str().unwrap());
    assert_eq!(
        [
            listed(&shop.anonymous(), &first, "price").await,
            listed(&shop.anonymous(), &rest, "price").await
        ]
        .concat(),
        prices
    );
    let free = shop
        .as_admin()
        .post(&skus)
        .json(&json!({"code": "free", "price": "0.00"}))
        .await;
    assert_eq!(free.json()["price"], "0");
    for price in [json!("-1"), json!("1e3"), json!("0.00001"), json!(9.5)] {
        let refused = shop
            .as_admin()
            .post(&skus)
            .json(&json!({"code": "X", "price": price}))
            .await;
        assert!(refused.assert_status(400).json()["details"]["price"].is_string());
    }
}

#[tokio::test]
async fn a_code_is_unique_until_its_sku_is_deleted() {
    let shop = TestShop::start().await;
    let kettles = skus_of(&shop, "Kettle").await;
    let pots = skus_of(&shop, "Pot").await;
    let writer = shop.as_permitted("catalog:sku:write");
    let offer = |code| json!({"code": code, "price": "1.50"});
    let first = format!("{kettles}/{}", shop.create(&kettles, offer("A-1")).await);
    let second = format!("{pots}/{}", shop.create(&pots, offer("B-1")).await);
    for request in [writer.post(&pots), writer.put(&second)] {
        request
            .json(&offer("a-1"))
            .await
            .assert_error(400, "SKU_EXISTS");
    }
    writer.delete(&first).await.assert_status(204);
    writer.get(&first).await.assert_error(404, "SKU_NOT_FOUND");
    let renamed = writer
        .put(&second)
        .json(&offer("a-1"))
        .await
        .assert_status(200)
        .json();
    assert_eq!(
        (
            &renamed["code"],
            &shop.anonymous().get(&second).await.json()
        ),
        (&json!("a-1"), &renamed)
    );
}

#[tokio::test]
async fn a_sku_is_found_only_under_its_own_product() {
    let shop = TestShop::start().await;
    let kettles = skus_of(&shop, "Kettle").await;
    let pots = skus_of(&shop, "Pot").await;
    let admin = shop.as_admin();
    let offer = json!({"code": "A", "price": "1"});
    let elsewhere = format!("{pots}/{}", shop.create(&kettles, offer.clone()).await);
    for request in [
        admin.get(&elsewhere),
        admin.put(&elsewhere).json(&offer),
        admin.delete(&elsewhere),
    ] {
        request.await.assert_error(404, "SKU_NOT_FOUND");
    }
    shop.as_permitted("catalog:product:write")
        .post(&pots)
        .json(&offer)
        .await
        .assert_status(403);
}
