//! From an admitted request to valid JSON values, with every failing field reported at once.

mod body;
mod json_size;
mod multipart;
mod paging;
mod pairs;
mod parameters;
mod stream;
mod text;
mod typing;

use serde_json::Value;
use sestina_table::{Direction, Fault, Judge, Problem, Schemas};

pub(crate) use self::body::{Received, judge_json};
pub(crate) use self::pairs::{Escaping, Pairs, split_at_byte};
pub(crate) use self::parameters::Sources;
pub(crate) use self::stream::{collect, too_large};
use self::text::Reading;
#[cfg(feature = "client")]
pub(crate) use self::text::{header_value, text_value};
pub(crate) use self::typing::typed;
use crate::generated::Candidate;
use crate::service::Hooks;
use crate::types::Uploads;
use crate::{Error, Message, PageRequest, RequestHead, Result};

/// Bounds the work, often database queries, that one request can ask of custom checks.
const MOST_CUSTOM_CHECKS: usize = 1000;

/// The answer of an `x-validate` check.
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Verdict {
    complaint: Option<Message>,
    field: Option<String>,
}

impl Verdict {
    /// The value is fine.
    pub fn valid() -> Self {
        Self {
            complaint: None,
            field: None,
        }
    }

    /// The value is refused, and `details` will hold this sentence.
    pub fn invalid(message: impl Into<Message>) -> Self {
        Self {
            complaint: Some(message.into()),
            field: None,
        }
    }

    /// Valid if `holds`, and otherwise refused with this sentence.
    pub fn require(holds: bool, message: impl Into<Message>) -> Self {
        if holds {
            Self::valid()
        } else {
            Self::invalid(message)
        }
    }

    /// For a check on an object: reports the refusal under one of its fields.
    pub fn at(self, field: impl Into<String>) -> Self {
        Self {
            field: Some(field.into()),
            ..self
        }
    }
}

/// A value, or all that is wrong with it.
pub(crate) type Judged<T> = Result<T, Vec<Fault>>;

pub(crate) struct Input {
    /// In the order of the operation's parameters.
    pub parameters: Vec<Option<Value>>,
    pub page: Option<PageRequest>,
    pub body: Option<(usize, Received)>,
}

pub(crate) async fn input(request: &RequestHead, body: poem::Body, hooks: &Hooks) -> Result<Input> {
    let head = &*request.0;
    let mut custom = CustomChecks {
        request,
        hooks,
        faults: Vec::new(),
        uploads: Uploads::default(),
        runs: 0,
    };
    let mut parameters = Vec::with_capacity(head.operation.parameters.len());
    let mut page = None;
    if !head.operation.parameters.is_empty() {
        let sources = Sources::new(head)?;
        for (index, parameter) in head.operation.parameters.iter().enumerate() {
            let value = sources.parameter(index)?.unwrap_or_else(|faults| {
                custom.faults.extend(faults);
                None
            });
            if let Some(value) = value.as_ref().filter(|_| hooks.has_checks()) {
                Box::pin(custom.run(&parameter.schema, value, Some(&parameter.field.name), &[]))
                    .await?;
            }
            parameters.push(value);
        }
        if let Some(paging) = &head.operation.paging {
            let request = paging::request(
                head.operation,
                paging,
                &parameters,
                sources.has_in_query("sort"),
            );
            page = request.map_err(|faults| custom.faults.extend(faults)).ok();
        }
    }
    let body = match &head.operation.body {
        Some(declared) => body::receive(head, declared, body, &mut custom).await?,
        None => None,
    };
    if custom.faults.is_empty() {
        Ok(Input {
            parameters,
            page,
            body,
        })
    } else {
        Err(Error::validation(custom.faults))
    }
}

/// Runs `x-validate` checks, and gathers their faults with the judge's.
struct CustomChecks<'a> {
    request: &'a RequestHead,
    hooks: &'a Hooks,
    faults: Vec<Fault>,
    uploads: Uploads,
    runs: usize,
}

impl CustomChecks<'_> {
    /// A check sees only a value in which the judge found nothing wrong.
    async fn run(
        &mut self,
        schema: &str,
        root: &Value,
        name: Option<&str>,
        known: &[Fault],
    ) -> Result<()> {
        for check in self.request.0.schemas.custom_checks(schema, root) {
            if known
                .iter()
                .any(|fault| fault.path.starts_with(&check.path))
            {
                continue;
            }
            self.runs += 1;
            if self.runs > MOST_CUSTOM_CHECKS {
                self.faults
                    .push(Problem::TooMany(MOST_CUSTOM_CHECKS as u64, "checked value").into());
                break;
            }
            let place = |problem| {
                let fault = Fault {
                    path: check.path.clone(),
                    problem,
                };
                name.map_or(fault.clone(), |name| fault.under(name))
            };
            let field = place(Problem::Required).path.to_string();
            let candidate = Candidate {
                value: check.value.clone(),
                field,
                uploads: self.uploads.clone(),
                request: self.request.clone(),
            };
            let verdict = self.hooks.run_check(&check.name, candidate).await?;
            if let Some(complaint) = verdict.complaint {
                let mut fault = place(complaint.into());
                fault
                    .path
                    .0
                    .extend(verdict.field.map(sestina_table::Step::Field));
                self.faults.push(fault);
            }
        }
        Ok(())
    }
}

fn request_judge<'s>(schemas: &'s Schemas, key: &str) -> Result<&'s Judge> {
    schemas
        .judge(key, Direction::Request)
        .map_err(Error::internal)
}

/// Text can stand for more than one value. The second reading counts only if the judge refuses the first
/// and accepts it. Returns the value to go on with, and its faults.
fn best_reading(
    judge: &Judge,
    most_faults: usize,
    first: Value,
    read: impl FnOnce(Reading) -> Option<Value>,
) -> (Value, Vec<Fault>) {
    let faults = judge.faults(&first, most_faults);
    if faults.is_empty() {
        return (first, faults);
    }
    read(Reading::Second)
        .filter(|second| judge.accepts(second))
        .map_or((first, faults), |second| (second, Vec::new()))
}
