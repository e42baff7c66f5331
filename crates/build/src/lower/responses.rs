//! What a handler returns.

use sestina_contract::Operation;
use sestina_table::Status;

use super::operations::media_names;
use super::{Lowerer, paragraphs};
use crate::ir::{Outcome, Output};

impl<'c> Lowerer<'c> {
    pub(super) fn output(&mut self, operation: &'c Operation, stem: &str) -> Output {
        let successes = operation.successes();
        let mut outcomes = Vec::new();
        for (index, response) in &successes {
            let status = status_name(response.status);
            let mut bodies: Vec<_> = response
                .contents
                .iter()
                .enumerate()
                .zip(media_names(&response.contents))
                .map(Some)
                .collect();
            bodies.resize(bodies.len().max(1), None);
            for body in bodies {
                let variant = match &body {
                    Some((_, media)) if response.contents.len() > 1 && successes.len() == 1 => {
                        media.clone()
                    }
                    Some((_, media)) if response.contents.len() > 1 => format!("{status}{media}"),
                    _ => status.clone(),
                };
                let media_type = body
                    .as_ref()
                    .map(|((_, content), _)| format!(" as `{}`", content.media_type))
                    .unwrap_or_default();
                outcomes.push(Outcome {
                    variant,
                    docs: paragraphs([
                        Some(&*format!("{}{media_type}.", response.status)),
                        response.description.as_deref(),
                    ]),
                    response: *index,
                    takes_status: matches!(response.status, Status::Range(_)),
                    headers: self
                        .parameter_fields(response.own_headers(), &["body", "status", "call"]),
                    body: body.map(|((index, content), _)| (index, self.carried(content))),
                });
            }
        }
        let is_plain = matches!(outcomes.as_slice(), [only] if !only.has_fields());
        Output {
            type_name: (!is_plain).then(|| self.api_names.claim(&format!("{stem}Response"))),
            outcomes,
        }
    }
}

fn status_name(status: Status) -> String {
    let name = match status {
        Status::Code(200) | Status::Default => "Ok",
        Status::Code(201) => "Created",
        Status::Code(202) => "Accepted",
        Status::Code(204) => "NoContent",
        Status::Code(205) => "ResetContent",
        Status::Code(206) => "PartialContent",
        Status::Code(207) => "MultiStatus",
        Status::Code(301) => "MovedPermanently",
        Status::Code(302) => "Found",
        Status::Code(303) => "SeeOther",
        Status::Code(304) => "NotModified",
        Status::Code(307) => "TemporaryRedirect",
        Status::Code(308) => "PermanentRedirect",
        Status::Code(code) => return format!("Status{code}"),
        Status::Range(2) => "Success",
        Status::Range(_) => "Redirection",
    };
    name.to_owned()
}
