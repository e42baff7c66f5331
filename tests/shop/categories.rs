use sestina::testing::json;
use sestina::types::Uuid;

use crate::TestShop;

const CATEGORIES: &str = "/catalog/api/v1/categories";

#[tokio::test]
async fn a_name_is_unique_among_its_siblings_and_a_parent_must_exist() {
    let shop = TestShop::start().await;
    let kitchen = shop.create(CATEGORIES, json!({"name": "Kitchen"})).await;
    shop.create(CATEGORIES, json!({"name": "Kitchen", "parentId": kitchen}))
        .await;
    for (body, code) in [
        (
            json!({"name": "KITCHEN", "parentId": null}),
            "CATEGORY_EXISTS",
        ),
        (
            json!({"name": "KITCHEN", "parentId": kitchen}),
            "CATEGORY_EXISTS",
        ),
        (
            json!({"name": "Orphan", "parentId": Uuid::nil()}),
            "CATEGORY_NOT_FOUND",
        ),
    ] {
        shop.as_admin()
            .post(CATEGORIES)
            .json(&body)
            .await
            .assert_error(400, code);
    }
    assert_eq!(
        shop.anonymous().get(CATEGORIES).await.json()["totalCount"],
        2
    );
}

#[tokio::test]
async fn the_tree_never_gets_a_cycle_or_an_orphan() {
    let shop = TestShop::start().await;
    let top = shop.create(CATEGORIES, json!({"name": "Top"})).await;
    let middle = shop
        .create(CATEGORIES, json!({"name": "Middle", "parentId": top}))
        .await;
    let leaf = shop
        .create(CATEGORIES, json!({"name": "Leaf", "parentId": middle}))
        .await;
    let url = |id| format!("{CATEGORIES}/{id}");
    for parent in [&top, &leaf] {
        shop.as_admin()
            .put(url(&top))
            .json(&json!({"name": "Moved", "parentId": parent}))
            .await
            .assert_error(400, "CATEGORY_CYCLE");
    }
    assert_eq!(shop.anonymous().get(url(&top)).await.json()["name"], "Top");
    shop.as_admin()
        .delete(url(&top))
        .await
        .assert_error(409, "CATEGORY_IN_USE");

    let moved = shop
        .as_admin()
        .put(url(&middle))
        .json(&json!({"name": "Middle"}))
        .await;
    assert_eq!(
        moved.assert_status(200).json().get("parentId"),
        Some(&json!(null))
    );
    shop.as_admin().delete(url(&top)).await.assert_status(204);
    shop.as_admin()
        .put(url(&top))
        .json(&json!({"name": "Top"}))
        .await
        .assert_error(404, "CATEGORY_NOT_FOUND");
}

#[tokio::test(flavor = "multi_thread")]
async fn two_moves_at_once_make_no_cycle() {
    let shop = TestShop::start().await;
    for round in 0..10 {
        let a = json!({"name": format!("a{round}")});
        let b = json!({"name": format!("b{round}")});
        let a = shop.create(CATEGORIES, a).await;
        let b = shop.create(CATEGORIES, b).await;
        let put = async |id: &str, parent: &str| {
            let body = json!({"name": "moved", "parentId": parent});
            shop.as_admin()
                .put(format!("{CATEGORIES}/{id}"))
                .json(&body)
                .await
                .status()
                .as_u16()
        };
        let statuses = tokio::join!(put(&a, &b), put(&b, &a));
        assert!([(200, 400), (400, 200)].contains(&statuses), "{statuses:?}");
    }
}
