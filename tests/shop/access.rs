use sestina::testing::json;

use crate::TestShop;
use crate::products::{PRODUCTS, listed, with};

#[tokio::test]
async fn every_operation_admits_only_whom_its_contract_names() {
    assert!(TestShop::start().await.assert_access_rules().await > 200);
}

#[tokio::test]
async fn a_seller_sees_and_edits_only_their_own_products() {
    let shop = TestShop::start().await;
    let owner = shop.account("owner", &["seller"]).await;
    let rival = shop.account("rival", &["ROLE_SELLER"]).await;
    let draft = with(&shop.listing("Kettle").await, json!({"published": false}));
    let url = format!(
        "{PRODUCTS}/{}",
        crate::text(
            &owner
                .client
                .post(PRODUCTS)
                .json(&draft)
                .await
                .assert_status(201)
                .json()["id"]
        )
    );
    let rename = json!({"name": "Pot"});
    let sku = json!({"code": "A", "price": "1"});

    assert_eq!(
        [
            listed(&owner.client, PRODUCTS, "name").await,
            listed(&rival.client, PRODUCTS, "name").await
        ],
        [vec!["Kettle"], vec![]]
    );
    for request in [
        rival.client.patch(&url).json(&rename),
        rival.client.post(format!("{url}/skus")).json(&sku),
        rival.client.delete(&url),
    ] {
        request.await.assert_error(403, "INSUFFICIENT_PERMISSIONS");
    }
    owner
        .client
        .patch(&url)
        .json(&rename)
        .await
        .assert_status(200);
    owner
        .client
        .post(format!("{url}/skus"))
        .json(&sku)
        .await
        .assert_status(201);

    shop.as_admin()
        .delete(format!("{}/roles/SELLER", owner.url))
        .await
        .assert_status(204);
    owner
        .client
        .patch(&url)
        .json(&rename)
        .await
        .assert_status(403);
}
