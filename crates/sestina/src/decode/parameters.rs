//! Finds and judges each parameter.

use serde_json::Value;
use sestina_table::{
    Direction, Fault, Location, PAGE_PARAMETERS, Parameter, Problem, Scheme, Style, Types,
};

use super::pairs::{Escaping, Pairs};
use super::text::{Reader, Reading};
use super::{Judged, best_reading, paging, request_judge};
use crate::head::Head;
use crate::{Error, Result};

pub(crate) struct Sources<'h> {
    head: &'h Head,
    query: Pairs<'h>,
}

impl<'h> Sources<'h> {
    pub fn new(head: &'h Head) -> Result<Self> {
        let query = Pairs::urlencoded(
            head.uri.query().unwrap_or_default(),
            head.limits().parameters,
        );
        let mut query =
            query.map_err(|problem| Error::validation([Fault::from(problem).under("query")]))?;
        if head.operation.paging.is_some() {
            query.pairs.retain(|(name, raw)| {
                !(PAGE_PARAMETERS.contains(&&**name) && paging::ABSENT.contains(raw))
            });
        }
        Ok(Self { head, query })
    }

    pub fn has_in_query(&self, name: &str) -> bool {
        !self.query.all(name).is_empty()
    }

    /// `None` for an optional parameter that is absent and has no default.
    pub fn parameter(&self, index: usize) -> Result<Judged<Option<Value>>> {
        let parameter = &self.head.operation.parameters[index];
        let refuse = |faults: Vec<Fault>| {
            Ok(Err(faults
                .into_iter()
                .map(|fault| fault.under(&parameter.field.name))
                .collect()))
        };
        let first = match self.read(index, Reading::First) {
            Ok(Some(value)) => value,
            // Spread over the query, an object with no properties looks just like none.
            Ok(None) if parameter.required && is_spread_object(parameter) => {
                Value::Object(Default::default())
            }
            Ok(None) if parameter.required => return refuse(vec![Problem::Required.into()]),
            Ok(None) => return Ok(Ok(parameter.default.clone())),
            Err(problem) => return refuse(vec![problem.into()]),
        };
        let judge = request_judge(self.head.schemas, &parameter.schema)?;
        let (mut value, faults) =
            best_reading(judge, self.head.limits().errors, first, |reading| {
                self.read(index, reading).ok()?
            });
        if !faults.is_empty() {
            return refuse(faults);
        }
        if value.is_object() || value.is_array() {
            self.head
                .schemas
                .drop_properties(&parameter.schema, Direction::Request, &mut value);
        }
        Ok(Ok(Some(value)))
    }

    fn read(&self, index: usize, reading: Reading) -> Result<Option<Value>, Problem> {
        let parameter = &self.head.operation.parameters[index];
        let field = &parameter.field;
        let is_free = |name: &str| self.is_free(name, parameter);
        match parameter.location {
            // Path parameters come first in the table, in the order of the path.
            Location::Path => self
                .head
                .capture(index)
                .map(|raw| Reader::new(Escaping::Percent, reading).single(field, raw))
                .transpose(),
            Location::Query if parameter.empty_is_absent && self.query.all(&field.name) == [""] => {
                Ok(None)
            }
            Location::Query => {
                Reader::new(Escaping::Form, reading).named(field, &self.query, &is_free)
            }
            Location::Header => {
                let reader = Reader {
                    trims: true,
                    ..Reader::new(Escaping::None, reading)
                };
                self.header(parameter)?
                    .map(|text| reader.single(field, &text))
                    .transpose()
            }
            Location::Cookie => {
                let mut cookies = Pairs::cookies(&self.head.headers);
                if field.shape.types == Types::ALL || !field.shape.types.contains(Types::ARRAY) {
                    // A browser sends one name twice when two paths set it. The more specific comes first.
                    let mut is_first = true;
                    cookies
                        .pairs
                        .retain(|(name, _)| *name != field.name || std::mem::take(&mut is_first));
                }
                let escaping = if field.style == Style::Cookie {
                    Escaping::None
                } else {
                    Escaping::Percent
                };
                Reader::new(escaping, reading).named(field, &cookies, &is_free)
            }
        }
    }

    /// Several lines of a list are one list.
    fn header(&self, parameter: &Parameter) -> Result<Option<String>, Problem> {
        let lines = self
            .head
            .headers
            .get_all(&parameter.field.name)
            .into_iter()
            .map(|line| str::from_utf8(line.as_bytes()));
        let lines: Vec<_> = lines
            .collect::<Result<_, _>>()
            .map_err(|_| Problem::Malformed("UTF-8".to_owned()))?;
        if lines.len() > 1
            && parameter.field.shape.types & (Types::ARRAY | Types::OBJECT) == Types::NONE
        {
            return Err(Problem::Repeated);
        }
        Ok((!lines.is_empty()).then(|| lines.join(",")))
    }

    /// Whether an exploded object may take this name: it declares it, or nothing else does.
    fn is_free(&self, name: &str, object: &Parameter) -> bool {
        let claims = |other: &Parameter| {
            other.location == object.location
                && (name.split('[').next() == Some(&other.field.name)
                    || name == other.field.name
                    || other.field.style != Style::DeepObject
                        && other.field.shape.properties.contains_key(name))
        };
        let is_api_key = |scheme: &Scheme| matches!(scheme, Scheme::ApiKey { location, name: key } if *location == object.location && key == name);
        object.field.shape.properties.contains_key(name)
            || !self.head.operation.parameters.iter().any(claims)
                && !self.head.schemes.values().any(is_api_key)
    }
}

fn is_spread_object(parameter: &Parameter) -> bool {
    let field = &parameter.field;
    parameter.location == Location::Query
        && field.style == Style::Form
        && field.explode
        && field.shape.types == Types::OBJECT
}
