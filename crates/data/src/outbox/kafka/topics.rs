//! Which topic carries which events, and in what form.

use std::collections::HashSet;

use crate::outbox::Event;
use crate::{Result, misuse};

const LONGEST_NAME: usize = 249;

/// A topic of Kafka, with the events that it carries and the form of its records.
///
/// ```
/// # use sestina_data::outbox::{Event, KafkaTopic};
/// # macro_rules! event { ($name:ident, $topic:literal) => {
/// #     #[derive(serde::Serialize, serde::Deserialize)] struct $name {}
/// #     impl Event for $name { const TOPIC: &str = $topic; fn aggregate(&self) -> String { String::new() } }
/// # } }
/// # event!(SkuCreated, "catalog.sku.created");
/// # event!(SkuActivated, "catalog.sku.activated");
/// // For records such as {"eventId": "…", "eventType": "catalog.sku.created", "skuId": "…"}.
/// let catalog = KafkaTopic::bare_json("catalog-events")
///     .type_field("eventType")
///     .id_field("eventId")
///     .carries::<SkuCreated>()
///     .carries_as::<SkuActivated>("SKU_ACTIVATED");
/// ```
#[derive(Debug, Clone)]
#[must_use]
pub struct KafkaTopic {
    pub(super) name: String,
    pub(super) is_bare: bool,
    pub(super) type_place: Option<TypePlace>,
    pub(super) id_field: Option<String>,
    pub(super) tombstones: Tombstones,
    /// Each one's `Event::TOPIC`, and its type in a record.
    events: Vec<(&'static str, String)>,
}

#[derive(Debug, Clone)]
pub(super) enum TypePlace {
    Field(String),
    Header(String),
}

#[derive(Debug, Clone)]
pub(super) enum Tombstones {
    Dead,
    Skipped,
    Event {
        topic: &'static str,
        key_field: String,
    },
}

impl KafkaTopic {
    /// Its records are CloudEvents. They are written in binary mode, and read in either.
    pub fn cloud_events(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            is_bare: false,
            type_place: None,
            id_field: None,
            tombstones: Tombstones::Dead,
            events: Vec::new(),
        }
    }

    /// Each record's value is an event's JSON, and it has no headers.
    pub fn bare_json(name: &str) -> Self {
        Self {
            is_bare: true,
            ..Self::cloud_events(name)
        }
    }

    /// Adds an event, whose type in a record is its [`TOPIC`](Event::TOPIC). A record of a type
    /// that is not added is skipped.
    pub fn carries<E: Event>(self) -> Self {
        self.carries_as::<E>(E::TOPIC)
    }

    /// Like [`carries`](Self::carries), for a type that has another name in a record.
    pub fn carries_as<E: Event>(mut self, type_name: &str) -> Self {
        self.events.push((E::TOPIC, type_name.to_owned()));
        self
    }

    /// The field of bare JSON that tells its types apart. It is written unless the event has it.
    pub fn type_field(mut self, name: &str) -> Self {
        self.type_place = Some(TypePlace::Field(name.to_owned()));
        self
    }

    /// The header that does so instead, such as Spring's `__TypeId__`.
    pub fn type_header(mut self, name: &str) -> Self {
        self.type_place = Some(TypePlace::Header(name.to_owned()));
        self
    }

    /// The field of bare JSON by which a repeat is known. It is written unless the event has it.
    /// Without one a record is known by its offset, so an event that was sent twice is applied
    /// twice.
    pub fn id_field(mut self, name: &str) -> Self {
        self.id_field = Some(name.to_owned());
        self
    }

    /// Reads a record with no value as this event, whose one field is the record's key. Unless set,
    /// such a record is a dead letter.
    pub fn tombstones_as<E: Event>(mut self, key_field: &str) -> Self {
        self.tombstones = Tombstones::Event {
            topic: E::TOPIC,
            key_field: key_field.to_owned(),
        };
        self
    }

    /// Passes over a record with no value.
    pub fn skip_tombstones(mut self) -> Self {
        self.tombstones = Tombstones::Skipped;
        self
    }

    pub(super) fn type_of<'t>(&'t self, event_topic: &'t str) -> &'t str {
        let found = self.events.iter().find(|(own, _)| *own == event_topic);
        found.map_or(event_topic, |(_, type_name)| type_name)
    }

    /// With no type, it is the topic's only event.
    pub(super) fn event_of(&self, type_name: Option<&str>) -> Option<&'static str> {
        let fits = |own: &str| type_name.is_none_or(|name| name == own);
        let found = self.events.iter().find(|(_, own)| fits(own));
        found.map(|(topic, _)| *topic)
    }

    fn event_topics(&self) -> impl Iterator<Item = &'static str> {
        let tombstone = match self.tombstones {
            Tombstones::Event { topic, .. } => Some(topic),
            Tombstones::Dead | Tombstones::Skipped => None,
        };
        self.events.iter().map(|own| own.0).chain(tombstone)
    }

    fn check(&self) -> Result<()> {
        check_name(&self.name)?;
        let has_fields = self.type_place.is_some() || self.id_field.is_some();
        let mistake = if self.event_topics().next().is_none() {
            "carries no event"
        } else if !self.is_bare && has_fields {
            "has CloudEvents, which state their own type and id"
        } else if self.is_bare && self.type_place.is_none() && self.events.len() > 1 {
            "carries several events, so it needs a `type_field` or a `type_header`"
        } else if repeated(self.events.iter().map(|own| own.1.as_str())).is_some() {
            "has two events of one type"
        } else {
            return Ok(());
        };
        Err(misuse(format!("Kafka: the topic {} {mistake}", self.name)))
    }
}

pub(super) struct Topics {
    default: KafkaTopic,
    listed: Vec<KafkaTopic>,
}

impl Topics {
    pub fn new(default: &str, listed: Vec<KafkaTopic>) -> Result<Self> {
        check_name(default)?;
        listed.iter().try_for_each(KafkaTopic::check)?;
        if let Some(name) = repeated(listed.iter().map(|own| own.name.as_str())) {
            return Err(misuse(format!("Kafka: the topic {name} is given twice")));
        }
        if let Some(event) = repeated(
            listed
                .iter()
                .flat_map(|own| own.event_topics().map(|topic| topic as &str)),
        ) {
            return Err(misuse(format!("Kafka: {event} is carried twice")));
        }
        if listed.iter().any(|own| own.is_bare && own.name == default) {
            return Err(misuse(format!(
                "Kafka: {default} is the default topic, which has CloudEvents: choose another `default_topic`"
            )));
        }
        Ok(Self {
            default: KafkaTopic::cloud_events(default),
            listed,
        })
    }

    pub fn carrying(&self, event_topic: &str) -> &KafkaTopic {
        let carries = |own: &&KafkaTopic| own.event_topics().any(|topic| topic == event_topic);
        self.listed.iter().find(carries).unwrap_or(&self.default)
    }

    pub fn named(&self, name: &str) -> &KafkaTopic {
        let found = self.listed.iter().find(|own| own.name == name);
        found.unwrap_or(&self.default)
    }
}

/// librdkafka would take a name that starts with `^` for a pattern.
pub(super) fn check_name(name: &str) -> Result<()> {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || b"._-".contains(&byte);
    if (1..=LONGEST_NAME).contains(&name.len()) && name.bytes().all(is_allowed) {
        return Ok(());
    }
    Err(misuse(format!(
        "Kafka: {name:?} can't be in a topic's name: use letters, digits, dots, - and _"
    )))
}

fn repeated<'n>(mut names: impl Iterator<Item = &'n str>) -> Option<&'n str> {
    let mut seen = HashSet::new();
    names.find(|name| !seen.insert(*name))
}
