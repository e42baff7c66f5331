//! Finds and judges each parameter.

use serde::de::DeserializeOwned;
use serde_json::Value;
use sestina_table::{
    Direction, Fault, Judge, Location, PageParameter, Parameter, Problem, Schemas, Scheme, Source,
    Style, Types,
};

use super::head::RequestHead;
use crate::base::generated::in_iso;
use crate::base::text::{Escaping, Pairs, Reader, Reading, best_reading, is_read_by, typed};
use crate::base::{Error, Result};

/// What a JavaScript client sends for a value of a page request that it does not have.
const ABSENT: [&str; 3] = ["", "undefined", "null"];

/// A value, or all that is wrong with it.
pub(crate) type Judged<T> = Result<T, Vec<Fault>>;

impl RequestHead {
    /// A path parameter, validated and typed as the handler would get it.
    ///
    /// # Errors
    /// 400 if its value is invalid, and 500 if the operation has no such parameter.
    pub fn path_parameter<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.parameter(Location::Path, name)
    }

    /// A query parameter, with the errors of [`path_parameter`](Self::path_parameter).
    /// Take an `Option` of one that may be absent.
    pub fn query_parameter<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.parameter(Location::Query, name)
    }

    fn parameter<T: DeserializeOwned>(&self, location: Location, name: &str) -> Result<T> {
        let parameters = &self.operation.parameters;
        let index = parameters
            .iter()
            .position(|found| found.location == location && found.field.name == name);
        let missing = || {
            Error::internal(format!(
                "`{}` has no {location:?} parameter `{name}`",
                self.operation_id()
            ))
        };
        let index = index.ok_or_else(missing)?;
        let value = ParameterReader::new(self)?
            .parameter(index)?
            .map_err(Error::validation)?;
        let pattern = parameters[index].date_pattern.as_deref();
        typed(in_iso(value.unwrap_or_default(), pattern), Some(name))
    }
}

pub(crate) fn request_judge<'s>(schemas: &'s Schemas, key: &str) -> Result<&'s Judge> {
    schemas
        .judge(key, Direction::Request)
        .map_err(Error::internal)
}

pub(crate) struct ParameterReader<'h> {
    head: &'h RequestHead,
    query: Pairs<'h>,
}

impl<'h> ParameterReader<'h> {
    pub fn new(head: &'h RequestHead) -> Result<Self> {
        let query = Pairs::urlencoded(
            head.context.uri.query().unwrap_or_default(),
            head.context.limits().parameters,
        );
        let mut query =
            query.map_err(|problem| Error::validation([Fault::from(problem).under("query")]))?;
        if let Some(paging) = &head.operation.paging {
            let is_of_a_page = |name: &str| paging.parameters.values().any(|own| own == name);
            query
                .pairs
                .retain(|(name, raw)| !(ABSENT.contains(raw) && is_of_a_page(name)));
        }
        Ok(Self { head, query })
    }

    pub fn has_in_query(&self, name: &str) -> bool {
        !self.query.all(name).is_empty()
    }

    /// `None` for an optional parameter that is absent and has no default.
    pub fn parameter(&self, index: usize) -> Result<Judged<Option<Value>>> {
        match self.plain(index) {
            Some(value) => Ok(Ok(Some(value))),
            None => self.judged(index),
        }
    }

    /// The fast path, for one valid scalar in the path or the query.
    fn plain(&self, index: usize) -> Option<Value> {
        let operation = self.head.operation;
        let parameter = &operation.parameters[index];
        let text = match (parameter.location, parameter.field.style) {
            _ if operation.lenient => return None,
            (Location::Path, Style::Simple) => {
                Escaping::Percent.undo(self.head.context.capture(index)?)
            }
            (Location::Query, Style::Form) => {
                Escaping::Form.undo(self.query.only(&parameter.field.name)?)
            }
            _ => return None,
        };
        let text = text.ok().filter(|text| !text.is_empty())?;
        self.head.schemas.read_plain(&parameter.schema, &text)
    }

    fn judged(&self, index: usize) -> Result<Judged<Option<Value>>> {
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
            best_reading(judge, self.head.context.limits().errors, first, |reading| {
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
        let operation = self.head.operation;
        let value = self.read_as_written(index, reading)?;
        Ok(match value {
            Some(value) if operation.lenient => self.relaxed(&operation.parameters[index], value),
            value => value,
        })
    }

    fn relaxed(&self, parameter: &Parameter, mut value: Value) -> Option<Value> {
        let schemas = self.head.schemas;
        let is_empty_list = value.as_array().is_some_and(|items| *items == [""]);
        if is_empty_list || schemas.is_empty_for(&parameter.schema, &value) {
            return None;
        }
        // In `name,desc` the comma parts no list.
        let paging = self.head.operation.paging.as_ref();
        let sort = paging.and_then(|paging| paging.name_of(PageParameter::Sort));
        if sort != Some(&parameter.field.name) {
            // With another delimiter, a comma is part of an item.
            let source = match parameter.field.style {
                Style::Json | Style::PipeDelimited | Style::SpaceDelimited => Source::Json,
                _ => Source::Text,
            };
            schemas.relax(&parameter.schema, source, &mut value);
        }
        Some(value)
    }

    fn read_as_written(&self, index: usize, reading: Reading) -> Result<Option<Value>, Problem> {
        let parameter = &self.head.operation.parameters[index];
        let field = &parameter.field;
        let is_free = |name: &str| self.is_free(name, parameter);
        match parameter.location {
            // Path parameters come first in the table, in the order of the path.
            Location::Path => self
                .head
                .context
                .capture(index)
                .map(|raw| Reader::new(Escaping::Percent, reading).single(field, raw))
                .transpose(),
            Location::Query if parameter.empty_is_absent && self.query.all(&field.name) == [""] => {
                Ok(None)
            }
            Location::Query => {
                let in_query = self
                    .head
                    .operation
                    .parameters
                    .iter()
                    .filter(|other| other.location == Location::Query);
                let own = self
                    .query
                    .without_names_of_others(field, in_query.map(|other| &other.field));
                Reader::new(Escaping::Form, reading).named(
                    field,
                    own.as_ref().unwrap_or(&self.query),
                    &is_free,
                )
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
                let mut cookies = Pairs::cookies(&self.head.context.headers);
                if field.shape.types == Types::ALL || !field.shape.types.contains(Types::ARRAY) {
                    // A browser sends one name twice when two paths set it. The more specific comes
                    // first.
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
            .context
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
                && (is_read_by(&other.field, name)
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
