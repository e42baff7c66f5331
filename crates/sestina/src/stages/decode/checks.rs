//! The user's own checks, which `x-validate` names.

use serde::de::DeserializeOwned;
use serde_json::Value;
use sestina_common::Message;
use sestina_table::{Fault, Problem};

use crate::base::Result;
use crate::base::hook::NamedHooks;
use crate::base::text::typed;
use crate::base::types::Uploads;
use crate::request::RequestHead;

pub(crate) type Checks = NamedHooks<Candidate, Verdict>;

/// Bounds the work, often database queries, that one request can ask of custom checks.
const MOST_CUSTOM_CHECKS: usize = 1000;

/// The answer of an `x-validate` check.
///
/// ```
/// use sestina::Verdict;
///
/// fn check_stay(arrival: u32, departure: u32) -> Verdict {
///     Verdict::require(arrival < departure, "It must be after the arrival").at("departure")
/// }
///
/// assert_ne!(check_stay(5, 3), check_stay(3, 5));
/// ```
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

/// A value for an `x-validate` check.
#[doc(hidden)]
pub struct Candidate {
    value: Value,
    field: String,
    uploads: Uploads,
    request: RequestHead,
}

#[doc(hidden)]
impl Candidate {
    pub fn into_parts<T: DeserializeOwned>(self) -> Result<(T, RequestHead)> {
        let value = self
            .uploads
            .while_decoding(|| typed(self.value, Some(&self.field)))?;
        Ok((value, self.request))
    }
}

/// Runs `x-validate` checks, and gathers their faults with the judge's.
pub(super) struct CustomChecks<'a> {
    request: &'a RequestHead,
    checks: &'a Checks,
    pub faults: Vec<Fault>,
    pub uploads: Uploads,
    runs: usize,
}

impl<'a> CustomChecks<'a> {
    pub fn new(request: &'a RequestHead, checks: &'a Checks) -> Self {
        Self {
            request,
            checks,
            faults: Vec::new(),
            uploads: Uploads::default(),
            runs: 0,
        }
    }

    /// A check sees only a value in which the judge found nothing wrong.
    pub async fn run(
        &mut self,
        schema: &str,
        root: &Value,
        name: Option<&str>,
        known: &[Fault],
    ) -> Result<()> {
        for check in self.request.schemas.custom_checks(schema, root) {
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
                let fault = Fault::new(check.path.clone(), problem);
                name.map_or(fault.clone(), |name| fault.under(name))
            };
            let field = place(Problem::Required).path.to_string();
            let candidate = Candidate {
                value: check.value.clone(),
                field,
                uploads: self.uploads.clone(),
                request: self.request.clone(),
            };
            let verdict = self.checks.call(&check.name, candidate).await?;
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
