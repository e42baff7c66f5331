use sestina::testing::{TestClient, Value, json};

use crate::TestShop;

pub const PRODUCTS: &str = "/catalog/api/v1/products";
const NO_SUCH_ID: &str = "0193a5c2-7b1e-7d40-8f3a-5c2e9b7d1a64";

impl TestShop {
    /// A published product's body, with a new brand and a new category of the same name.
    pub async fn listing(&self, name: &str) -> Value {
        let brand = self
            .create("/catalog/api/v1/brands", json!({"name": name}))
            .await;
        let category = self
            .create("/catalog/api/v1/categories", json!({"name": name}))
            .await;
        json!({"name": name, "brandId": brand, "categoryId": category, "published": true})
    }

    pub async fn product(&self, body: Value) -> String {
        format!("{PRODUCTS}/{}", self.create(PRODUCTS, body).await)
    }
}

pub fn with(body: &Value, changes: Value) -> Value {
    let mut body = body.clone();
    body.as_object_mut()
        .unwrap()
        .extend(changes.as_object().unwrap().clone());
    body
}

pub async fn listed(client: &TestClient, url: &str, field: &str) -> Vec<String> {
    let page = client.get(url).await.assert_status(200).json();
    page["items"]
        .as_array()
        .unwrap()
        .iter()
        .map(|item| item[field].as_str().unwrap().to_owned())
        .collect()
}

#[tokio::test]
async fn products_are_searched_by_text_brand_and_category() {
    let shop = TestShop::start().await;
    let cake = shop.listing("Éclair").await;
    let pot = shop.listing("pot").await;
    let mixed = with(
        &pot,
        json!({"name": "Tin", "description": "100% for éclairs", "brandId": cake["brandId"]}),
    );
    for body in [&cake, &pot, &mixed] {
        shop.product(body.clone()).await;
    }
    let brand = cake["brandId"].as_str().unwrap();
    let category = pot["categoryId"].as_str().unwrap();
    for (query, expected) in [
        ("q=+&brandId=".to_owned(), &["pot", "Tin", "Éclair"][..]),
        ("q=%C3%89CLAIR+".to_owned(), &["Tin", "Éclair"]),
        ("q=%25".to_owned(), &["Tin"]),
        ("q=p_t".to_owned(), &[]),
        (
            format!("brandId={brand}&sort=createdAt"),
            &["Éclair", "Tin"],
        ),
        (format!("brandId={brand}&categoryId={category}"), &["Tin"]),
        ("sort=createdAt,DESC&size=2".to_owned(), &["Tin", "pot"]),
    ] {
        assert_eq!(
            listed(&shop.anonymous(), &format!("{PRODUCTS}?{query}"), "name").await,
            expected,
            "{query}"
        );
    }
    for (query, name) in [
        ("sort=brandId", "sort"),
        ("size=201", "size"),
        ("cursor=x", "cursor"),
        ("q=%00", "q"),
    ] {
        let details = shop
            .anonymous()
            .get(format!("{PRODUCTS}?{query}"))
            .await
            .assert_status(400)
            .json()["details"]
            .take();
        assert_eq!(Vec::from_iter(details.as_object().unwrap().keys()), [name]);
    }
}

#[tokio::test]
async fn only_editors_see_what_is_not_published() {
    let shop = TestShop::start().await;
    let url = shop
        .product(with(
            &shop.listing("Draft").await,
            json!({"published": false}),
        ))
        .await;
    let sku = shop
        .create(&format!("{url}/skus"), json!({"code": "A", "price": "1"}))
        .await;
    for (client, sees) in [
        (shop.anonymous(), false),
        (shop.as_role("USER"), false),
        (shop.as_permitted("catalog:brand:write"), false),
        (shop.as_permitted("catalog:product:write"), true),
        (shop.as_role("CATALOG_EDITOR"), true),
        (shop.as_admin(), true),
    ] {
        assert_eq!(
            client.get(PRODUCTS).await.json()["totalCount"],
            u8::from(sees)
        );
        for url in [
            url.clone(),
            format!("{url}/skus"),
            format!("{url}/skus/{sku}"),
        ] {
            client
                .get(url)
                .await
                .assert_status(if sees { 200 } else { 404 });
        }
    }
}

#[tokio::test]
async fn the_detail_holds_the_brand_the_category_and_the_skus() {
    let shop = TestShop::start().await;
    let url = shop.product(shop.listing("Kettle").await).await;
    for code in ["b", "A"] {
        shop.create(
            &format!("{url}/skus"),
            json!({"code": code, "price": "24.90"}),
        )
        .await;
    }
    let detail = shop.anonymous().get(&url).await.assert_status(200).json();
    assert_eq!(
        [&detail["brand"]["id"], &detail["category"]["id"]],
        [&detail["brandId"], &detail["categoryId"]]
    );
    assert_eq!(
        detail["skus"],
        shop.anonymous().get(format!("{url}/skus")).await.json()["items"]
    );
    assert_eq!(
        [&detail["skus"][0]["code"], &detail["skus"][1]["price"]],
        ["A", "24.90"]
    );
}

#[tokio::test]
async fn put_replaces_and_patch_changes_only_what_is_given() {
    let shop = TestShop::start().await;
    let listing = shop.listing("Kettle").await;
    let url = shop
        .product(with(&listing, json!({"description": "Steel"})))
        .await;
    let admin = shop.as_admin();
    for (request, body, expected) in [
        (
            admin.patch(&url),
            json!({"name": " Pot "}),
            json!(["Pot", "Steel", 2]),
        ),
        (admin.patch(&url), json!({}), json!(["Pot", "Steel", 2])),
        (
            admin.patch(&url),
            json!({"description": null, "version": 2}),
            json!(["Pot", null, 3]),
        ),
        (
            admin.put(&url),
            with(&listing, json!({"description": "Iron"})),
            json!(["Kettle", "Iron", 4]),
        ),
        (admin.put(&url), listing.clone(), json!(["Kettle", null, 5])),
    ] {
        let product = request.json(&body).await.assert_status(200).json();
        assert_eq!(
            json!([product["name"], product["description"], product["version"]]),
            expected
        );
    }
    for (changes, status, code) in [
        (json!({"version": 4}), 409, "PRODUCT_STALE"),
        (json!({"brandId": NO_SUCH_ID}), 400, "BRAND_NOT_FOUND"),
        (json!({"categoryId": NO_SUCH_ID}), 400, "CATEGORY_NOT_FOUND"),
        (json!({"name": null}), 400, "VALIDATION_ERROR"),
        (json!({"description": "a\0b"}), 400, "VALIDATION_ERROR"),
    ] {
        admin
            .patch(&url)
            .json(&changes)
            .await
            .assert_error(status, code);
        admin
            .put(&url)
            .json(&with(&listing, changes))
            .await
            .assert_error(status, code);
    }
    admin
        .post(PRODUCTS)
        .json(&with(&listing, json!({"brandId": NO_SUCH_ID})))
        .await
        .assert_error(400, "BRAND_NOT_FOUND");
    assert_eq!(admin.get(&url).await.json()["version"], 5);
}

#[tokio::test]
async fn a_deleted_product_stays_stored_and_holds_on_to_nothing() {
    let shop = TestShop::start().await;
    let admin = shop.as_admin();
    let listing = shop.listing("Kettle").await;
    let url = shop.product(listing.clone()).await;
    let sku = json!({"code": "K1", "price": "1"});
    shop.create(&format!("{url}/skus"), sku.clone()).await;
    let brand = format!(
        "/catalog/api/v1/brands/{}",
        listing["brandId"].as_str().unwrap()
    );
    let category = format!(
        "/catalog/api/v1/categories/{}",
        listing["categoryId"].as_str().unwrap()
    );
    admin.delete(&brand).await.assert_error(409, "BRAND_IN_USE");
    admin
        .delete(&category)
        .await
        .assert_error(409, "CATEGORY_IN_USE");

    admin.delete(&url).await.assert_status(204);
    let add_sku = admin.post(format!("{url}/skus")).json(&sku);
    for request in [
        admin.get(&url),
        admin.put(&url).json(&listing),
        admin.delete(&url),
        add_sku,
    ] {
        request.await.assert_error(404, "PRODUCT_NOT_FOUND");
    }
    assert_eq!(admin.get(PRODUCTS).await.json()["totalCount"], 0);
    for url in [brand, category] {
        admin.delete(url).await.assert_status(204);
    }
    shop.create(
        &format!("{}/skus", shop.product(shop.listing("Kettle").await).await),
        sku,
    )
    .await;
    assert_eq!(
        shop.db
            .repo::<shop::tables::ProductRow>()
            .all()
            .with_deleted()
            .count()
            .await
            .unwrap(),
        2
    );
}
