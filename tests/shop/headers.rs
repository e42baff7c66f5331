use std::io::Read;

use sestina::testing::json;

use crate::products::{PRODUCTS, with};
use crate::{ADMIN_PASSWORD, TestShop};

#[tokio::test]
async fn no_cache_may_keep_a_token() {
    let shop = TestShop::start().await;
    let login = shop.login("admin", ADMIN_PASSWORD).await;
    let body = json!({"refreshToken": login.json()["refreshToken"]});
    let refresh = shop
        .anonymous()
        .post("/auth/api/v1/refresh")
        .json(&body)
        .await;
    for answer in [login, refresh] {
        assert_eq!(
            answer.assert_status(200).header("cache-control"),
            Some("no-store")
        );
    }
}

#[tokio::test]
async fn a_large_page_comes_as_gzip_and_may_be_without_its_count() {
    let shop = TestShop::start().await;
    let listing = with(
        &shop.listing("Kettle").await,
        json!({"description": "Steel. ".repeat(200)}),
    );
    for _ in 0..3 {
        shop.product(listing.clone()).await;
    }
    let url = format!("{PRODUCTS}?size=2");
    let plain = shop.anonymous().get(&url).await;
    let compressed = shop
        .anonymous()
        .get(&url)
        .header("accept-encoding", "gzip")
        .await;
    assert_eq!(compressed.header("content-encoding"), Some("gzip"));
    let mut text = String::new();
    flate2::read::GzDecoder::new(compressed.bytes())
        .read_to_string(&mut text)
        .unwrap();
    assert_eq!(text, plain.text());

    let before = shop.db.statement_count();
    let uncounted = shop
        .anonymous()
        .get(format!("{url}&count=false"))
        .await
        .json();
    assert_eq!(shop.db.statement_count() - before, 1);
    assert_eq!(uncounted.get("totalCount"), None);
    assert_eq!(with(&uncounted, json!({"totalCount": 3})), plain.json());
}
