//! An accent may be a character of its own, or a part of its letter.

use sestina::testing::json;
use shop::tables::{BrandRow, NewBrandRow};

use crate::iam::ORGANIZATIONS;
use crate::products::{PRODUCTS, listed};
use crate::{TestShop, registration};

const BRANDS: &str = "/catalog/api/v1/brands";
const COMPOSED: &str = "Caf\u{E9}";
const DECOMPOSED: &str = "Cafe\u{301}";

#[tokio::test]
async fn both_forms_are_one_name() {
    let shop = TestShop::start().await;
    let skus = format!("{}/skus", shop.product(shop.listing("Kettle").await).await);
    for collection in [BRANDS, "/catalog/api/v1/categories", ORGANIZATIONS, &skus] {
        let body = |name| {
            if collection == skus {
                json!({"name": name, "code": name, "price": "1"})
            } else {
                json!({"name": name})
            }
        };
        shop.create(collection, body(DECOMPOSED)).await;
        let twin = shop.as_admin().post(collection).json(&body(COMPOSED)).await;
        assert!(
            twin.assert_status(400).json()["error"]
                .to_string()
                .contains("_EXISTS")
        );
    }
}

#[tokio::test]
async fn a_search_in_either_form_finds_both() {
    let shop = TestShop::start().await;
    let listing = shop.listing("Kettle").await;
    for name in [COMPOSED, DECOMPOSED] {
        shop.product(crate::products::with(&listing, json!({"name": name})))
            .await;
    }
    for text in ["CAF%C3%89", "cafe%CC%81"] {
        let found = listed(&shop.anonymous(), &format!("{PRODUCTS}?q={text}"), "name").await;
        assert_eq!(found.len(), 2, "{text}");
    }
}

#[tokio::test]
async fn a_password_works_in_either_form() {
    let shop = TestShop::start().await;
    let [composed, decomposed] = [COMPOSED, DECOMPOSED].map(|name| format!("s3cret of the {name}"));
    let body = registration("ann", "ann@example.com", &decomposed);
    shop.anonymous()
        .post("/auth/api/v1/register")
        .json(&body)
        .await
        .assert_status(201);
    shop.token("ann", &composed).await;
    shop.token("ann", &decomposed).await;
}

#[tokio::test]
async fn names_that_the_first_release_stored_stay_unique_and_can_be_saved_again() {
    let shop = TestShop::start().await;
    let stored = async |name: &str| {
        let new = NewBrandRow {
            name: name.to_owned(),
            name_key: name.to_lowercase(),
        };
        let row = shop.db.repo::<BrandRow>().insert(new).await.unwrap();
        (format!("{BRANDS}/{}", row.id), json!({"name": name}))
    };

    let first = stored(DECOMPOSED).await;
    let twin = shop
        .as_admin()
        .post(BRANDS)
        .json(&json!({"name": COMPOSED}))
        .await;
    twin.assert_error(400, "BRAND_EXISTS");

    for (url, body) in [first, stored(COMPOSED).await] {
        shop.as_admin()
            .put(url)
            .json(&body)
            .await
            .assert_status(200);
    }
}
