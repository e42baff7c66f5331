//! Where a test's token goes in a request.

use sestina_table::{Location, Scheme};

use crate::pipeline::HttpService;

/// The header and its value, as the contract at this path reads a token. A token that has a word
/// before it already, as `Token abc` has, gets no other.
pub(super) fn header(service: &HttpService, path: &str, token: &str) -> (String, String) {
    let mounts = service.mounted().iter();
    let under = mounts.filter(|mount| path.starts_with(&format!("{}/", mount.prefix)));
    let mount = under.max_by_key(|mount| mount.prefix.len());
    let schemes = || {
        mount
            .into_iter()
            .flat_map(|mount| mount.contract.table().schemes.values())
    };

    let after = |word: &str| match token.contains(' ') {
        true => token.to_owned(),
        false => format!("{word} {token}"),
    };
    let as_bearer = ("authorization".to_owned(), after("Bearer"));
    let reads_that = |scheme: &Scheme| match scheme {
        Scheme::Http(word) => word == "bearer",
        Scheme::ApiKey { name, .. } => name.eq_ignore_ascii_case("authorization"),
        Scheme::MutualTls => false,
    };
    if schemes().any(reads_that) {
        return as_bearer;
    }

    let place = |scheme: &Scheme| match scheme {
        Scheme::Http(word) if word != "basic" => Some(("authorization".to_owned(), after(word))),
        Scheme::ApiKey {
            location: Location::Header,
            name,
        } => Some((name.clone(), token.to_owned())),
        Scheme::ApiKey {
            location: Location::Cookie,
            name,
        } => Some(("cookie".to_owned(), format!("{name}={token}"))),
        _ => None,
    };
    schemes().find_map(place).unwrap_or(as_bearer)
}
