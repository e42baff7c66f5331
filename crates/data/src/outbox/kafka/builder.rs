use std::collections::{BTreeMap, HashMap};

use super::Kafka;
use super::client::Clients;
use super::producer::Producer;
use super::topics::{KafkaTopic, Topics, check_name};
use crate::{Result, misuse};

const VARIABLE_PREFIX: &str = "SESTINA_KAFKA_";

/// Says how to reach [`Kafka`], and which topics carry which events.
#[must_use]
pub struct KafkaBuilder {
    brokers: String,
    settings: BTreeMap<String, String>,
    default_topic: String,
    topics: Vec<KafkaTopic>,
    groups: HashMap<String, String>,
    dead_letter_suffix: Option<String>,
}

impl Kafka {
    /// `brokers` is `host:port`, or several with commas between.
    pub fn builder(brokers: &str) -> KafkaBuilder {
        KafkaBuilder {
            brokers: brokers.to_owned(),
            settings: BTreeMap::new(),
            default_topic: "events".to_owned(),
            topics: Vec::new(),
            groups: HashMap::new(),
            dead_letter_suffix: None,
        }
    }
}

impl KafkaBuilder {
    /// One of librdkafka's settings, such as `security.protocol`. It wins over the variable of the
    /// same name, which is `SESTINA_KAFKA_SECURITY_PROTOCOL`.
    pub fn set(mut self, name: &str, value: &str) -> Self {
        self.settings.insert(name.to_owned(), value.to_owned());
        self
    }

    /// The topic of the events that no other [topic](Self::topic) carries: `events` unless set.
    /// They share one, since Kafka keeps an order only within a topic.
    pub fn default_topic(mut self, name: &str) -> Self {
        self.default_topic = name.to_owned();
        self
    }

    /// Adds a topic, from which its events are read and to which they are written.
    pub fn topic(mut self, topic: KafkaTopic) -> Self {
        self.topics.push(topic);
        self
    }

    /// Puts a consumer into a group that has another name than its own, as one with dots.
    pub fn group(mut self, consumer: &str, group: &str) -> Self {
        self.groups.insert(consumer.to_owned(), group.to_owned());
        self
    }

    /// Also sends each dead letter, as Spring Kafka would, to its topic's name with this after it.
    /// Spring's own is `-dlt` from 3.3 on, and `.DLT` before.
    pub fn dead_letter_topics(mut self, suffix: &str) -> Self {
        self.dead_letter_suffix = Some(suffix.to_owned());
        self
    }

    /// It starts to connect, and does not wait for a broker.
    ///
    /// # Errors
    /// For a setting that is wrong, whose value the error does not repeat, or for topics that
    /// contradict each other.
    pub fn build(self) -> Result<Kafka> {
        if let Some(suffix) = &self.dead_letter_suffix {
            check_name(suffix)?;
        }
        let topics = Topics::new(&self.default_topic, self.topics)?;

        let mut settings = variables()?;
        settings.extend(self.settings);
        let clients = Clients::new(&self.brokers, settings)?;
        Ok(Kafka {
            producer: Producer::new(&clients)?,
            clients,
            topics,
            groups: self.groups,
            dead_letter_suffix: self.dead_letter_suffix,
        })
    }
}

fn variables() -> Result<BTreeMap<String, String>> {
    let mut settings = BTreeMap::new();
    for (variable, value) in std::env::vars_os() {
        let variable = variable.to_string_lossy();
        let name = variable.strip_prefix(VARIABLE_PREFIX);
        let Some(name) = name.filter(|_| !value.is_empty()) else {
            continue;
        };
        let value = value.into_string();
        let value = value.map_err(|_| misuse(format!("{variable} is not UTF-8")))?;
        settings.insert(name.to_lowercase().replace('_', "."), value);
    }
    Ok(settings)
}
