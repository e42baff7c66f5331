//! The broker that the settings name. With none, events go through the database alone.

use sestina::{Settings, StartError};
use sestina_data::outbox::{Nats, Outbox};

use crate::settings;

pub fn attach(outbox: Outbox, given: &Settings) -> Result<Outbox, StartError> {
    if let Some(url) = given.get(&settings::NATS_URL) {
        return Ok(outbox.broker(Nats::new(url)?));
    }

    #[cfg(feature = "kafka")]
    if let Some(brokers) = given.get(&settings::KAFKA_BROKERS) {
        let topic = given.require(&settings::KAFKA_TOPIC)?;
        let mut kafka = sestina_data::outbox::Kafka::builder(brokers).default_topic(topic);
        if let Some(suffix) = given.get(&settings::KAFKA_DEAD_LETTER_SUFFIX) {
            kafka = kafka.dead_letter_topics(suffix);
        }
        return Ok(outbox.broker(kafka.build()?));
    }
    Ok(outbox)
}
