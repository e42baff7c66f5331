use std::time::Duration;

use rdkafka::Offset;
use rdkafka::types::{RDKafkaApiKey, RDKafkaRespErr};
use serde_json::json;
use sestina_data::outbox::Outbox;
use sestina_data::testing::TestDb;
use sestina_data::{Raw, sqlx};
use sestina_member::events::{AccountRegistered, OrderPlaced};
use sestina_member::publish;
use sestina_member::tables::MIGRATIONS;

use crate::cluster::{Cluster, Service, eventually};

const STALLED: &str = "events_stalled_seconds";

async fn place(service: &Service, totals: std::ops::Range<u64>) {
    for total in totals {
        let event = json!({"order": "order/1", "total": total});
        publish::<OrderPlaced>(&service.db, event).await.unwrap();
    }
}

async fn totals(service: &Service, count: usize) -> Vec<u64> {
    let applied = service.applied(count).await.into_iter();
    applied
        .map(|(_, event)| event["total"].as_u64().unwrap())
        .collect()
}

#[tokio::test]
async fn an_event_that_the_broker_refuses_is_not_passed_by_a_later_one() {
    let cluster = Cluster::new();
    let refusals = [
        RDKafkaRespErr::RD_KAFKA_RESP_ERR_NOT_ENOUGH_REPLICAS,
        RDKafkaRespErr::RD_KAFKA_RESP_ERR_MSG_SIZE_TOO_LARGE,
    ];
    cluster
        .mock
        .request_errors(RDKafkaApiKey::Produce, &refusals);
    let service = cluster.service().await;
    place(&service, 0..20).await;
    assert_eq!(totals(&service, 20).await, Vec::from_iter(0..20));
}

#[tokio::test]
async fn an_outage_shows_as_a_stall_and_loses_nothing() {
    let cluster = Cluster::new();
    let kafka = sestina_member::events::kafka(&cluster.brokers);
    // A new producer may wait half a second for its id, so this must be well above that.
    let service = Service::start(kafka.set("delivery.timeout.ms", "3000")).await;
    place(&service, 0..1).await;
    service.applied(1).await;

    cluster.mock.broker_down(1).unwrap();
    place(&service, 1..5).await;
    eventually(async || service.gauge(STALLED).await > 4.0).await;
    assert_eq!(service.gauge("outbox_pending_events").await, 4.0);

    cluster.mock.broker_up(1).unwrap();
    assert_eq!(totals(&service, 5).await, Vec::from_iter(0..5));
    eventually(async || service.gauge(STALLED).await < 0.5).await;
}

#[tokio::test]
async fn an_offset_is_committed_only_once_the_inbox_has_the_record() {
    let cluster = Cluster::new();
    let service = cluster.service().await;
    let account = json!({"accountId": "a", "username": "dewi"});
    cluster
        .send_json("account-registered", account.clone())
        .await;
    eventually(async || cluster.committed("account-registered") == Offset::Offset(1)).await;

    // The inbox reads this table before it stores anything.
    let rename = async |from: &str, to: &str| {
        let statement = format!("ALTER TABLE {from} RENAME TO {to}");
        let statement = sqlx::raw_sql(sqlx::AssertSqlSafe(statement));
        match service.db.connection().await.unwrap().raw() {
            Raw::Sqlite(connection) => statement.execute(connection).await.map(drop),
            Raw::Postgres(connection) => statement.execute(connection).await.map(drop),
            Raw::MySql(connection) => statement.execute(connection).await.map(drop),
            _ => panic!("an unknown database"),
        }
        .unwrap();
    };
    rename("sestina_subscriptions", "away").await;
    cluster.send_json("account-registered", account).await;
    eventually(async || service.gauge(STALLED).await > 0.0).await;
    // Offsets are committed each second.
    tokio::time::sleep(Duration::from_millis(2500)).await;
    assert_eq!(cluster.committed("account-registered"), Offset::Offset(1));

    rename("away", "sestina_subscriptions").await;
    assert_eq!(service.applied(2).await.len(), 2);
    eventually(async || cluster.committed("account-registered") == Offset::Offset(2)).await;
}

#[tokio::test]
async fn a_topic_that_is_not_there_is_named_and_holds_up_no_other() {
    let cluster = Cluster::new();
    let unknown = RDKafkaRespErr::RD_KAFKA_RESP_ERR_UNKNOWN_TOPIC_OR_PART;
    cluster
        .mock
        .topic_error("account-registered", unknown)
        .unwrap();
    let db = TestDb::new(&MIGRATIONS).await;
    let kafka = sestina_member::events::kafka(&cluster.brokers)
        .build()
        .unwrap();
    let outbox = Outbox::open(&db).await.unwrap().broker(kafka);
    let account = json!({"accountId": "a", "username": "dewi"});
    publish::<AccountRegistered>(&db, account).await.unwrap();
    publish::<OrderPlaced>(&db, json!({"order": "o", "total": 1}))
        .await
        .unwrap();

    let error = outbox.deliver().await.unwrap_err().to_string();
    assert!(
        error.contains("account-registered") && error.contains("Unknown topic"),
        "{error}"
    );
    assert_eq!(cluster.read("events", 3, 1).await[0].key, b"o");
}
