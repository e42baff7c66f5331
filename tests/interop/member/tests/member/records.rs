use serde_json::{Value, json};
use sestina_data::outbox::{Kafka, KafkaTopic};
use sestina_member::events::{
    AccountRegistered, OrderPlaced, SkuActivated, SkuCreated, SkuDeactivated,
};
use sestina_member::publish;

use crate::cluster::{Cluster, Service, text};

fn values(applied: Vec<(String, Value)>, field: &str) -> Value {
    applied
        .into_iter()
        .map(|(_, event)| event[field].clone())
        .collect()
}

#[tokio::test]
async fn our_own_event_is_a_cloud_event_on_the_partition_that_java_would_choose() {
    let cluster = Cluster::new();
    let service = cluster.service().await;
    for order in ["order/1", "order/2", "order/6"] {
        let event = json!({"order": order, "total": u64::MAX});
        publish::<OrderPlaced>(&service.db, event).await.unwrap();
    }

    let mut seen = cluster.read("events", 3, 3).await;
    seen.sort_by_key(|record| record.partition);
    let keys: Vec<_> = seen
        .iter()
        .map(|it| (it.partition, text(&it.key)))
        .collect();
    assert_eq!(keys, [(0, "order/1"), (1, "order/2"), (2, "order/6")]);
    assert_eq!(
        text(seen[0].value.as_ref().unwrap()),
        r#"{"order":"order/1","total":18446744073709551615}"#
    );
    for (name, expected) in [
        ("content-type", "application/json"),
        ("ce_specversion", "1.0"),
        ("ce_type", "orders.placed"),
        ("ce_subject", "order/1"),
    ] {
        assert_eq!(text(&seen[0].headers[name]), expected);
    }
    assert_eq!(
        values(service.applied(3).await, "total"),
        json!(vec![u64::MAX; 3])
    );
}

#[tokio::test]
async fn bare_json_has_no_headers_and_gains_only_its_id_and_its_type() {
    let cluster = Cluster::new();
    let service = cluster.service().await;
    let account = json!({"accountId": "a", "username": "dewi", "phone": null});
    publish::<AccountRegistered>(&service.db, account.clone())
        .await
        .unwrap();
    publish::<SkuActivated>(&service.db, json!({"skuId": "s"}))
        .await
        .unwrap();

    let record = cluster.read("account-registered", 3, 1).await.remove(0);
    assert_eq!(
        text(&record.value.unwrap()).parse::<Value>().unwrap(),
        account
    );
    assert!(record.headers.is_empty());

    let record = cluster.read("catalog-events", 3, 1).await.remove(0);
    let value: Value = text(&record.value.unwrap()).parse().unwrap();
    let id: sestina_data::Uuid = value["eventId"].as_str().unwrap().parse().unwrap();
    let expected = json!({"eventId": id, "eventType": "catalog.sku.activated", "skuId": "s"});
    assert_eq!(value, expected);
    assert!(record.headers.is_empty());
}

#[tokio::test]
async fn a_topic_of_several_types_is_applied_in_order_and_a_known_id_only_once() {
    let cluster = Cluster::new();
    for (id, kind) in [
        (json!("1"), "catalog.sku.created"),
        (json!("1"), "catalog.sku.created"),
        (json!("2"), "catalog.product.renamed"),
        (json!("3"), "Not a: topic"),
        // It is one of ours, but belongs on another topic.
        (json!("4"), "orders.placed"),
        (json!(5), "catalog.sku.activated"),
        (json!(5), "catalog.sku.activated"),
        // With no id, each is known by its offset.
        (json!(null), "catalog.sku.activated"),
        (json!(null), "catalog.sku.activated"),
        (json!("1"), "catalog.sku.deactivated"),
    ] {
        let event = json!({"eventId": id, "eventType": kind, "skuId": "s", "productId": "p"});
        cluster.send_json("catalog-events", event).await;
    }

    let service = cluster.service().await;
    let applied = service.applied(5).await;
    let kinds = Vec::from_iter(
        applied
            .iter()
            .map(|own| own.0.trim_start_matches("catalog.sku.")),
    );
    assert_eq!(
        kinds,
        [
            "created",
            "activated",
            "activated",
            "activated",
            "deactivated"
        ]
    );
    assert!(service.dead_letters(0).await.is_empty());
}

#[tokio::test]
async fn others_cloud_events_are_read_in_both_modes_and_with_any_id_or_key() {
    let cluster = Cluster::new();
    let key = [0xFF; 300];
    let binary = [
        ("ce_type", "orders.placed"),
        ("ce_id", "7"),
        ("ce_source", "/till"),
    ];
    let structured = [(
        "content-type",
        "application/cloudevents+json; charset=utf-8",
    )];
    for (value, headers) in [
        ("\u{FEFF}{\"order\": \"o\", \"total\": 1}\r\n", &binary[..]),
        (
            r#"{"type": "orders.placed", "id": "7", "source": "/till", "data": {"order": "o", "total": 9}}"#,
            &structured,
        ),
        (
            r#"{"type": "orders.placed", "id": "7", "source": "/web", "data": {"order": "o", "total": 2}}"#,
            &structured,
        ),
        (
            r#"{"type": "orders.placed", "id": "8", "data_base64": "eyJvcmRlciI6Im8iLCJ0b3RhbCI6M30="}"#,
            &structured,
        ),
    ] {
        cluster
            .send("events", &key, Some(value.as_bytes()), headers)
            .await;
    }
    let service = cluster.service().await;
    assert_eq!(values(service.applied(3).await, "total"), json!([1, 2, 3]));
}

#[tokio::test]
async fn a_type_may_be_in_a_header_and_a_tombstone_may_be_an_event() {
    let cluster = Cluster::new();
    let skus = KafkaTopic::bare_json("other")
        .type_header("__TypeId__")
        .carries_as::<SkuCreated>("com.example.SkuCreated")
        .tombstones_as::<SkuDeactivated>("skuId");
    let accounts = KafkaTopic::bare_json("account-registered")
        .carries::<AccountRegistered>()
        .skip_tombstones();
    let service =
        Service::start(Kafka::builder(&cluster.brokers).topic(skus).topic(accounts)).await;

    let created = json!({"skuId": "s", "productId": "p"});
    publish::<SkuCreated>(&service.db, created.clone())
        .await
        .unwrap();
    publish::<SkuDeactivated>(&service.db, json!({"skuId": "s"}))
        .await
        .unwrap();
    let seen = cluster.read("other", 3, 2).await;
    assert_eq!(
        text(&seen[0].headers["__TypeId__"]),
        "com.example.SkuCreated"
    );
    assert_eq!((text(&seen[1].key), &seen[1].value), ("s", &None));
    let expected = [
        ("catalog.sku.created".to_owned(), created),
        ("catalog.sku.deactivated".to_owned(), json!({"skuId": "s"})),
    ];
    assert_eq!(service.applied(2).await, expected);

    cluster.send("account-registered", b"a", None, &[]).await;
    let account = json!({"accountId": "a", "username": "dewi"});
    cluster.send_json("account-registered", account).await;
    service.applied(3).await;
    assert!(service.dead_letters(0).await.is_empty());
}
