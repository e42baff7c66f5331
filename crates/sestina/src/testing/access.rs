//! A test of every operation's access, derived from the contracts.

use poem::http::StatusCode;
use serde_json::{Value, json};
use sestina_table::{Direction, Grant, Location, Operation, Parameter, Schemas, Style, Template};
use uuid::Uuid;

use super::TestApp;
use crate::base::Refusal;
use crate::base::text::plain_text;
use crate::request::{Caller, Impersonation};

struct Attempt {
    who: String,
    /// `None` for an anonymous caller.
    grants: Option<Vec<Grant>>,
    /// `None` for a pass.
    refusal: Option<StatusCode>,
}

impl TestApp {
    /// Calls every operation as an anonymous caller, as one with no rights, with each alternative
    /// of its rule, and with each alternative less one of its parts. Panics with every answer that
    /// is not the 401, 403 or pass that the contract says. Returns how many calls it made.
    ///
    /// Requests have made-up ids, a made-up tenant and no body, and do reach the handlers. A pass
    /// is any answer but 401, 403 and a failure. A policy counts as met where an alternative names
    /// it, and must otherwise refuse these strangers.
    pub async fn assert_access_rules(&self) -> usize {
        let stranger =
            || std::future::ready(Caller::new(Uuid::now_v7()).with_tenant(Uuid::now_v7()));
        self.assert_access_rules_as(stranger).await
    }

    /// The same, for a service that looks its callers up. `new_caller` gives the caller of each
    /// request, whose roles and permissions are then replaced by those under test.
    pub async fn assert_access_rules_as<F: Future<Output = Caller>>(
        &self,
        mut new_caller: impl FnMut() -> F,
    ) -> usize {
        let mut calls = 0;
        let mut mistakes = Vec::new();
        for mounted in self.0.mounted() {
            for operation in mounted
                .contract
                .table()
                .operations
                .iter()
                .filter(|operation| !operation.shadowed)
            {
                let url = format!(
                    "{}{}",
                    mounted.prefix,
                    url_of(operation, mounted.contract.schemas())
                );
                for Attempt {
                    who,
                    grants,
                    refusal,
                } in self.attempts(operation)
                {
                    let mut client = self.anonymous();
                    if let Some(grants) = grants {
                        client.caller = Some(holder_of(new_caller().await, grants));
                    }
                    let mut request = client.request(&operation.method, &url);
                    for selector in operation
                        .selectors
                        .iter()
                        .filter(|selector| selector.in_header)
                    {
                        request = request
                            .header(&selector.name, selector.value.as_deref().unwrap_or("1"));
                    }
                    self.0.stages().rate_limits.forget_all();
                    // The body is never read, since it may be a stream with no end.
                    let response = self.0.respond(request.request.into()).await;
                    let refused = response.extensions().get::<Refusal>();
                    let status = refused.map_or(response.status(), |refused| refused.status);
                    let is_failure =
                        status.is_server_error() && status != StatusCode::NOT_IMPLEMENTED;
                    let is_refused =
                        [StatusCode::UNAUTHORIZED, StatusCode::FORBIDDEN].contains(&status);
                    if is_failure || is_refused.then_some(status) != refusal {
                        let expected = refusal
                            .map_or("a pass".to_owned(), |status| status.as_u16().to_string());
                        let cause = refused.and_then(|refused| refused.cause.clone());
                        let id = &operation.id;
                        let cause = cause.map(|cause| format!(" ({cause})")).unwrap_or_default();
                        mistakes.push(format!(
                            "{id}, {who}: expected {expected}, got {}{cause}",
                            status.as_u16()
                        ));
                    }
                    calls += 1;
                }
            }
        }
        assert!(
            mistakes.is_empty(),
            "access is not as the contracts say:\n{}",
            mistakes.join("\n")
        );
        calls
    }

    fn attempts(&self, operation: &Operation) -> Vec<Attempt> {
        let refusal = (!operation.access.anonymous).then_some(StatusCode::UNAUTHORIZED);
        let mut attempts = vec![Attempt {
            who: "anonymous".into(),
            grants: None,
            refusal,
        }];
        let alternatives = operation
            .access
            .requirements()
            .map_or(vec![Vec::new()], |rule| rule.alternatives);
        let mut holdings = vec![Vec::new()];
        for all in &alternatives {
            holdings.push(all.clone());
            holdings.extend(all.iter().map(|missing| {
                all.iter()
                    .filter(|grant| *grant != missing)
                    .cloned()
                    .collect()
            }));
        }
        holdings.sort();
        holdings.dedup();
        for held in holdings {
            let is_enough = alternatives
                .iter()
                .any(|all| all.iter().all(|grant| held.contains(grant)));
            let names: Vec<_> = held.iter().map(Grant::to_string).collect();
            let who = format!(
                "with {}",
                if held.is_empty() {
                    "no rights".into()
                } else {
                    names.join(" and ")
                }
            );
            attempts.push(Attempt {
                who,
                grants: Some(held),
                refusal: (!is_enough).then_some(StatusCode::FORBIDDEN),
            });
        }
        attempts
    }
}

fn holder_of(caller: Caller, grants: Vec<Grant>) -> Impersonation {
    let mut holder = Impersonation {
        caller: caller.without_rights(),
        met_policies: Vec::new(),
    };
    for grant in grants {
        match grant {
            Grant::Role(name) => holder.caller = holder.caller.with_roles([format!("ROLE_{name}")]),
            Grant::Permission(name) => holder.caller = holder.caller.with_permissions([name]),
            Grant::Policy(name) => holder.met_policies.push(name),
        }
    }
    holder
}

fn url_of(operation: &Operation, schemas: &Schemas) -> String {
    let path = Template::url_part(&operation.path);
    let in_path = operation
        .parameters
        .iter()
        .filter(|parameter| parameter.location == Location::Path);
    let mut url = in_path.fold(path.to_owned(), |url, parameter| {
        let name = &parameter.field.name;
        let value = plausible(parameter, schemas);
        let written = match parameter.field.style {
            Style::Label => format!(".{value}"),
            Style::Matrix => format!(";{name}={value}"),
            _ => value,
        };
        url.replace(&format!("{{{name}}}"), &written)
    });
    for selector in operation
        .selectors
        .iter()
        .filter(|selector| !selector.in_header)
    {
        url.push(if url.contains('?') { '&' } else { '?' });
        url.push_str(&format!(
            "{}={}",
            escaped(&selector.name),
            escaped(selector.value.as_deref().unwrap_or("1"))
        ));
    }
    url
}

/// A value that the schema accepts, if a usual one does, so that a policy can read it.
fn plausible(parameter: &Parameter, schemas: &Schemas) -> String {
    let listed = schemas
        .get(&parameter.schema)
        .and_then(|schema| schema["enum"].get(0))
        .cloned();
    let usual = [
        json!(Uuid::now_v7()),
        json!(i32::MAX),
        json!(1),
        json!("none"),
        json!("NONE"),
        json!("no:such:thing"),
        json!("2000-01-01"),
    ];
    let is_valid = |value: &Value| {
        schemas
            .judge(&parameter.schema, Direction::Request)
            .is_ok_and(|judge| judge.accepts(value))
    };
    escaped(&plain_text(
        &listed
            .into_iter()
            .chain(usual)
            .find(is_valid)
            .unwrap_or(json!(1)),
    ))
}

fn escaped(text: &str) -> String {
    percent_encoding::utf8_percent_encode(text, percent_encoding::NON_ALPHANUMERIC).to_string()
}
