//! The one place where access is enforced. It sees no body, so a refused caller's is never read.

use std::collections::HashMap;
use std::time::{Duration, Instant};

use poem::Response;
use poem::http::header::WWW_AUTHENTICATE;
use poem::http::{HeaderValue, StatusCode};
use sestina_common::Message;
use sestina_table::{Grant, Rule, Scheme, SchemeUse};

use crate::base::hook::NamedHooks;
use crate::base::{CredentialFault, Error, Result};
use crate::request::{
    Caller, Credential, CredentialKind, DynAuthenticator, Impersonation, RequestHead,
};

/// A body that takes longer than this to arrive has its sender admitted again.
const ADMISSION_LASTS: Duration = Duration::from_secs(1);

pub(crate) type Policies = NamedHooks<(Caller, RequestHead), bool>;

pub(crate) struct Guard<'a> {
    pub request: &'a RequestHead,
    pub authenticator: Option<&'a dyn DynAuthenticator>,
    pub policies: &'a Policies,
}

#[derive(Default)]
pub(crate) struct Admission {
    /// Whether the caller has each of the operation's privileges.
    pub privileges: Vec<bool>,
    /// When it was given, if there is a body to wait for.
    given_at: Option<Instant>,
}

impl Guard<'_> {
    /// Notes the caller on the request, or refuses it.
    pub async fn admit(&self) -> Result<Admission> {
        let operation = self.request.operation;
        if operation.access.anonymous && operation.access.security.is_empty() {
            return Ok(Admission::default());
        }
        if let Some(caller) = self.find_caller().await? {
            self.request.context.callers.admit(caller);
        }
        let privileges = self.privileges().await?;
        let is_short = self.request.caller().is_none() || privileges.contains(&false);
        if is_short && self.request.context.callers.is_from_cache() {
            // No client sees this, since the request is then run again.
            return Err(forbidden(false, Message::new("rule-not-met")));
        }
        Ok(Admission {
            privileges,
            given_at: operation.body.is_some().then(Instant::now),
        })
    }

    /// A client could send its headers, lose a role, and only then send its body. So after a wait,
    /// we check again.
    pub async fn renew_if_stale(&self, admission: Admission) -> Result<Admission> {
        if admission
            .given_at
            .is_none_or(|given| given.elapsed() <= ADMISSION_LASTS)
        {
            return Ok(admission);
        }
        self.request.context.callers.ask_again();
        Box::pin(self.admit()).await
    }

    fn impersonation(&self) -> Option<&Impersonation> {
        self.request.context.impersonation.as_ref()
    }

    /// `None` only when the operation admits anonymous callers.
    async fn find_caller(&self) -> Result<Option<Caller>> {
        let access = &self.request.operation.access;
        let mut refusal: Option<Error> = None;
        for entry in &access.security {
            match self.try_entry(entry, access.rule.as_ref()).await {
                Ok(Some(caller)) => return Ok(Some(caller)),
                Ok(None) => {}
                Err(error) if error.status().is_server_error() => return Err(error),
                // A 403 tells the caller more than a 401.
                Err(error)
                    if refusal
                        .as_ref()
                        .is_none_or(|earlier| earlier.status() < error.status()) =>
                {
                    refusal = Some(error)
                }
                Err(_) => {}
            }
        }
        match refusal {
            None if access.anonymous => Ok(None),
            // A caller who lacks a scope may still do what anyone may. One with a bad credential is
            // told.
            Some(error) if access.anonymous && error.status() == StatusCode::FORBIDDEN => Ok(None),
            refusal => Err(self.with_challenges(refusal.unwrap_or_else(|| self.unauthenticated()))),
        }
    }

    /// Whether the admitted caller has each of the operation's privileges. An anonymous one has
    /// none.
    async fn privileges(&self) -> Result<Vec<bool>> {
        let Some(caller) = self.request.caller() else {
            return Ok(Vec::new());
        };
        let mut held = Vec::new();
        for (_, rule) in &self.request.operation.access.privileges {
            held.push(match self.authorize(caller, rule).await {
                Err(error) if error.status() != StatusCode::FORBIDDEN => return Err(error),
                outcome => outcome.is_ok(),
            });
        }
        Ok(held)
    }

    /// `None` when the request doesn't present every scheme of the entry.
    async fn try_entry(
        &self,
        entry: &'static [SchemeUse],
        rule: Option<&Rule>,
    ) -> Result<Option<Caller>> {
        let Some(callers) = self.authenticate(entry).await? else {
            return Ok(None);
        };
        if let Some((caller, _)) = callers
            .iter()
            .find(|(_, is_personal)| *is_personal)
            .or(callers.first())
        {
            self.request
                .context
                .callers
                .identified
                .get_or_init(|| caller.clone());
        }
        let scopes = || {
            entry.iter().zip(&callers).flat_map(|(used, (caller, _))| {
                used.scopes.iter().map(move |scope| (caller, scope))
            })
        };
        if let Some((_, missing)) = scopes().find(|(caller, scope)| !caller.has_scope(scope)) {
            let is_partly_met = scopes().any(|(caller, scope)| caller.has_scope(scope));
            return Err(forbidden(
                is_partly_met,
                Message::new("scope-missing").with("scope", missing),
            ));
        }
        let Some(caller) = merged(callers) else {
            return Ok(None);
        };
        if let Some(rule) = rule {
            self.authorize(&caller, rule).await?;
        }
        Ok(Some(caller))
    }

    /// A caller for each scheme, and whether the scheme identifies a person and not just a client.
    async fn authenticate(
        &self,
        entry: &'static [SchemeUse],
    ) -> Result<Option<Vec<(Caller, bool)>>> {
        if let Some(Impersonation { caller, .. }) = self.impersonation() {
            return Ok(Some(vec![(caller.clone(), true); entry.len()]));
        }
        let find = |used: &'static SchemeUse| {
            Credential::find(
                &used.scheme,
                self.request.schemes.get(&used.scheme)?,
                self.request,
            )
        };
        let credentials: Option<Vec<_>> = entry.iter().map(find).collect();
        let (Some(credentials), Some(authenticator)) = (credentials, self.authenticator) else {
            return Ok(None);
        };
        // Only the authenticator can tell whether there is a certificate, so its refusal means that
        // there is none.
        let is_only_presumed = credentials
            .iter()
            .all(|credential| credential.kind() == CredentialKind::MutualTls);
        let mut callers = Vec::with_capacity(credentials.len());
        for credential in credentials {
            let is_personal = !matches!(
                credential.kind(),
                CredentialKind::ApiKey | CredentialKind::MutualTls
            );
            match authenticator.identify(credential, self.request).await {
                Err(error) if is_only_presumed && error.status() == StatusCode::UNAUTHORIZED => {
                    return Ok(None);
                }
                caller => callers.push((caller?, is_personal)),
            }
        }
        Ok(Some(callers))
    }

    async fn authorize(&self, caller: &Caller, rule: &Rule) -> Result<()> {
        let holds = |grant: &Grant| match grant {
            Grant::Role(role) => caller.has_role(role),
            Grant::Permission(permission) => caller.has_permission(permission),
            Grant::Policy(name) => self
                .impersonation()
                .is_some_and(|test| test.met_policies.contains(name)),
        };
        if rule.alternatives.iter().any(|all| all.iter().all(holds)) {
            return Ok(());
        }
        Box::pin(self.ask_policies(caller, rule, holds)).await
    }

    /// Policies may be slow, so each is asked at most once, and only when it would decide.
    async fn ask_policies(
        &self,
        caller: &Caller,
        rule: &Rule,
        holds: impl Fn(&Grant) -> bool + Copy,
    ) -> Result<()> {
        let mut answers = HashMap::new();
        let hinges_on_policies = |all: &&Vec<Grant>| {
            all.iter()
                .all(|grant| matches!(grant, Grant::Policy(_)) || holds(grant))
        };
        'alternatives: for all in &rule.alternatives {
            if !hinges_on_policies(&all) {
                continue;
            }
            for grant in all {
                let Grant::Policy(name) = grant else { continue };
                if !answers.contains_key(name) {
                    let answer = self
                        .policies
                        .call(name, (caller.clone(), self.request.clone()))
                        .await?;
                    answers.insert(name, answer);
                }
                if !answers[name] {
                    continue 'alternatives;
                }
            }
            return Ok(());
        }
        let is_partly_met = rule.grants().any(holds) || answers.values().any(|answer| *answer);
        Err(forbidden(
            is_partly_met,
            Message::new("rule-not-met").with("rule", rule.to_string()),
        ))
    }

    fn unauthenticated(&self) -> Error {
        let error = Error::unauthorized("UNAUTHORIZED", Message::new("no-credential"))
            .with_credential_fault(CredentialFault::Missing);
        match self.authenticator {
            Some(_) => error,
            None => error.with_cause(
                "the app has no authenticator; set JWT_ISSUER and JWT_AUDIENCE, or call `App::authenticator`",
            ),
        }
    }

    fn with_challenges(&self, mut error: Error) -> Error {
        if error.status() != StatusCode::UNAUTHORIZED {
            return error;
        }
        error = error.with_credential_fault(CredentialFault::Invalid);
        if error.0.headers.contains_key(WWW_AUTHENTICATE) {
            return error;
        }
        for used in self.request.operation.access.security.iter().flatten() {
            let challenge =
                HeaderValue::from_static(match self.request.schemes.get(&used.scheme) {
                    Some(Scheme::Http(name)) if name == "bearer" => "Bearer",
                    Some(Scheme::Http(name)) if name == "basic" => {
                        r#"Basic realm="api", charset="UTF-8""#
                    }
                    _ => continue,
                });
            if !error
                .0
                .headers
                .values()
                .any(|earlier| *earlier == challenge)
            {
                error = error.with_header(WWW_AUTHENTICATE, challenge);
            }
        }
        error
    }
}

/// A grant works at once, though a cache does not know of it yet. So a read that was refused to a
/// cached caller is run again, and the authenticator must then look the caller up.
pub(crate) fn wants_second_try(request: &RequestHead, outcome: &Result<Response>) -> bool {
    let status = outcome
        .as_ref()
        .map_or_else(Error::status, Response::status);
    let callers = &request.context.callers;
    let is_wanted = status == StatusCode::FORBIDDEN && callers.is_from_cache();
    if is_wanted {
        callers.ask_again();
        drop(request.context.take_envelope_message());
    }
    is_wanted
}

/// With a key and a token, the caller is the token's subject, and holds what either holds.
fn merged(mut callers: Vec<(Caller, bool)>) -> Option<Caller> {
    callers.sort_by_key(|(_, is_personal)| !is_personal);
    let callers = callers.into_iter().map(|(caller, _)| caller);
    callers.reduce(|first, other| {
        first
            .with_roles(other.roles())
            .with_permissions(other.permissions())
    })
}

fn forbidden(is_partly_met: bool, message: Message) -> Error {
    let code = if is_partly_met {
        "INSUFFICIENT_PERMISSIONS"
    } else {
        "FORBIDDEN"
    };
    Error::new(StatusCode::FORBIDDEN, code, message)
}
