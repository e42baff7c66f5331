//! Passes on the credential of the request that is being served, in the scheme that it came in.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use poem::http::header::{AUTHORIZATION, COOKIE};
use sestina_table::{Location, Scheme};

use super::outgoing::OutgoingRequest;
use super::styles::{escaped, escaped_for_cookie, set_header};
use crate::base::Result;
use crate::request::{Credential, RequestHead};

pub(super) enum Token {
    /// From the connection's own source.
    Own(String),
    /// The caller's, as it came.
    Forwarded(String),
}

/// Whether the served contract has this scheme too. If not, whatever is in its place in the served
/// request is no credential.
pub(super) fn is_declared(served: &RequestHead, wanted: &Scheme) -> bool {
    served.schemes.values().any(|own| is_same(own, wanted))
}

pub(super) fn callers_token(served: &RequestHead, wanted: &Scheme) -> Option<Token> {
    let mut schemes = served.schemes.iter();
    let (name, scheme) = schemes.find(|(_, own)| is_same(own, wanted))?;
    let credential = Credential::find(name, scheme, served)?;
    let text = match (scheme, credential.username()) {
        (_, Some(user)) => STANDARD.encode(format!("{user}:{}", credential.secret())),
        // Servers disagree on how a cookie is escaped, so it keeps its spelling.
        (
            Scheme::ApiKey {
                location: Location::Cookie,
                name,
            },
            _,
        ) => raw_cookie(served, name)?,
        _ => credential.secret().to_owned(),
    };
    Some(Token::Forwarded(text))
}

fn raw_cookie(served: &RequestHead, name: &str) -> Option<String> {
    let lines = served.context.headers.get_all(COOKIE).into_iter();
    let pairs = lines.flat_map(|line| line.as_bytes().split(|byte| *byte == b';'));
    let mut pairs = pairs.filter_map(|pair| str::from_utf8(pair).ok()?.trim().split_once('='));
    let (_, value) = pairs.find(|(own, _)| *own == name)?;
    Some(value.to_owned())
}

/// For a call with no contract: all that the caller sent for the served contract's schemes.
pub(super) fn add_all(served: &RequestHead, outgoing: &mut OutgoingRequest) -> Result<()> {
    let mut added: Vec<&Scheme> = Vec::new();
    for scheme in served.schemes.values() {
        let is_set = header_of(scheme).is_some_and(|name| outgoing.headers.contains_key(name));
        if is_set || added.iter().any(|earlier| is_same(earlier, scheme)) {
            continue;
        }
        if let Some(token) = callers_token(served, scheme) {
            present(scheme, &token, outgoing)?;
            added.push(scheme);
        }
    }
    Ok(())
}

/// Puts a token where its scheme says.
pub(super) fn present(
    scheme: &Scheme,
    given: &Token,
    outgoing: &mut OutgoingRequest,
) -> Result<()> {
    let (Token::Own(token) | Token::Forwarded(token)) = given;
    match scheme {
        Scheme::Http(kind) => {
            // Base64 has no colon, so a pair that is encoded already stays as it is.
            let is_plain_pair = kind == "basic" && token.contains(':');
            let token = if is_plain_pair {
                &STANDARD.encode(token)
            } else {
                token
            };
            // The name is read in any case, but not by every server.
            let (first, rest) = kind.split_at_checked(1).unwrap_or(("", kind));
            let value = format!("{}{rest} {token}", first.to_uppercase());
            set_header(&mut outgoing.headers, AUTHORIZATION.as_str(), &value)
        }
        Scheme::ApiKey { location, name } => match location {
            Location::Header => set_header(&mut outgoing.headers, name, token),
            Location::Cookie => match given {
                Token::Own(_) => {
                    add_cookie(outgoing, &format!("{name}={}", escaped_for_cookie(token)))
                }
                Token::Forwarded(_) => add_cookie(outgoing, &format!("{name}={token}")),
            },
            Location::Query | Location::Path => {
                let pair = format!("{}={}", escaped(name), escaped(token));
                outgoing.query.push(pair);
                Ok(())
            }
        },
        Scheme::MutualTls => Ok(()),
    }
}

/// A request has all of its cookies on one line.
pub(super) fn add_cookie(outgoing: &mut OutgoingRequest, pair: &str) -> Result<()> {
    let line = match outgoing.headers.get(COOKIE) {
        Some(earlier) => format!("{}; {pair}", String::from_utf8_lossy(earlier.as_bytes())),
        None => pair.to_owned(),
    };
    set_header(&mut outgoing.headers, COOKIE.as_str(), &line)
}

fn header_of(scheme: &Scheme) -> Option<&str> {
    match scheme {
        Scheme::Http(_) => Some("authorization"),
        Scheme::ApiKey {
            location: Location::Header,
            name,
        } => Some(name),
        Scheme::ApiKey { .. } | Scheme::MutualTls => None,
    }
}

/// A header's name has no case.
fn is_same(left: &Scheme, right: &Scheme) -> bool {
    let are_keys = matches!(
        (left, right),
        (Scheme::ApiKey { .. }, Scheme::ApiKey { .. })
    );
    match (header_of(left), header_of(right)) {
        (Some(left), Some(right)) if are_keys => left.eq_ignore_ascii_case(right),
        _ => left == right,
    }
}
