//! The form of a body that the runtime writes, and no handler: a page, an envelope or an error.

use chrono::{DateTime, SecondsFormat, Utc};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::DatePattern;

/// What goes where. `F` names the facts that this kind of body can hold.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Layout<F> {
    /// What the handler gave: a page's items, or the data of an envelope or an error.
    Payload,
    Fact(F),
    /// The time at which the body is written.
    Time(TimeFormat),
    Fixed(Value),
    /// Members are written in this order, which is the contract's.
    Object(Vec<Member<F>>),
    /// An array with an entry for each of an error's faults, or each of a page's sort keys.
    Each(Box<Layout<F>>),
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Member<F> {
    pub name: String,
    pub layout: Layout<F>,
    pub absent: Absent,
}

/// What a member is when there is nothing to say.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum Absent {
    LeftOut,
    Null,
    EmptyText,
    EmptyArray,
    EmptyObject,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum TimeFormat {
    Rfc3339,
    /// With no offset.
    Local,
    EpochSeconds,
    EpochMillis,
    Pattern(String),
}

/// The body around what a handler returns.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Envelope {
    pub layout: Layout<EnvelopeFact>,
    /// The message, unless a catalog or the handler has another.
    pub message: String,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub enum EnvelopeFact {
    Message,
    Path,
    RequestId,
}

impl<F: PartialEq> Layout<F> {
    /// The names that lead to the first place where `wanted` is written.
    pub fn path_of(&self, wanted: &Self) -> Option<Vec<&str>> {
        if self == wanted {
            return Some(Vec::new());
        }
        let Self::Object(members) = self else {
            return None;
        };
        members.iter().find_map(|member| {
            let mut path = member.layout.path_of(wanted)?;
            path.insert(0, &member.name);
            Some(path)
        })
    }

    pub fn has(&self, fact: F) -> bool {
        self.holds(&Self::Fact(fact))
    }

    pub fn holds(&self, wanted: &Self) -> bool {
        match self {
            _ if self == wanted => true,
            Self::Object(members) => members.iter().any(|member| member.layout.holds(wanted)),
            Self::Each(entry) => entry.holds(wanted),
            _ => false,
        }
    }

    /// Reads a fact back from a body of this layout.
    pub fn fact_in<'v>(&self, body: &'v Value, fact: F) -> Option<&'v Value> {
        let path = self.path_of(&Self::Fact(fact))?;
        path.into_iter()
            .try_fold(body, |value, name| value.get(name))
    }

    /// Whether each fixed value that the body has is this layout's. `None` if it has none of them.
    pub fn has_fixed_values_of(&self, body: &Value) -> Option<bool> {
        match self {
            Self::Fixed(value) => Some(value == body),
            Self::Object(members) => members
                .iter()
                .filter_map(|member| member.layout.has_fixed_values_of(body.get(&member.name)?))
                .reduce(|all, one| all && one),
            _ => None,
        }
    }

    /// Takes the payload out of a body of this layout. It is null if the body has none.
    pub fn take_payload(&self, body: &mut Value) -> Value {
        let path = self.path_of(&Self::Payload);
        path.and_then(|path| {
            path.into_iter()
                .try_fold(body, |value, name| value.get_mut(name))
        })
        .map(Value::take)
        .unwrap_or_default()
    }
}

impl TimeFormat {
    pub fn write(&self, time: DateTime<Utc>) -> Value {
        match self {
            Self::Rfc3339 => time.to_rfc3339_opts(SecondsFormat::Millis, true).into(),
            Self::Local => time.format("%Y-%m-%dT%H:%M:%S%.3f").to_string().into(),
            Self::EpochSeconds => time.timestamp().into(),
            Self::EpochMillis => time.timestamp_millis().into(),
            // The build has refused a pattern that can't be read.
            Self::Pattern(pattern) => DatePattern::parse(pattern)
                .map(|pattern| pattern.write(time.fixed_offset()))
                .ok()
                .into(),
        }
    }
}
