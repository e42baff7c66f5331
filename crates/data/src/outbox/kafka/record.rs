//! A record of Kafka, and how an inbox keeps it.

use std::panic::{AssertUnwindSafe, catch_unwind};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use rdkafka::message::{BorrowedMessage, Headers};
use rdkafka::{Message, Timestamp};
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Record {
    pub topic: String,
    pub key: Option<Bytes>,
    /// A name may repeat.
    pub headers: Vec<(String, Option<Bytes>)>,
    pub value: Option<Bytes>,
}

/// A record with its place. It is stored in the inbox with its event, so that a dead letter can go
/// on as it came, and so every later release must read it.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Fetched {
    pub record: Record,
    pub partition: i32,
    pub offset: i64,
    /// In milliseconds since 1970, or -1.
    pub timestamp: i64,
    /// By Java's name for it.
    pub timestamp_type: String,
    /// The value is left out of `record` where the event's data is the same text.
    #[serde(default)]
    pub value_is_data: bool,
}

/// In JSON it is text if it can be, so that an operator can read it, and otherwise `[Base64]`.
#[derive(Clone)]
pub(super) struct Bytes(pub Vec<u8>);

impl Record {
    /// The last of this name, as Java takes it, if it is text.
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.headers.iter().rev();
        let (_, value) = headers.find(|(own, _)| own.eq_ignore_ascii_case(name))?;
        value.as_ref()?.text()
    }

    pub fn add_header(&mut self, name: &str, value: impl AsRef<[u8]>) {
        let value = Bytes(value.as_ref().to_vec());
        self.headers.push((name.to_owned(), Some(value)));
    }
}

impl Fetched {
    pub fn of(message: &BorrowedMessage<'_>) -> Self {
        let timestamp_type = match message.timestamp() {
            Timestamp::NotAvailable => "NoTimestampType",
            Timestamp::CreateTime(_) => "CreateTime",
            Timestamp::LogAppendTime(_) => "LogAppendTime",
        };
        Self {
            record: Record {
                topic: message.topic().to_owned(),
                key: message.key().map(Bytes::of),
                headers: message.headers().map(headers).unwrap_or_default(),
                value: message.payload().map(Bytes::of),
            },
            partition: message.partition(),
            offset: message.offset(),
            timestamp: message.timestamp().to_millis().unwrap_or(-1),
            timestamp_type: timestamp_type.to_owned(),
            value_is_data: false,
        }
    }
}

fn headers(all: &impl Headers) -> Vec<(String, Option<Bytes>)> {
    let header = |index| {
        let read = || all.try_get(index).map(|it| (it.key, it.value));
        // rdkafka panics on a name that is not UTF-8, and the record would then come again for ever.
        let (name, value) =
            catch_unwind(AssertUnwindSafe(read)).unwrap_or(Some(("\u{FFFD}", None)))?;
        Some((name.to_owned(), value.map(Bytes::of)))
    };
    (0..all.count()).filter_map(header).collect()
}

impl Bytes {
    pub fn of(bytes: &[u8]) -> Self {
        Self(bytes.to_vec())
    }

    pub fn text(&self) -> Option<&str> {
        str::from_utf8(&self.0).ok()
    }
}

impl Serialize for Bytes {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.text() {
            Some(text) => text.serialize(serializer),
            None => [STANDARD.encode(&self.0)].serialize(serializer),
        }
    }
}

impl<'de> Deserialize<'de> for Bytes {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(untagged)]
        enum Stored {
            Text(String),
            Base64([String; 1]),
        }

        match Stored::deserialize(deserializer)? {
            Stored::Text(text) => Ok(Self(text.into_bytes())),
            Stored::Base64([text]) => STANDARD.decode(text).map(Self).map_err(Error::custom),
        }
    }
}
