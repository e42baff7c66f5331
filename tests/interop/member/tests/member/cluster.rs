use std::collections::BTreeMap;
use std::time::Duration;

use rdkafka::consumer::{Consumer, StreamConsumer};
use rdkafka::message::{Header, Headers, OwnedHeaders};
use rdkafka::mocking::MockCluster;
use rdkafka::producer::{DefaultProducerContext, FutureProducer, FutureRecord};
use rdkafka::{ClientConfig, Message, Offset, TopicPartitionList};
use serde_json::Value;
use sestina::{PageRequest, Worker};
use sestina_data::outbox::{DeadLetter, KafkaBuilder, Outbox};
use sestina_data::testing::TestDb;
use sestina_member::tables::MIGRATIONS;
use sestina_member::{applied, events};

const PATIENCE: Duration = Duration::from_secs(60);

pub struct Cluster {
    pub mock: MockCluster<'static, DefaultProducerContext>,
    pub brokers: String,
    producer: FutureProducer,
}

pub struct Service {
    pub db: TestDb,
    pub outbox: Outbox,
}

#[derive(Debug)]
pub struct Seen {
    pub partition: i32,
    pub key: Vec<u8>,
    pub value: Option<Vec<u8>>,
    pub headers: BTreeMap<String, Vec<u8>>,
}

impl Cluster {
    pub fn new() -> Self {
        let mock = MockCluster::new(1).unwrap();
        for topic in ["events", "account-registered", "catalog-events", "other"] {
            mock.create_topic(topic, 3, 1).unwrap();
        }
        let brokers = mock.bootstrap_servers();
        let mut config = ClientConfig::new();
        let producer = config.set("bootstrap.servers", &brokers).create().unwrap();
        Self {
            mock,
            brokers,
            producer,
        }
    }

    pub async fn service(&self) -> Service {
        Service::start(events::kafka(&self.brokers)).await
    }

    /// To partition 2, so that they keep their order.
    pub async fn send(
        &self,
        topic: &str,
        key: &[u8],
        value: Option<&[u8]>,
        headers: &[(&str, &str)],
    ) {
        let mut all = OwnedHeaders::new();
        for (key, value) in headers {
            let value = Some(*value);
            all = all.insert(Header { key, value });
        }
        let mut record = FutureRecord::to(topic).partition(2).key(key).headers(all);
        record.payload = value;
        self.producer.send(record, PATIENCE).await.unwrap();
    }

    pub async fn send_json(&self, topic: &str, json: Value) {
        let text = json.to_string();
        self.send(topic, b"key", Some(text.as_bytes()), &[]).await;
    }

    /// The first so many of a topic.
    pub async fn read(&self, topic: &str, partitions: i32, count: usize) -> Vec<Seen> {
        let consumer = self.consumer("reader");
        let mut all = TopicPartitionList::new();
        for partition in 0..partitions {
            all.add_partition_offset(topic, partition, Offset::Beginning)
                .unwrap();
        }
        consumer.assign(&all).unwrap();

        let mut seen = Vec::new();
        while seen.len() < count {
            let message = tokio::time::timeout(PATIENCE, consumer.recv()).await;
            let message = message.unwrap().unwrap();
            let headers = message.headers().into_iter().flat_map(Headers::iter);
            seen.push(Seen {
                partition: message.partition(),
                key: message.key().unwrap().to_vec(),
                value: message.payload().map(<[u8]>::to_vec),
                headers: headers
                    .map(|it| (it.key.to_owned(), it.value.unwrap().to_vec()))
                    .collect(),
            });
        }
        seen
    }

    /// That of the service's group, on partition 2.
    pub fn committed(&self, topic: &str) -> Offset {
        let mut wanted = TopicPartitionList::new();
        wanted.add_partition(topic, 2);
        let consumer = self.consumer("member-service");
        let found = consumer.committed_offsets(wanted, PATIENCE).unwrap();
        found.elements()[0].offset()
    }

    fn consumer(&self, group: &str) -> StreamConsumer {
        let mut config = ClientConfig::new();
        config.set("bootstrap.servers", &self.brokers);
        config.set("enable.auto.commit", "false");
        config.set("group.id", group).create().unwrap()
    }
}

impl Service {
    pub async fn start(kafka: KafkaBuilder) -> Self {
        let db = TestDb::new(&MIGRATIONS).await;
        let outbox = Outbox::open(&db).await.unwrap();
        let outbox = outbox.consumer(events::consumer());
        let outbox = outbox.broker(kafka.build().unwrap());
        let running = outbox.clone();
        tokio::spawn(async move { running.run().await });
        Self { db, outbox }
    }

    /// Waits until there are at least so many.
    pub async fn applied(&self, count: usize) -> Vec<(String, Value)> {
        let all = async || applied(&self.db).await.unwrap();
        eventually(async || all().await.len() >= count).await;
        all().await
    }

    pub async fn dead_letters(&self, count: usize) -> Vec<DeadLetter> {
        let request = PageRequest::new(100);
        let all = async || {
            self.outbox
                .dead_letters(&request)
                .await
                .unwrap()
                .into_items()
        };
        eventually(async || all().await.len() >= count).await;
        all().await
    }

    pub async fn gauge(&self, name: &str) -> f64 {
        let gauges = self.outbox.gauges().await.unwrap();
        let gauge = gauges.iter().find(|gauge| gauge.name == name);
        gauge.map_or(f64::NAN, |gauge| gauge.value)
    }
}

pub async fn eventually(holds: impl AsyncFn() -> bool) {
    let wait = async {
        while !holds().await {
            tokio::time::sleep(Duration::from_millis(50)).await;
        }
    };
    tokio::time::timeout(PATIENCE, wait).await.unwrap();
}

pub fn text(bytes: &[u8]) -> &str {
    str::from_utf8(bytes).unwrap()
}
