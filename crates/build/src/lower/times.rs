//! From edition 2, a field or a parameter with an `x-date-format` has one of chrono's types.

use serde_json::Value;
use sestina_contract::{Edition, SchemaId};
use sestina_table::{DatePattern, TimeKind};

use super::Lowerer;
use crate::ir::{Kind, Ty};

impl Lowerer<'_> {
    /// Turns a string, or a list of them, into times if its pattern holds a whole one. Returns that
    /// pattern.
    pub(super) fn make_times(&self, ids: &[SchemaId], ty: &mut Ty) -> Option<String> {
        let view = self.schemas.view(ids);
        match &mut ty.kind {
            _ if self.edition < Edition::Two => None,
            Kind::List(item) => self.make_times(&view.items(), item),
            Kind::String => {
                let pattern = *view.limits().date_formats.last()?;
                let name = match DatePattern::parse(pattern).ok()?.kind()? {
                    TimeKind::Date => "NaiveDate",
                    TimeKind::Time => "NaiveTime",
                    TimeKind::Local => "NaiveDateTime",
                    TimeKind::Instant => "DateTime",
                };
                *ty = Ty {
                    nullable: ty.nullable,
                    ..Ty::judged(Kind::Runtime(name))
                };
                Some(pattern.to_owned())
            }
            _ => None,
        }
    }
}

/// A default as chrono reads it.
pub(super) fn in_iso(mut default: Value, pattern: Option<&str>) -> Value {
    if let Some(Ok(pattern)) = pattern.map(DatePattern::parse) {
        pattern.convert_each(&mut default, DatePattern::to_iso);
    }
    default
}
