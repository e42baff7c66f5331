//! librdkafka's settings, and its log and errors with no secret in them.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::{Arc, Mutex, mpsc};
use std::time::{Duration, Instant};

use rdkafka::config::{FromClientConfigAndContext, RDKafkaLogLevel};
use rdkafka::consumer::{ConsumerContext, StreamConsumer};
use rdkafka::error::KafkaError;
use rdkafka::producer::FutureProducer;
use rdkafka::types::RDKafkaConfRes;
use rdkafka::{ClientConfig, ClientContext};

use crate::{Result, StoreError, StoreErrorKind, locked, misuse};

const PRODUCER_DEFAULTS: [(&str, &str); 5] = [
    ("enable.idempotence", "true"),
    // Java's hash, so that a key has one partition whoever writes it.
    ("partitioner", "murmur2_random"),
    // The relay waits for the answer, and holds its batch meanwhile.
    ("message.timeout.ms", "10000"),
    // An aggregate's next event waits for this one, and a wave is a batch already.
    ("linger.ms", "0"),
    // An event for a topic that is not there then fails by that name, and from then on at once.
    ("topic.metadata.propagation.max.ms", "3000"),
];
const CONSUMER_DEFAULTS: [(&str, &str); 7] = [
    ("enable.auto.offset.store", "false"),
    ("auto.commit.interval.ms", "1000"),
    ("auto.offset.reset", "earliest"),
    // As Java's consumer has it.
    ("allow.auto.create.topics", "true"),
    ("topic.metadata.refresh.interval.ms", "10000"),
    // So long do the partitions of a replica that was killed wait for another.
    ("session.timeout.ms", "10000"),
    ("queued.max.messages.kbytes", "16384"),
];
/// Settings that would break a promise of the outbox, or that only Java has, and what to do.
const REFUSED: [(&str, &str); 9] = [
    ("enable.idempotence", "an event could be lost without it"),
    ("enable.auto.offset.store", "an event could be lost"),
    ("enable.auto.commit", "it sends the offsets that are stored"),
    ("transactional.id", "the outbox takes its place"),
    ("group.id", "each consumer has a group of its own name"),
    ("bootstrap.servers", "pass them to `Kafka::builder`"),
    ("sasl.jaas.config", "set sasl.username and sasl.password"),
    (
        "ssl.truststore.location",
        "set ssl.ca.location to a PEM file",
    ),
    (
        "ssl.truststore.password",
        "set ssl.ca.location to a PEM file",
    ),
];
const SECRET_WORDS: [&str; 5] = ["password", "secret", "passphrase", "pem", "config"];
/// An error of the connection explains another one that comes within this time.
const TROUBLE_LASTS: Duration = Duration::from_secs(60);

/// Makes producers and consumers.
#[derive(Clone)]
pub(super) struct Clients {
    settings: BTreeMap<String, String>,
    context: Context,
}

#[derive(Clone)]
pub(super) struct Context {
    secrets: Arc<[String]>,
    /// What last went wrong with a connection.
    trouble: Arc<Mutex<Option<(Instant, String)>>>,
}

impl Clients {
    pub fn new(brokers: &str, mut settings: BTreeMap<String, String>) -> Result<Self> {
        let is_address = |text: &str| !text.trim().is_empty() && !text.contains('@');
        if !brokers.split(',').all(is_address) {
            return Err(misuse(
                "Kafka's brokers are `host:port` with commas between, and hold no login",
            ));
        }
        if let Some((name, why)) = REFUSED.iter().find(|own| settings.contains_key(own.0)) {
            return Err(misuse(format!("Kafka: {name} can't be set: {why}")));
        }
        settings.insert("bootstrap.servers".to_owned(), brokers.to_owned());

        let is_secret = |name: &str| SECRET_WORDS.iter().any(|word| name.contains(word));
        let secrets = settings.iter().filter(|(name, _)| is_secret(name));
        let context = Context {
            secrets: secrets.map(|(_, value)| value.clone()).collect(),
            trouble: Arc::default(),
        };
        Ok(Self { settings, context })
    }

    pub fn producer(&self) -> Result<FutureProducer<Context>> {
        self.create(&PRODUCER_DEFAULTS)
    }

    pub fn consumer(&self, group: &str) -> Result<StreamConsumer<Context>> {
        self.create(&[&CONSUMER_DEFAULTS[..], &[("group.id", group)]].concat())
    }

    /// A timeout says little, so what last went wrong with a connection is added.
    pub fn failed(&self, cause: impl Display) -> StoreError {
        let mut text = format!("Kafka: {}", self.context.scrubbed(&cause.to_string()));
        if let Some((at, trouble)) = &*locked(&self.context.trouble)
            && at.elapsed() < TROUBLE_LASTS
        {
            text = format!("{text}, after: {trouble}");
        }
        StoreError::new(StoreErrorKind::Unavailable, text)
    }

    fn create<T: FromClientConfigAndContext<Context>>(
        &self,
        defaults: &[(&str, &str)],
    ) -> Result<T> {
        // Started by librdkafka, OpenSSL would free its state as the process exits, and crash a
        // thread that `close` has left in a handshake. Started from here, it never does.
        openssl_sys::init();

        let mut config = ClientConfig::new();
        for (name, value) in defaults {
            config.set(*name, *value);
        }
        for (name, value) in &self.settings {
            config.set(canonical(name), value);
        }
        config.set_log_level(match self.settings.contains_key("debug") {
            true => RDKafkaLogLevel::Debug,
            false => RDKafkaLogLevel::Warning,
        });
        let client = config.create_with_context(self.context.clone());
        client.map_err(|error| misuse(format!("Kafka: {}", self.mistake(error))))
    }

    /// The error's own text has the setting's value.
    fn mistake(&self, error: KafkaError) -> String {
        match error {
            KafkaError::ClientConfig(RDKafkaConfRes::RD_KAFKA_CONF_UNKNOWN, _, name, _) => {
                format!("librdkafka has no setting {name}")
            }
            KafkaError::ClientConfig(_, _, name, _) => {
                format!("librdkafka, as it is built, refuses the value of {name}")
            }
            KafkaError::Nul(_) => "a setting holds a NUL".to_owned(),
            other => self.context.scrubbed(&other.to_string()),
        }
    }
}

/// Under its other name, a setting and our default would both be given, in no fixed order.
fn canonical(name: &str) -> &str {
    match name {
        "delivery.timeout.ms" => "message.timeout.ms",
        "queue.buffering.max.ms" => "linger.ms",
        name => name,
    }
}

impl Context {
    fn scrubbed(&self, text: &str) -> String {
        let secrets = self.secrets.iter().filter(|secret| !secret.is_empty());
        secrets.fold(text.to_owned(), |text, secret| text.replace(secret, "***"))
    }
}

impl ClientContext for Context {
    fn log(&self, level: RDKafkaLogLevel, facility: &str, message: &str) {
        use RDKafkaLogLevel::{Debug, Info, Notice};

        let text = self.scrubbed(message);
        match level {
            // Both kinds of client get all settings, and each says which are not for it.
            _ if message.contains("and will be ignored by this") => {}
            Debug | Info | Notice => tracing::info!(facility, text, "librdkafka"),
            _ => tracing::warn!(facility, text, "librdkafka"),
        }
        if facility == "FAIL" {
            *locked(&self.trouble) = Some((Instant::now(), text));
        }
    }

    /// It has been logged, or comes again as the error of a call.
    fn error(&self, _: KafkaError, reason: &str) {
        tracing::debug!(text = self.scrubbed(reason), "librdkafka");
    }
}

impl ConsumerContext for Context {}

/// Closing a client waits for its broker, which may be gone. So it has a thread of its own, and is
/// waited for only this long.
pub(super) fn close(client: impl Send + 'static, patience: Duration) {
    let (done, closed) = mpsc::channel::<()>();
    let closing = std::thread::Builder::new().spawn(move || {
        drop(client);
        drop(done);
    });
    if closing.is_ok() {
        let _ = closed.recv_timeout(patience);
    }
}
