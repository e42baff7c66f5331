use std::time::Duration;

use sestina::Settings;
use sestina::testing::json;

use crate::audit::ENTRIES;
use crate::inventory::{ADJUSTMENTS, RESERVATIONS, levels, post};
use crate::products::listed;
use crate::{TestShop, text};

#[tokio::test]
async fn a_reservation_with_a_lifetime_is_released_by_a_job_and_one_without_stays() {
    let shop = TestShop::start().await;
    let keeper = shop.keeper();
    let (sku, _) = shop.known_sku("K").await;
    post(&keeper, ADJUSTMENTS, &sku, 7).await.assert_status(201);
    post(&keeper, RESERVATIONS, &sku, 1)
        .await
        .assert_status(201);
    let reserve = async |seconds: u32| {
        let body = json!({"skuId": sku, "quantity": 2, "expiresInSeconds": seconds});
        let held = keeper
            .post(RESERVATIONS)
            .json(&body)
            .await
            .assert_status(201)
            .json();
        assert!(held["expiresAt"].is_string());
        format!("{RESERVATIONS}/{}", text(&held["id"]))
    };
    let late = reserve(1).await;
    let abandoned = reserve(1).await;
    reserve(3600).await;

    // It is too late also before the job has come round.
    tokio::time::sleep(Duration::from_secs(1)).await;
    let fulfilled = keeper.put(format!("{late}/fulfilment")).await;
    fulfilled.assert_error(409, "RESERVATION_CLOSED");
    let fulfilments = format!("{ENTRIES}?action=FULFIL");
    assert_eq!(
        listed(&shop.as_admin(), &fulfilments, "status").await,
        ["REFUSED"]
    );

    let app = shop.shop.app(&Settings::from_values(&[])).unwrap();
    let endpoint = app.into_endpoint().unwrap();
    let released = async {
        for url in [&late, &abandoned] {
            while keeper.get(url).await.json()["status"] == "HELD" {
                tokio::time::sleep(Duration::from_millis(100)).await;
            }
        }
    };
    tokio::select! {
        () = endpoint.run_workers() => panic!("the workers ended"),
        waited = tokio::time::timeout(Duration::from_secs(60), released) => waited.unwrap(),
    }
    assert_eq!(levels(&keeper, &sku).await, json!([7, 3, 4]));
}
