//! The traits of generated enums, from their lists of values.

use serde::de::Error as _;
use serde::{Deserialize, Deserializer};
use serde_json::Value;
use sestina_table::same_value;

use crate::base::types::UnknownValue;

/// For an enum with `ALL` and `as_str`.
#[doc(hidden)]
#[macro_export]
macro_rules! __text_enum {
    ($name:ident) => {
        impl $crate::__private::TextEnum for $name {}

        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.write_str(self.as_str())
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = $crate::types::UnknownValue;

            fn from_str(text: &str) -> ::std::result::Result<Self, $crate::types::UnknownValue> {
                $crate::__private::parse_listed(text, Self::ALL, Self::as_str, stringify!($name))
            }
        }

        $crate::__enum_serde!($name, as_str, deserializer => {
            $crate::__private::parse_text(deserializer, |text| text.parse().ok())
        });
    };
}

/// For an enum with `ALL` and `value`.
#[doc(hidden)]
#[macro_export]
macro_rules! __value_enum {
    ($name:ident) => {
        $crate::__enum_serde!($name, value, deserializer => {
            $crate::__private::deserialize_listed(deserializer, Self::ALL, Self::value)
        });
    };
}

/// For a text enum whose variant `$other` keeps what is not listed.
#[doc(hidden)]
#[macro_export]
macro_rules! __open_text_enum {
    ($name:ident, $other:ident) => {
        impl ::std::fmt::Display for $name {
            fn fmt(&self, f: &mut ::std::fmt::Formatter<'_>) -> ::std::fmt::Result {
                f.write_str(self.as_str())
            }
        }

        impl ::std::str::FromStr for $name {
            type Err = ::std::convert::Infallible;

            fn from_str(text: &str) -> ::std::result::Result<Self, ::std::convert::Infallible> {
                let listed = Self::ALL.iter().find(|variant| variant.as_str() == text);
                Ok(listed.cloned().unwrap_or_else(|| Self::$other(text.to_owned())))
            }
        }

        $crate::__enum_serde!($name, as_str, deserializer => {
            $crate::__private::parse_text(deserializer, |text| text.parse().ok())
        });
    };
}

/// The same for an enum with `value`.
#[doc(hidden)]
#[macro_export]
macro_rules! __open_value_enum {
    ($name:ident, $other:ident) => {
        $crate::__enum_serde!($name, value, deserializer => {
            $crate::__private::deserialize_open(deserializer, Self::ALL, Self::value, Self::$other)
        });
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __enum_serde {
    ($name:ident, $written:ident, $deserializer:ident => $read:block) => {
        impl $crate::__private::Serialize for $name {
            fn serialize<S_>(&self, serializer: S_) -> ::std::result::Result<S_::Ok, S_::Error>
            where
                S_: $crate::__private::Serializer,
            {
                $crate::__private::Serialize::serialize(&self.$written(), serializer)
            }
        }

        impl<'de> $crate::__private::Deserialize<'de> for $name {
            fn deserialize<D_>($deserializer: D_) -> ::std::result::Result<Self, D_::Error>
            where
                D_: $crate::__private::Deserializer<'de>,
            $read
        }

        impl $crate::__private::Exact for $name {
            fn decode<'de, D_>(deserializer: D_) -> ::std::result::Result<Self, D_::Error>
            where
                D_: $crate::__private::Deserializer<'de>,
            {
                $crate::__private::Deserialize::deserialize(deserializer)
            }
        }
    };
}

pub fn parse_listed<T: Copy>(
    text: &str,
    all: &[T],
    as_str: fn(T) -> &'static str,
    name: &'static str,
) -> Result<T, UnknownValue> {
    all.iter()
        .copied()
        .find(|variant| as_str(*variant) == text)
        .ok_or(UnknownValue(name))
}

pub fn deserialize_listed<'de, D: Deserializer<'de>, T: Copy>(
    deserializer: D,
    all: &[T],
    value: fn(T) -> Value,
) -> Result<T, D::Error> {
    let given = Value::deserialize(deserializer)?;
    let found = all
        .iter()
        .copied()
        .find(|variant| same_value(&value(*variant), &given));
    found.ok_or_else(|| D::Error::custom("not one of the listed values"))
}

pub fn deserialize_open<'de, D: Deserializer<'de>, T: Clone>(
    deserializer: D,
    all: &[T],
    value: fn(&T) -> Value,
    other: fn(Value) -> T,
) -> Result<T, D::Error> {
    let given = Value::deserialize(deserializer)?;
    let listed = all
        .iter()
        .find(|variant| same_value(&value(variant), &given));
    Ok(listed.cloned().unwrap_or_else(|| other(given)))
}
