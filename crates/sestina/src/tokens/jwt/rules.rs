//! Whether a genuine token is an access token, and is meant for this service.

use serde_json::Value;

use super::claims::Claims;
use crate::base::{Error, Result};

/// An issuer signs these with the same key. Access tokens have too many names to list those instead.
const OTHER_HEADER_TYPES: [&str; 9] = [
    "id+jwt",
    "id_token+jwt",
    "logout+jwt",
    "secevent+jwt",
    "dpop+jwt",
    "rt+jwt",
    "refresh+jwt",
    "oauth-authz-req+jwt",
    "token-introspection+jwt",
];
/// Keycloak writes the first, Cognito the second, and others the third.
pub(super) const KIND_CLAIMS: [&str; 3] = ["typ", "token_use", "token_type"];
const OTHER_KINDS: [&str; 9] = [
    "id",
    "id_token",
    "serialized-id",
    "logout",
    "refresh",
    "refresh_token",
    "offline",
    "initialaccesstoken",
    "registrationaccesstoken",
];
/// RFC 9068's name comes first. Okta writes `cid`, and Entra's version 1 `appid`.
const CLIENT_CLAIMS: [&str; 4] = ["client_id", "azp", "cid", "appid"];

pub(super) struct Rules {
    pub issuer: String,
    pub may_lack_issuer: bool,
    pub audience: String,
    pub may_lack_audience: bool,
    pub clients: Vec<String>,
    pub required_claims: Vec<String>,
    pub header_type: Option<String>,
    /// In seconds.
    pub leeway: u64,
}

/// A parser's message may quote the token, so only fixed words are given as a cause.
pub(super) fn refuse(why: &'static str) -> Error {
    Error::invalid_token().with_cause(why)
}

impl Rules {
    pub fn new(issuer: &str, audience: &str) -> Self {
        Self {
            issuer: issuer.to_owned(),
            may_lack_issuer: false,
            audience: audience.to_owned(),
            may_lack_audience: false,
            clients: Vec::new(),
            required_claims: Vec::new(),
            header_type: None,
            leeway: 5,
        }
    }

    pub fn check_header_type(&self, given: Option<&str>) -> Result<()> {
        let given = short_media_type(given.unwrap_or_default());
        match &self.header_type {
            Some(wanted) if short_media_type(wanted) == given => Ok(()),
            Some(_) => Err(refuse("its header has another typ")),
            None if OTHER_HEADER_TYPES.contains(&given.as_str()) => {
                Err(refuse("its header says that it is no access token"))
            }
            None => Ok(()),
        }
    }

    pub fn check(&self, claims: &Claims) -> Result<()> {
        if !self.is_issuer(claims.get("iss")) {
            return Err(refuse("it is from another issuer, or names none"));
        }
        if is_another_kind(claims) {
            return Err(refuse("its claims say that it is no access token"));
        }
        self.check_audience(claims)?;

        let is_missing = |name: &&String| claims.get(name).is_none_or(Value::is_null);
        match self.required_claims.iter().find(is_missing) {
            Some(name) => Err(Error::invalid_token().with_cause(format!("it lacks {name}"))),
            None => Ok(()),
        }
    }

    pub fn is_issuer(&self, given: Option<&Value>) -> bool {
        given.map_or(self.may_lack_issuer, |given| holds(given, &self.issuer))
    }

    fn check_audience(&self, claims: &Claims) -> Result<()> {
        let audience = claims.get("aud").filter(|given| !is_empty(given));
        let client = CLIENT_CLAIMS.iter().find_map(|name| claims.get(name));
        let is_listed = |client| self.clients.iter().any(|listed| holds(client, listed));
        if client.is_some_and(is_listed) {
            return Ok(());
        }
        match audience {
            Some(given) if holds(given, &self.audience) => Ok(()),
            Some(_) if client.is_some() => Err(refuse(
                "it is for another audience: have the issuer add this one, or list its client in SESTINA_JWT_CLIENTS",
            )),
            Some(_) => Err(refuse("it is for another audience")),
            // With a list of clients, a token of any other must not pass for lack of an audience.
            None if self.may_lack_audience && self.clients.is_empty() => Ok(()),
            None => Err(refuse(
                "it has no audience: list its client in SESTINA_JWT_CLIENTS, or set SESTINA_JWT_NO_AUDIENCE",
            )),
        }
    }
}

fn is_another_kind(claims: &Claims) -> bool {
    let mut kinds = KIND_CLAIMS
        .iter()
        .filter_map(|name| claims.get(name)?.as_str());
    let says_so = kinds.any(|kind| OTHER_KINDS.contains(&kind.to_lowercase().as_str()));

    // A logout token, like any security event, names its events by URIs (RFC 8417).
    let events = claims.get("events").and_then(Value::as_object);
    let is_uri = |name: &String| name.contains("://") || name.starts_with("urn:");
    says_so || events.is_some_and(|events| events.keys().any(is_uri))
}

/// Whether the claim is this text, or a list that has it.
fn holds(claim: &Value, wanted: &str) -> bool {
    let listed = claim.as_array().into_iter().flatten();
    !wanted.is_empty() && listed.chain([claim]).any(|given| given == wanted)
}

fn is_empty(claim: &Value) -> bool {
    claim.is_null() || claim.as_array().is_some_and(Vec::is_empty)
}

/// `application/` may be left out, and case does not matter (RFC 7515, section 4.1.9).
fn short_media_type(text: &str) -> String {
    let text = text.to_lowercase();
    let short = text.strip_prefix("application/");
    short.unwrap_or(&text).to_owned()
}
