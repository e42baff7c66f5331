//! From an admitted request to valid JSON values, with every failing field reported at once.

mod body;
mod checks;
mod content_type;
mod json_size;
mod multipart;
mod paging;
mod part;

pub(crate) use self::body::judge_json;
pub(crate) use self::checks::Checks;
use self::checks::CustomChecks;
pub use self::checks::{Candidate, Verdict};
use crate::base::{Error, Result};
use crate::request::{Input, ParameterReader, RequestHead};

pub(crate) async fn input(
    request: &RequestHead,
    body: poem::Body,
    checks: &Checks,
) -> Result<Input> {
    let operation = request.operation;
    let mut custom = CustomChecks::new(request, checks);
    let mut input = Input {
        parameters: Vec::with_capacity(operation.parameters.len()),
        page: None,
        body: None,
    };

    if !operation.parameters.is_empty() {
        let reader = ParameterReader::new(request)?;
        for (index, parameter) in operation.parameters.iter().enumerate() {
            let value = reader.parameter(index)?.unwrap_or_else(|faults| {
                custom.faults.extend(faults);
                None
            });
            if let Some(value) = value.as_ref().filter(|_| !checks.is_empty()) {
                Box::pin(custom.run(&parameter.schema, value, Some(&parameter.field.name), &[]))
                    .await?;
            }
            input.parameters.push(value);
        }
        if let Some(paging) = &operation.paging {
            match paging::request(operation, paging, &input.parameters, &reader) {
                Ok(page) => input.page = Some(page),
                Err(faults) => custom.faults.extend(faults),
            }
        }
    }

    if let Some(declared) = &operation.body {
        input.body = body::receive(request, declared, body, &mut custom).await?;
    }
    if custom.faults.is_empty() {
        Ok(input)
    } else {
        Err(Error::validation(custom.faults))
    }
}
