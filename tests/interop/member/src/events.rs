//! Events as a Spring system has them, on topics of its own, and one of ours.

use serde::{Deserialize, Serialize};
use sestina_data::Db;
use sestina_data::outbox::{Consumer, Event, Received};

use crate::tables::{AppliedEventRow, NewAppliedEventRow};

/// An event that holds this fails at each attempt.
const POISON: &str = "poison";

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct AccountRegistered {
    pub account_id: String,
    pub username: String,
    pub phone: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SkuCreated {
    pub sku_id: String,
    pub product_id: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SkuActivated {
    pub sku_id: String,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct SkuDeactivated {
    pub sku_id: String,
}

#[derive(Serialize, Deserialize)]
pub struct OrderPlaced {
    pub order: String,
    pub total: u64,
}

macro_rules! event {
    ($name:ident, $topic:literal, $aggregate:ident) => {
        impl Event for $name {
            const TOPIC: &str = $topic;

            fn aggregate(&self) -> String {
                self.$aggregate.clone()
            }
        }
    };
}
event!(AccountRegistered, "account.registered", account_id);
event!(SkuCreated, "catalog.sku.created", sku_id);
event!(SkuActivated, "catalog.sku.activated", sku_id);
event!(SkuDeactivated, "catalog.sku.deactivated", sku_id);
event!(OrderPlaced, "orders.placed", order);

pub fn consumer() -> Consumer {
    Consumer::new("member-service")
        .on(note::<AccountRegistered>)
        .on(note::<SkuCreated>)
        .on(note::<SkuActivated>)
        .on(note::<SkuDeactivated>)
        .on(note::<OrderPlaced>)
        .attempts(2, std::time::Duration::from_millis(10))
}

async fn note<E: Event>(db: Db, received: Received<E>) -> Result<(), Box<dyn std::error::Error>> {
    let event = serde_json::to_string(&received.event)?;
    if event.contains(POISON) {
        return Err("it is poison".into());
    }
    let kind = E::TOPIC.to_owned();
    let row = NewAppliedEventRow { kind, event };
    db.repo::<AppliedEventRow>().insert(row).await?;
    Ok(())
}

#[cfg(feature = "kafka")]
pub fn kafka(brokers: &str) -> sestina_data::outbox::KafkaBuilder {
    use sestina_data::outbox::{Kafka, KafkaTopic};

    let accounts = KafkaTopic::bare_json("account-registered").carries::<AccountRegistered>();
    let catalog = KafkaTopic::bare_json("catalog-events")
        .type_field("eventType")
        .id_field("eventId")
        .carries::<SkuCreated>()
        .carries::<SkuActivated>()
        .carries::<SkuDeactivated>();
    Kafka::builder(brokers)
        .topic(accounts)
        .topic(catalog)
        .dead_letter_topics("-dlt")
}
