use serde_json::json;

use crate::cluster::{Cluster, text};

#[tokio::test]
async fn what_cant_be_read_is_a_dead_letter_that_goes_on_as_it_came_and_blocks_nothing() {
    let cluster = Cluster::new();
    cluster
        .mock
        .create_topic("catalog-events-dlt", 3, 1)
        .unwrap();
    let unreadable: [(Option<&[u8]>, &str); 6] = [
        (Some(b"{\"secret"), "its value is not JSON"),
        (Some(b"\xFF\x00"), "its value is not UTF-8"),
        (Some(b""), "its value is not JSON"),
        (None, "it is a tombstone"),
        (Some(b"[1]"), "it has no field eventType"),
        (
            Some(b" {\"eventType\": \"catalog.sku.created\"} "),
            "missing field `skuId`",
        ),
    ];
    for (value, _) in unreadable {
        let headers = [
            ("own", "kept"),
            ("kafka_dlt-exception-message", "an older one"),
        ];
        cluster
            .send("catalog-events", b"key", value, &headers)
            .await;
    }
    let good = json!({"eventType": "catalog.sku.activated", "skuId": "s"});
    cluster.send_json("catalog-events", good).await;

    let service = cluster.service().await;
    assert_eq!(service.applied(1).await[0].1, json!({"skuId": "s"}));
    let dead = service.dead_letters(6).await;
    let mut sent = cluster.read("catalog-events-dlt", 3, 6).await;
    sent.sort_by_key(|record| record.headers["kafka_dlt-original-offset"].clone());
    for (offset, (value, why)) in unreadable.into_iter().enumerate() {
        let error = &dead[offset].error;
        assert!(error.contains(why) && !error.contains("secret"), "{error}");

        let record = &sent[offset];
        let header = |name: &str| &record.headers[&format!("kafka_dlt-{name}")][..];
        assert_eq!((record.partition, text(&record.key)), (2, "key"));
        assert_eq!(record.value.as_deref(), value);
        assert_eq!(text(&record.headers["own"]), "kept");
        assert_eq!(text(header("exception-message")), error);
        assert_eq!(text(header("original-topic")), "catalog-events");
        assert_eq!(text(header("original-consumer-group")), "member-service");
        assert_eq!(header("original-partition"), 2_i32.to_be_bytes());
        assert_eq!(header("original-offset"), (offset as i64).to_be_bytes());
    }
}

#[tokio::test]
async fn a_dead_letter_is_sent_once_for_each_death_also_to_a_topic_with_fewer_partitions() {
    let cluster = Cluster::new();
    cluster
        .mock
        .create_topic("account-registered-dlt", 1, 1)
        .unwrap();
    let service = cluster.service().await;
    let poison = |id| json!({"accountId": id, "username": "poison"});
    cluster
        .send_json("account-registered", poison("first"))
        .await;
    cluster.read("account-registered-dlt", 1, 1).await;

    assert_eq!(service.outbox.replay_all().await.unwrap(), 1);
    cluster.read("account-registered-dlt", 1, 2).await;
    cluster
        .send_json("account-registered", poison("second"))
        .await;
    let sent = cluster.read("account-registered-dlt", 1, 3).await;
    let values: Vec<_> = sent
        .iter()
        .map(|it| text(it.value.as_ref().unwrap()))
        .collect();
    assert_eq!(
        values,
        ["first", "first", "second"].map(|id| poison(id).to_string())
    );
    assert_eq!(service.dead_letters(2).await.len(), 2);
}
