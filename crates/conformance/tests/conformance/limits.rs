//! The limits of the pipeline. `scripts/check_limits.py` tries those of the server, over sockets.

use futures_util::stream::{self, StreamExt};
use sestina::Settings;
use sestina::poem::Body;
use sestina::testing::{TestApp, TestClient, json};
use sestina_data::testing::TestDb;

use crate::data::database;
use crate::orders::Orders;

const JSON: &str = "application/json";

async fn limited(settings: &[(&'static str, &str)]) -> (TestClient, Orders, TestDb) {
    let db = database().await;
    let orders = Orders::new(&db);
    (
        TestApp::new(
            orders
                .app()
                .configure(&Settings::from_values(settings))
                .unwrap(),
        )
        .as_user("ann"),
        orders,
        db,
    )
}

pub fn stalling(start: String) -> Body {
    Body::from_bytes_stream(stream::iter([Ok::<_, std::io::Error>(start)]).chain(stream::pending()))
}

#[tokio::test]
async fn each_size_is_allowed_up_to_its_limit_and_refused_past_it() {
    let settings = [
        ("MAX_JSON_DEPTH", "3"),
        ("MAX_JSON_VALUES", "18"),
        ("MAX_PARAMETERS", "2"),
        ("MAX_ERRORS", "2"),
    ];
    let (client, _, _db) = limited(&settings).await;
    let post = |url, body| client.post(url).json(&body);
    post("/orders?a&b", json!({"steps": [], "x": [[1, 2, 3, 4, 5]]}))
        .await
        .assert_status(201);
    post("/orders", json!({"steps": [], "x": [[1, 2, 3, 4, 5, 6]]}))
        .await
        .assert_error(413, "PAYLOAD_TOO_LARGE");
    for (url, body, details) in [
        (
            "/orders",
            json!({"steps": [], "x": [[[]]]}),
            json!({"body": "Body must be nested at most 3 levels deep"}),
        ),
        (
            "/orders?a&b&c",
            json!({"steps": []}),
            json!({"query": "Query must have at most 2 fields"}),
        ),
    ] {
        assert_eq!(
            post(url, body).await.assert_status(400).json()["details"],
            details
        );
    }
    let refused = post("/orders", json!({"steps": [1, 2, 3, 4]}))
        .header("Idempotency-Key", &"k".repeat(21))
        .await;
    assert_eq!(refused.json()["details"].as_object().unwrap().len(), 2);
}

#[tokio::test]
async fn json_as_deep_as_the_default_allows_is_judged_and_deeper_json_is_told_why_not() {
    let (client, _, _db) = limited(&[]).await;
    for (depth, field) in [(127, "steps[0]"), (128, "body"), (100_000, "body")] {
        let body = format!(
            r#"{{"steps":{}{}}}"#,
            "[".repeat(depth - 1),
            "]".repeat(depth - 1)
        );
        let detail = client
            .post("/orders")
            .body(JSON, body)
            .await
            .assert_status(400)
            .json()["details"][field]
            .take();
        assert_eq!(
            detail.as_str().unwrap().contains("127 levels"),
            field == "body",
            "{detail}"
        );
    }
}

#[tokio::test]
async fn a_multipart_body_with_no_boundary_in_sight_is_refused_before_it_is_all_read() {
    let (client, _, _db) = limited(&[]).await;
    let endless = Body::from_bytes_stream(stream::repeat_with(|| {
        Ok::<_, std::io::Error>("x".repeat(8000))
    }));
    let request = client.post("/scans").header("Idempotency-Key", "k");
    let refused = request
        .body("multipart/form-data; boundary=b", endless)
        .await;
    assert!(refused.assert_status(400).text().contains("too long"));
}

#[tokio::test]
async fn the_names_of_parts_and_the_json_in_them_count_toward_the_limits() {
    let (client, _, _db) = limited(&[("MAX_BODY_BYTES", "1000"), ("MAX_JSON_VALUES", "50")]).await;
    let part = |name: &str, text: &str| {
        format!("--b\r\nContent-Disposition: form-data; name=\"{name}\"\r\n\r\n{text}\r\n")
    };
    let labels = |count: usize| {
        part(
            "labels",
            &json!({"all": vec![json!({"a": 0}); count]}).to_string(),
        )
    };
    for (more, status) in [
        (labels(2), 200),
        (labels(5), 413),
        (part(&"n".repeat(5000), ""), 400),
    ] {
        let request = client
            .post("/scans")
            .header("Idempotency-Key", &more.len().to_string());
        request
            .body(
                "multipart/form-data; boundary=b",
                format!("{}{more}--b--", part("file", "x")),
            )
            .await
            .assert_status(status);
    }
}

#[tokio::test]
async fn only_requests_that_are_worked_on_take_a_place() {
    let (client, orders, _db) = limited(&[("MAX_IN_FLIGHT", "1")]).await;
    let place = |step: &str| client.post("/orders").json(&json!({"steps": [step]}));
    let stalled = tokio::spawn(
        client
            .post("/orders")
            .body(JSON, stalling("{".into()))
            .into_future(),
    );
    let working = tokio::spawn(place("wait").into_future());
    orders.waiting.acquire().await.unwrap().forget();
    assert_eq!(
        place("shed")
            .await
            .assert_error(503, "SERVICE_UNAVAILABLE")
            .header("retry-after"),
        Some("1")
    );
    assert!(
        client
            .get("/metrics")
            .await
            .text()
            .contains("\nhttp_server_active_requests 1.0\n")
    );
    orders.go_on.add_permits(1);
    working.await.unwrap().assert_status(201);
    assert_eq!(
        (place("next").await.json(), stalled.is_finished()),
        (json!(1), false)
    );
}

#[tokio::test]
async fn stalled_bodies_time_out_and_meanwhile_crowd_out_only_large_ones() {
    let settings = [
        ("MAX_BUFFERED_BYTES", "100000"),
        ("BODY_TIMEOUT", "2"),
        ("HANDLER_TIMEOUT", "1.5"),
    ];
    let (client, _, _db) = limited(&settings).await;
    let padded = |bytes| format!(r#"{}{{"steps": []}}"#, " ".repeat(bytes));
    let stalled = tokio::spawn(
        client
            .post("/orders")
            .body(JSON, stalling(padded(110_000)))
            .into_future(),
    );
    tokio::task::yield_now().await;
    client
        .post("/orders")
        .body(JSON, padded(50_000))
        .await
        .assert_error(503, "SERVICE_UNAVAILABLE");
    client
        .put("/pictures")
        .body("image/png", padded(50_000))
        .await
        .assert_error(503, "SERVICE_UNAVAILABLE");
    client
        .post("/orders")
        .body(JSON, padded(10_000))
        .await
        .assert_status(201);
    stalled.await.unwrap().assert_error(408, "REQUEST_TIMEOUT");
    client
        .post("/orders")
        .body(JSON, padded(500_000))
        .await
        .assert_status(201);
}

#[tokio::test]
async fn a_parsed_body_counts_toward_the_memory_until_its_request_ends() {
    let (client, orders, _db) = limited(&[("MAX_BUFFERED_BYTES", "1000000")]).await;
    // Each is 40 kB as text, and over half of the budget as values.
    let post = |step| {
        let body = json!({"steps": [step], "x": vec![0; 20_000]});
        client.post("/orders").json(&body)
    };
    let held = tokio::spawn(post("wait").into_future());
    orders.waiting.acquire().await.unwrap().forget();
    post("any").await.assert_error(503, "SERVICE_UNAVAILABLE");

    orders.go_on.add_permits(1);
    held.await.unwrap().assert_status(201);
    post("any").await.assert_status(201);
}
