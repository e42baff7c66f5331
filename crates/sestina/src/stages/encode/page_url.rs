//! The URL of another page of the list that a request asks for.

use percent_encoding::{AsciiSet, CONTROLS, percent_decode_str, utf8_percent_encode};
use poem::http::header::HOST;
use sestina_table::{PageParameter, Paging};

use crate::request::RequestContext;

/// What could end a link, or make two of one for a client that splits the header at commas.
const UNSAFE: &AsciiSet = &CONTROLS
    .add(b' ')
    .add(b'"')
    .add(b'<')
    .add(b'>')
    .add(b',')
    .add(b';')
    .add(b'#')
    .add(b'\\');
const UNSAFE_IN_A_VALUE: &AsciiSet = &UNSAFE.add(b'&').add(b'=').add(b'+').add(b'%');

/// The request's own URL, with `pairs` in place of what says which page it is and how large.
pub(super) fn url_with(
    request: &RequestContext,
    paging: &Paging,
    pairs: &[(PageParameter, String)],
) -> String {
    let is_replaced = |pair: &&str| {
        let name =
            percent_decode_str(pair.split('=').next().unwrap_or_default()).decode_utf8_lossy();
        let mut parameters = paging.parameters.iter();
        let stays = [PageParameter::Sort, PageParameter::Count];
        pair.is_empty() || parameters.any(|(role, own)| !stays.contains(role) && *own == name)
    };
    let kept = request
        .uri
        .query()
        .unwrap_or_default()
        .split('&')
        .filter(|pair| !is_replaced(pair));
    let mut query: Vec<String> = kept
        .map(|pair| utf8_percent_encode(pair, UNSAFE).to_string())
        .collect();
    for (parameter, value) in pairs {
        let name = utf8_percent_encode(
            paging.name_of(*parameter).unwrap_or_default(),
            UNSAFE_IN_A_VALUE,
        );
        query.push(format!(
            "{name}={}",
            utf8_percent_encode(value, UNSAFE_IN_A_VALUE)
        ));
    }

    let prefix = forwarded(request, "x-forwarded-prefix").filter(|prefix| prefix.starts_with('/'));
    let path = format!(
        "{}{}",
        prefix.unwrap_or_default().trim_end_matches('/'),
        request.uri.path()
    );
    let origin = origin(request).unwrap_or_default();
    format!(
        "{origin}{}?{}",
        utf8_percent_encode(&path, UNSAFE),
        query.join("&")
    )
}

/// `None` if the request names no plain host. The URL is then relative.
fn origin(request: &RequestContext) -> Option<String> {
    let own_host = || request.headers.get(HOST)?.to_str().ok();
    let host = forwarded(request, "x-forwarded-host")
        .or_else(own_host)
        .or_else(|| Some(request.uri.authority()?.as_str()))?;
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b".-_:[]".contains(&byte);
    let is_secure = forwarded(request, "x-forwarded-proto").map_or(request.is_secure, |scheme| {
        scheme.eq_ignore_ascii_case("https")
    });
    let scheme = if is_secure { "https" } else { "http" };
    let has_port = host
        .rsplit(']')
        .next()
        .is_some_and(|rest| rest.contains(':'));
    let port = forwarded(request, "x-forwarded-port")
        .and_then(|port| port.parse::<u16>().ok())
        .filter(|port| !has_port && *port != if is_secure { 443 } else { 80 })
        .map(|port| format!(":{port}"))
        .unwrap_or_default();
    (!host.is_empty() && host.bytes().all(is_plain)).then(|| format!("{scheme}://{host}{port}"))
}

/// What the outermost proxy saw, if the nearest is trusted.
fn forwarded<'r>(request: &'r RequestContext, header: &str) -> Option<&'r str> {
    let line = request.headers.get(header).filter(|_| request.is_proxied)?;
    line.to_str().ok()?.split(',').next().map(str::trim)
}
