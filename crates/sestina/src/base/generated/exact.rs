//! Decoding that accepts no more than JSON Schema does.
//!
//! serde alone is more generous: it reads an array into a struct, null into an optional field, and
//! several spellings of a UUID or a date.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::fmt;
use std::sync::OnceLock;

use chrono::Timelike;
use serde::de::{Error as _, Visitor};
use serde::{Deserialize, Deserializer, forward_to_deserialize_any};
use serde_json::Value;
use sestina_table::{Judge, formats};

use crate::base::types::{
    Base64, DateTime, Decimal, MaybeUndefined, NaiveDate, NaiveDateTime, Uuid,
};

pub trait Exact: Sized {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error>;
}

/// For a field that may be absent and may not be null.
pub fn optional<'de, D: Deserializer<'de>, T: Exact>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    T::decode(deserializer).map(Some)
}

macro_rules! exact_as_serde_has_it {
    ($($type:ty),*) => {$(
        impl Exact for $type {
            fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::deserialize(deserializer)
            }
        }
    )*};
}
exact_as_serde_has_it!((), bool, i32, i64, u32, u64, f64, String, Value, Base64);

impl Exact for Uuid {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse_text(deserializer, |text| {
            Self::try_parse(text).ok().filter(|_| text.len() == 36)
        })
    }
}

impl Exact for NaiveDate {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let fits = |(at, byte): (usize, u8)| {
            if at == 4 || at == 7 {
                byte == b'-'
            } else {
                byte.is_ascii_digit()
            }
        };
        parse_text(deserializer, |text| {
            text.parse()
                .ok()
                .filter(|_| text.len() == 10 && text.bytes().enumerate().all(fits))
        })
    }
}

impl Exact for DateTime {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse_text(deserializer, |text| {
            let time = Self::parse_from_rfc3339(text).ok()?;
            let utc = time.naive_utc();
            let is_false_leap_second =
                utc.nanosecond() >= 1_000_000_000 && (utc.hour(), utc.minute()) != (23, 59);
            (text.is_ascii() && !text.contains(' ') && !is_false_leap_second).then_some(time)
        })
    }
}

impl Exact for NaiveDateTime {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse_text(deserializer, |text| {
            text.parse()
                .ok()
                .filter(|_| formats::is_local_date_time(text))
        })
    }
}

impl Exact for Decimal {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        parse_text(deserializer, |text| {
            formats::is_decimal(text).then(|| Self::from_str_exact(text).ok())?
        })
    }
}

/// Lets serde's own containers hold values that are decoded exactly.
struct Exactly<T>(T);

impl<'de, T: Exact> Deserialize<'de> for Exactly<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::decode(deserializer).map(Self)
    }
}

impl<T: Exact> Exact for Option<T> {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::deserialize(deserializer)?.map(|Exactly(value)| value))
    }
}

impl<T: Exact> Exact for MaybeUndefined<T> {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Option::decode(deserializer).map(Self::from_opt_null)
    }
}

impl<T: Exact> Exact for Box<T> {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::decode(deserializer).map(Self::new)
    }
}

impl<T: Exact> Exact for Vec<T> {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Vec::deserialize(deserializer)?
            .into_iter()
            .map(|Exactly(item)| item)
            .collect())
    }
}

impl<T: Exact> Exact for BTreeMap<String, T> {
    fn decode<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(BTreeMap::<String, _>::deserialize(deserializer)?
            .into_iter()
            .map(|(name, Exactly(value))| (name, value))
            .collect())
    }
}

/// Gives a derived struct only objects.
pub struct ObjectOnly<D>(pub D);

impl<'de, D: Deserializer<'de>> Deserializer<'de> for ObjectOnly<D> {
    type Error = D::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, D::Error> {
        self.0.deserialize_map(visitor)
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 u8 u16 u32 u64 f32 f64 char str string bytes byte_buf option unit unit_struct
        newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

/// Parses a string without copying it.
pub fn parse_text<'de, D: Deserializer<'de>, T>(
    deserializer: D,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<T, D::Error> {
    struct Text<F>(F);

    impl<T, F: FnOnce(&str) -> Option<T>> Visitor<'_> for Text<F> {
        type Value = Option<T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("a string")
        }

        fn visit_str<E>(self, text: &str) -> Result<Option<T>, E> {
            Ok(self.0(text))
        }
    }
    deserializer
        .deserialize_str(Text(parse))?
        .ok_or_else(|| D::Error::custom(format_args!("not a valid {}", std::any::type_name::<T>())))
}

pub fn within<T: PartialOrd>(value: T, least: T, most: T) -> bool {
    (least..=most).contains(&value)
}

/// A pattern or a format. The judge itself runs it, so the two paths can't disagree.
pub struct TextRule {
    schema: &'static str,
    judge: OnceLock<Option<Judge>>,
}

impl TextRule {
    pub const fn new(schema: &'static str) -> Self {
        Self {
            schema,
            judge: OnceLock::new(),
        }
    }

    pub fn accepts(&self, text: &str) -> bool {
        let judge = self
            .judge
            .get_or_init(|| Judge::new(serde_json::from_str(self.schema).ok()?).ok());
        judge
            .as_ref()
            .is_some_and(|judge| as_value(text, |value| judge.accepts(value)))
    }
}

/// The judge takes only a `Value`, and a new one for each text would cost as much as the judging.
fn as_value(text: &str, judge: impl FnOnce(&Value) -> bool) -> bool {
    const MOST_KEPT_BYTES: usize = 1024;
    thread_local! {
        static SPARE: Cell<String> = const { Cell::new(String::new()) };
    }

    let mut copy = SPARE.take();
    copy.clear();
    copy.push_str(text);
    let value = Value::String(copy);
    let verdict = judge(&value);
    if let Value::String(copy) = value
        && copy.capacity() <= MOST_KEPT_BYTES
    {
        SPARE.set(copy);
    }
    verdict
}
