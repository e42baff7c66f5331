use sestina::Caller;
use sestina::testing::{TestClient, TestRequest, Value, json};
use sestina_data::Uuid;
use sestina_data::outbox::Event;

use crate::products::listed;
use crate::{TestShop, text};

pub const STOCK: &str = "/inventory/api/v1/stock";
pub const ADJUSTMENTS: &str = "/inventory/api/v1/adjustments";
pub const RESERVATIONS: &str = "/inventory/api/v1/reservations";

impl TestShop {
    /// A SKU that inventory knows, and its product's URL.
    pub async fn known_sku(&self, code: &str) -> (String, String) {
        let product = self.product(self.listing(code).await).await;
        let id = self
            .create(
                &format!("{product}/skus"),
                json!({"code": code, "price": "1"}),
            )
            .await;
        self.shop.outbox.deliver().await.unwrap();
        (id, product)
    }

    /// Of an organization of their own.
    pub fn keeper(&self) -> TestClient {
        self.as_caller(
            Caller::new("keeper")
                .with_roles(["STOCK_KEEPER"])
                .with_tenant(Uuid::now_v7()),
        )
    }
}

pub fn post(client: &TestClient, url: &str, sku: &str, quantity: i64) -> TestRequest {
    client
        .post(url)
        .json(&json!({"skuId": sku, "quantity": quantity}))
}

async fn fields(client: &TestClient, sku: &str, names: &[&str]) -> Value {
    let stock = client
        .get(format!("{STOCK}/{sku}"))
        .await
        .assert_status(200)
        .json();
    names.iter().map(|name| stock[name].clone()).collect()
}

pub async fn levels(client: &TestClient, sku: &str) -> Value {
    fields(client, sku, &["onHand", "reserved", "available"]).await
}

#[tokio::test]
async fn inventory_follows_the_catalog_through_its_events() {
    let shop = TestShop::start().await;
    let keeper = shop.keeper();
    let (kettle, kettles) = shop.known_sku("K").await;
    let (pot, pots) = shop.known_sku("P").await;
    let late = shop
        .create(&format!("{pots}/skus"), json!({"code": "L", "price": "1"}))
        .await;
    post(&keeper, ADJUSTMENTS, &late, 1)
        .await
        .assert_error(400, "SKU_NOT_FOUND");
    keeper
        .get(format!("{STOCK}/{late}"))
        .await
        .assert_error(404, "SKU_NOT_FOUND");
    post(&keeper, ADJUSTMENTS, &pot, 1).await.assert_status(201);

    let rename = |code| {
        shop.as_admin()
            .put(format!("{kettles}/skus/{kettle}"))
            .json(&json!({"code": code, "price": "2"}))
    };
    rename("P").await.assert_error(400, "SKU_EXISTS");
    rename("K2").await.assert_status(200);
    shop.as_admin().delete(&pots).await.assert_status(204);
    shop.shop.outbox.deliver().await.unwrap();
    for (sku, expected) in [
        (&kettle, json!(["K2", false, 2])),
        (&pot, json!(["P", true, 2])),
        (&late, json!(["L", true, 2])),
    ] {
        assert_eq!(
            fields(&keeper, sku, &["code", "withdrawn", "revision"]).await,
            expected
        );
    }
    assert_eq!(listed(&keeper, STOCK, "code").await, ["K2", "P"]);
    post(&keeper, RESERVATIONS, &pot, 1)
        .await
        .assert_error(400, "SKU_WITHDRAWN");
    shop.as_admin()
        .delete(format!("{kettles}/skus/{kettle}"))
        .await
        .assert_status(204);
    shop.shop.outbox.deliver().await.unwrap();
    assert_eq!(listed(&keeper, STOCK, "code").await, ["P"]);

    assert_eq!(shop.shop.republish_skus().await.unwrap(), 3);
    shop.shop.outbox.deliver().await.unwrap();
    assert_eq!(
        fields(&keeper, &pot, &["code", "withdrawn", "revision"]).await,
        json!(["P", true, 3])
    );
}

#[tokio::test]
async fn a_reservation_holds_stock_until_it_ends_one_way() {
    let shop = TestShop::start().await;
    let keeper = shop.keeper();
    let (sku, _) = shop.known_sku("K").await;
    post(&keeper, RESERVATIONS, &sku, 1)
        .await
        .assert_error(409, "INSUFFICIENT_STOCK");
    post(&keeper, ADJUSTMENTS, &sku, 10)
        .await
        .assert_status(201);
    let hold = async |quantity| {
        format!(
            "{RESERVATIONS}/{}",
            text(&post(&keeper, RESERVATIONS, &sku, quantity).await.json()["id"])
        )
    };
    let sold = hold(4).await;
    let dropped = hold(3).await;
    assert_eq!(
        post(&keeper, ADJUSTMENTS, &sku, -4).await.json()["message"],
        "Not enough stock: 3 available"
    );
    assert_eq!(levels(&keeper, &sku).await, json!([10, 7, 3]));
    for _ in 0..2 {
        assert_eq!(
            keeper.put(format!("{sold}/fulfilment")).await.json()["status"],
            "FULFILLED"
        );
        keeper.delete(&dropped).await.assert_status(204);
    }
    keeper
        .delete(&sold)
        .await
        .assert_error(409, "RESERVATION_CLOSED");
    keeper
        .put(format!("{dropped}/fulfilment"))
        .await
        .assert_error(409, "RESERVATION_CLOSED");
    assert_eq!(levels(&keeper, &sku).await, json!([6, 0, 6]));
    assert_eq!(
        listed(
            &keeper,
            &format!("{RESERVATIONS}?status=RELEASED&skuId={sku}"),
            "status"
        )
        .await,
        ["RELEASED"]
    );
}

#[tokio::test(flavor = "multi_thread")]
async fn reservations_at_once_never_oversell_and_a_repeated_key_reserves_once() {
    let shop = TestShop::start().await;
    let keeper = shop.keeper();
    let (sku, _) = shop.known_sku("K").await;
    for _ in 0..2 {
        post(&keeper, ADJUSTMENTS, &sku, 5)
            .header("Idempotency-Key", "delivery")
            .await
            .assert_status(201);
    }
    let reserve = |at: usize| {
        post(&keeper, RESERVATIONS, &sku, 1).header("Idempotency-Key", &(at / 2).to_string())
    };
    let answers = tokio::task::JoinSet::from_iter((0..30).map(|at| reserve(at).into_future()))
        .join_all()
        .await;
    let count = |status| {
        answers
            .iter()
            .filter(|answer| answer.status() == status)
            .count()
    };
    assert_eq!(
        (count(201), count(409), levels(&keeper, &sku).await),
        (10, 20, json!([5, 5, 0]))
    );
    let entries = shop
        .as_admin()
        .get("/audit/api/v1/entries?entity=Reservation&status=SUCCESS")
        .await
        .json();
    let mut audited = Vec::from_iter(
        entries["items"]
            .as_array()
            .unwrap()
            .iter()
            .map(|entry| text(&entry["resourceId"])),
    );
    let mut held = listed(&keeper, RESERVATIONS, "id").await;
    audited.sort();
    held.sort();
    assert_eq!(audited, held);
}

#[tokio::test]
async fn stock_is_of_the_organization_in_the_token_and_of_no_other() {
    let shop = TestShop::start().await;
    let ann = shop.account("ann", &["STOCK_KEEPER"]).await;
    let rival = shop.keeper();
    let (sku, _) = shop.known_sku("K").await;
    ann.client
        .get(STOCK)
        .await
        .assert_error(403, "ORGANIZATION_REQUIRED");
    let north = shop
        .create("/iam/api/v1/organizations", json!({"name": "North"}))
        .await;
    shop.as_admin()
        .patch(&ann.url)
        .json(&json!({"organizationId": north}))
        .await
        .assert_status(200);
    let mut urls = Vec::new();
    for collection in [ADJUSTMENTS, RESERVATIONS] {
        let made = post(&ann.client, collection, &sku, 5)
            .header("Idempotency-Key", "k")
            .await
            .assert_status(201)
            .json();
        urls.push(format!("{collection}/{}", text(&made["id"])));
        assert_eq!(ann.client.get(&urls[urls.len() - 1]).await.json(), made);
        assert_eq!(rival.get(collection).await.json()["totalCount"], 0);
    }
    for request in [
        rival.get(&urls[0]),
        rival.get(&urls[1]),
        rival.delete(&urls[1]),
        rival.put(format!("{}/fulfilment", urls[1])),
    ] {
        request.await.assert_status(404);
    }
    assert_eq!(
        [levels(&ann.client, &sku).await, levels(&rival, &sku).await],
        [json!([5, 5, 0]), json!([0, 0, 0])]
    );
}

#[derive(serde::Serialize, serde::Deserialize)]
struct Garbled;

impl Event for Garbled {
    const TOPIC: &str = shop::events::SkuChanged::TOPIC;

    fn aggregate(&self) -> String {
        "sku/garbled".into()
    }
}

#[tokio::test]
async fn the_operator_lists_replays_and_discards_dead_letters() {
    let shop = TestShop::start().await;
    let transaction = shop.db.begin().await.unwrap();
    for _ in 0..201 {
        transaction.publish(&Garbled).await.unwrap();
    }
    transaction.commit().await.unwrap();
    let dead = async || {
        let mut lines = Vec::new();
        shop.shop.write_dead_letters(&mut lines).await.unwrap();
        Vec::from_iter(
            serde_json::Deserializer::from_slice(&lines)
                .into_iter::<Value>()
                .map(|line| text(&line.unwrap()["id"])),
        )
    };
    shop.shop.outbox.deliver().await.unwrap();
    let ids = dead().await;
    assert_eq!(shop.shop.discard_dead_letters(&ids[..1]).await.unwrap(), 1);
    let refusal = shop.shop.replay_dead_letters(&ids[..1]).await.unwrap_err();
    assert_eq!(
        refusal.to_string(),
        format!("{} is not a dead letter", ids[0])
    );
    assert_eq!(
        shop.shop
            .replay_dead_letters(&["all".into()])
            .await
            .unwrap(),
        200
    );
    assert_eq!(dead().await, [""; 0]);
}
