//! `x-error-body`: errors in the body that the contract declares.

use std::collections::BTreeMap;

use poem::http::StatusCode;
use serde_json::Value;
use sestina_table::{Direction, ErrorBody, ErrorFact, Layout, Operation, Table};

use super::error_format::{DynErrorFormat, ErrorReport, FieldFault};
use super::layout::{Facts, Filled};
use crate::base::generated::writing_nulls;
use crate::base::{Contract, VALIDATION_ERROR};

pub(super) struct ContractFormat {
    contract: &'static Contract,
    table: &'static Table,
    /// `None` for a request that has no route.
    operation: Option<&'static Operation>,
    usual: &'static ErrorBody,
}

impl ContractFormat {
    /// `None` if the contract marks no error body.
    pub fn new(contract: &'static Contract, operation: Option<&'static Operation>) -> Option<Self> {
        let table = contract.table();
        Some(Self {
            contract,
            table,
            operation,
            usual: table.error_bodies.first()?,
        })
    }

    /// The one that the operation declares for this status, or else the contract's usual one.
    fn body_for(&self, status: StatusCode) -> &'static ErrorBody {
        let mut responses = self
            .operation
            .into_iter()
            .flat_map(|operation| &operation.responses);
        let response = responses.find(|response| response.status.covers(status.as_u16()));
        let index = response.and_then(|response| {
            response
                .contents
                .iter()
                .find_map(|content| content.error_body)
        });
        index
            .and_then(|index| self.table.error_bodies.get(index))
            .unwrap_or(self.usual)
    }

    /// An error's data without what the body's schema calls `writeOnly`.
    fn readable(&self, body: &ErrorBody, data: &Value) -> Value {
        let responses = self
            .table
            .operations
            .iter()
            .flat_map(|operation| &operation.responses);
        let failures = responses.filter(|response| !response.status.is_success());
        let schema = failures
            .flat_map(|response| &response.contents)
            .find_map(|content| {
                let own = self.table.error_bodies.get(content.error_body?)?;
                content.schema.as_ref().filter(|_| std::ptr::eq(own, body))
            });
        let (Some(schema), Some(path)) = (schema, body.layout.path_of(&Layout::Payload)) else {
            return data.clone();
        };
        let inside = |inner: Value, name: &&str| Value::from_iter([(*name, inner)]);
        let mut whole = path.iter().rev().fold(data.clone(), inside);
        self.contract
            .schemas()
            .drop_properties(schema, Direction::Response, &mut whole);
        body.layout.take_payload(&mut whole)
    }
}

impl DynErrorFormat for ContractFormat {
    fn status_of(&self, error: &ErrorReport<'_>) -> StatusCode {
        let of_validation = self
            .table
            .error_bodies
            .iter()
            .find_map(|body| body.validation_status);
        let chosen = of_validation
            .filter(|_| error.code == VALIDATION_ERROR)
            .or(self.body_for(error.status).status);
        chosen
            .and_then(|status| StatusCode::from_u16(status).ok())
            .unwrap_or(error.status)
    }

    fn write(&self, error: &ErrorReport<'_>) -> serde_json::Result<(&'static str, Vec<u8>)> {
        let body = self.body_for(error.status);
        let writes_nulls = match self.operation {
            Some(operation) => operation.writes_nulls,
            None => self
                .table
                .operations
                .iter()
                .all(|operation| operation.writes_nulls),
        };
        let data = error.data.map(|data| self.readable(body, data));
        let filled = Filled {
            layout: &body.layout,
            facts: &ErrorFacts { error, body },
            payload: data.as_ref(),
        };
        Ok((
            &body.media_type,
            writing_nulls(writes_nulls, || serde_json::to_vec(&filled))?,
        ))
    }
}

struct ErrorFacts<'a> {
    error: &'a ErrorReport<'a>,
    body: &'a ErrorBody,
}

impl ErrorFacts<'_> {
    /// A body with no place for the faults must still name the cause.
    fn message(&self) -> String {
        let layout = &self.body.layout;
        let places = [
            ErrorFact::Details,
            ErrorFact::DetailLists,
            ErrorFact::FieldMessage,
            ErrorFact::Description,
        ];
        match self.faults_in_words() {
            Some(faults) if !places.into_iter().any(|place| layout.has(place)) => faults,
            _ => self.error.message.clone(),
        }
    }

    fn faults_in_words(&self) -> Option<String> {
        let sentences: Vec<_> = self.error.details.values().map(String::as_str).collect();
        (!sentences.is_empty()).then(|| sentences.join("; "))
    }
}

impl Facts<ErrorFact> for ErrorFacts<'_> {
    fn get(&self, fact: ErrorFact) -> Option<Value> {
        let error = self.error;
        let own_code = || self.body.codes.get(error.code).cloned();
        Some(match fact {
            ErrorFact::Status => error.status.as_u16().into(),
            ErrorFact::Reason => error.status.canonical_reason()?.into(),
            ErrorFact::Code => own_code().unwrap_or_else(|| error.code.into()),
            ErrorFact::NumericCode => own_code()
                .or_else(|| error.code.parse::<i64>().ok().map(Value::from))
                .unwrap_or_else(|| error.status.as_u16().into()),
            ErrorFact::Message => self.message().into(),
            ErrorFact::Description => error
                .description
                .clone()
                .or_else(|| self.faults_in_words())?
                .into(),
            ErrorFact::Details if error.details.is_empty() => return None,
            ErrorFact::Details => error
                .details
                .iter()
                .map(|(field, text)| (*field, text.as_str()))
                .collect(),
            ErrorFact::DetailLists if error.faults.is_empty() => return None,
            ErrorFact::DetailLists => {
                let mut lists: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
                for fault in &error.faults {
                    lists.entry(fault.field).or_default().push(&fault.message);
                }
                lists.into_iter().collect()
            }
            ErrorFact::Method => error.method.into(),
            ErrorFact::Path => error.path.into(),
            ErrorFact::RequestId => error.request_id.into(),
            ErrorFact::OperationId => error.operation_id?.into(),
            ErrorFact::Service => error.service.into(),
            ErrorFact::Field | ErrorFact::Keyword | ErrorFact::FieldMessage => return None,
        })
    }

    fn entries(&self) -> Option<Vec<Box<dyn Facts<ErrorFact> + '_>>> {
        let faults = &self.error.faults;
        (!faults.is_empty()).then(|| faults.iter().map(|fault| Box::new(fault) as _).collect())
    }
}

impl Facts<ErrorFact> for &FieldFault<'_> {
    fn get(&self, fact: ErrorFact) -> Option<Value> {
        match fact {
            ErrorFact::Field => Some(self.field.into()),
            ErrorFact::Keyword => Some(self.keyword.into()),
            ErrorFact::FieldMessage => Some(self.message.as_str().into()),
            _ => None,
        }
    }
}
