//! Writes a page, an envelope or an error as its contract lays it out.

use chrono::Utc;
use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::{Value, json};
use sestina_table::{Absent, Layout, Member};

use crate::base::generated::writes_nulls;

/// What one body has to say.
pub(super) trait Facts<F> {
    fn get(&self, fact: F) -> Option<Value>;

    /// Those of each entry of an array, such as an error's faults.
    fn entries(&self) -> Option<Vec<Box<dyn Facts<F> + '_>>> {
        None
    }
}

pub(super) struct Filled<'a, F, P: ?Sized> {
    pub layout: &'a Layout<F>,
    pub facts: &'a dyn Facts<F>,
    pub payload: Option<&'a P>,
}

impl<F: Copy, P: Serialize + ?Sized> Serialize for Filled<'_, F, P> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.layout {
            Layout::Payload => self.payload.serialize(serializer),
            Layout::Fact(fact) => self.facts.get(*fact).serialize(serializer),
            Layout::Time(format) => format.write(Utc::now()).serialize(serializer),
            Layout::Fixed(value) => value.serialize(serializer),
            Layout::Object(members) => {
                let mut object = serializer.serialize_map(None)?;
                for member in members {
                    self.write_member(member, &mut object)?;
                }
                object.end()
            }
            Layout::Each(layout) => {
                let entries = self.facts.entries().unwrap_or_default();
                serializer.collect_seq(entries.iter().map(|facts| Filled {
                    layout,
                    facts: &**facts,
                    payload: self.payload,
                }))
            }
        }
    }
}

impl<F: Copy, P: Serialize + ?Sized> Filled<'_, F, P> {
    fn write_member<M: SerializeMap>(
        &self,
        member: &Member<F>,
        object: &mut M,
    ) -> Result<(), M::Error> {
        let Member {
            name,
            layout,
            absent,
        } = member;
        if self.has_something_for(layout) {
            return object.serialize_entry(name, &Filled { layout, ..*self });
        }
        match (absent, layout) {
            (Absent::LeftOut, _) if !writes_nulls() => Ok(()),
            (Absent::LeftOut | Absent::Null, _) => object.serialize_entry(name, &Value::Null),
            // It may require members of its own.
            (_, Layout::Object(_)) => object.serialize_entry(name, &Filled { layout, ..*self }),
            (Absent::EmptyText, _) => object.serialize_entry(name, ""),
            (Absent::EmptyArray, _) => object.serialize_entry(name, &json!([])),
            (Absent::EmptyObject, _) => object.serialize_entry(name, &json!({})),
        }
    }

    fn has_something_for(&self, layout: &Layout<F>) -> bool {
        match layout {
            Layout::Payload => self.payload.is_some(),
            Layout::Fact(fact) => self.facts.get(*fact).is_some(),
            Layout::Time(_) | Layout::Fixed(_) => true,
            Layout::Object(members) => members
                .iter()
                .any(|member| self.has_something_for(&member.layout)),
            Layout::Each(_) => self.facts.entries().is_some(),
        }
    }
}
