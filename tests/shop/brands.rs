use sestina::testing::json;

use crate::{ADMIN_PASSWORD, TestShop};

const BRANDS: &str = "/catalog/api/v1/brands";

#[tokio::test]
async fn only_those_whom_the_description_names_may_add_a_brand() {
    let shop = TestShop::start().await;
    let shopper = shop.account("shopper", &[]).await;
    for (name, client, status) in [
        ("anonymous", shop.anonymous(), 401),
        ("new user", shopper.client, 403),
        (
            "admin",
            shop.with_token(&shop.token("admin", ADMIN_PASSWORD).await),
            201,
        ),
        ("editor", shop.as_role("CATALOG_EDITOR"), 201),
        (
            "brand writer",
            shop.as_permitted("catalog:brand:write"),
            201,
        ),
        (
            "category writer",
            shop.as_permitted("catalog:category:write"),
            403,
        ),
    ] {
        client
            .post(BRANDS)
            .json(&json!({"name": name}))
            .await
            .assert_status(status);
    }
    assert_eq!(shop.anonymous().get(BRANDS).await.json()["totalCount"], 3);
}

#[tokio::test]
async fn a_brand_is_read_renamed_and_deleted() {
    let shop = TestShop::start().await;
    let url = format!(
        "{BRANDS}/{}",
        shop.create(BRANDS, json!({"name": " Acme "})).await
    );
    assert_eq!(shop.anonymous().get(&url).await.json()["name"], "Acme");
    let rename = || {
        shop.as_admin()
            .put(&url)
            .json(&json!({"name": "'; DROP TABLE brands; --"}))
    };
    let renamed = rename().await.assert_status(200).json();
    assert_eq!(renamed["name"], "'; DROP TABLE brands; --");
    assert_eq!(shop.anonymous().get(&url).await.json(), renamed);

    shop.as_admin().delete(&url).await.assert_status(204);
    for request in [
        shop.anonymous().get(&url),
        rename(),
        shop.as_admin().delete(&url),
    ] {
        request.await.assert_error(404, "BRAND_NOT_FOUND");
    }
}

#[tokio::test]
async fn a_name_is_unique_in_any_letter_case() {
    let shop = TestShop::start().await;
    shop.create(BRANDS, json!({"name": "Éclair"})).await;
    let other = format!(
        "{BRANDS}/{}",
        shop.create(BRANDS, json!({"name": "Other"})).await
    );
    for request in [shop.as_admin().post(BRANDS), shop.as_admin().put(other)] {
        request
            .json(&json!({"name": "éCLAIR"}))
            .await
            .assert_error(400, "BRAND_EXISTS");
    }
}

#[tokio::test]
async fn brands_are_listed_by_name_a_page_at_a_time() {
    let shop = TestShop::start().await;
    for name in ["c", "B", "a"] {
        shop.create(BRANDS, json!({"name": name})).await;
    }
    let page = async |query| {
        let page = shop
            .anonymous()
            .get(format!("{BRANDS}?{query}"))
            .await
            .assert_status(200)
            .json();
        let names: String = page["items"]
            .as_array()
            .unwrap()
            .iter()
            .map(|brand| brand["name"].as_str().unwrap())
            .collect();
        json!([
            names,
            page["page"],
            page["size"],
            page["totalCount"],
            page["hasNext"]
        ])
    };
    assert_eq!(page("").await, json!(["aBc", 1, 10, 3, false]));
    assert_eq!(page("size=2").await, json!(["aB", 1, 2, 3, true]));
    assert_eq!(page("size=2&page=2").await, json!(["c", 2, 2, 3, false]));
    assert_eq!(
        page("size=200&page=2147483647").await,
        json!(["", i32::MAX, 200, 3, false])
    );
    let refused = shop
        .anonymous()
        .get(format!("{BRANDS}?page=0&size=201"))
        .await;
    assert_eq!(
        refused.json()["details"],
        json!({"page": "Page must be at least 1", "size": "Size must be at most 200"})
    );
}

#[tokio::test]
async fn without_its_database_the_shop_is_unavailable() {
    let shop = TestShop::start().await;
    shop.anonymous()
        .get("/health/ready")
        .await
        .assert_status(200);
    shop.db.close().await;
    for url in [BRANDS, "/health/ready"] {
        shop.anonymous()
            .get(url)
            .await
            .assert_error(503, "SERVICE_UNAVAILABLE");
    }
}
