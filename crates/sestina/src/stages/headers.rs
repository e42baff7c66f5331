//! The headers that every response gets, whoever made it.

use http_body::Body as _;
use http_body_util::combinators::BoxBody;
use poem::Response;
use poem::http::header::{CACHE_CONTROL, CONTENT_LENGTH, VARY, X_CONTENT_TYPE_OPTIONS};
use poem::http::{HeaderValue, Method};

use crate::base::Refusal;
use crate::base::headers::REQUEST_ID;
use crate::request::RequestContext;

pub(crate) fn add_standard(request: &RequestContext, response: &mut Response) {
    let headers = response.headers_mut();
    headers.insert(REQUEST_ID, request.id.clone());
    headers.insert(X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));

    let deprecation = request
        .routed
        .as_ref()
        .and_then(|routed| routed.operation.deprecation.as_ref());
    for (name, value) in deprecation
        .iter()
        .flat_map(|deprecation| deprecation.headers())
    {
        if let Ok(value) = HeaderValue::try_from(value) {
            headers.entry(name).or_insert(value);
        }
    }
}

/// `x-cache-control`, unless the handler has set the header. No cache is told to keep an error.
pub(crate) fn add_cache_control(request: &RequestContext, response: &mut Response) {
    let rules = request
        .routed
        .as_ref()
        .map(|routed| &routed.operation.rules);
    let Some(stated) = rules.and_then(|rules| rules.cache_control.as_deref()) else {
        return;
    };
    let is_error =
        response.status().as_u16() >= 400 || response.extensions().get::<Refusal>().is_some();
    if let Ok(value) = HeaderValue::from_str(if is_error { "no-store" } else { stated }) {
        response.headers_mut().entry(CACHE_CONTROL).or_insert(value);
    }
}

/// Tells a cache which of the request's headers chose this answer among others at the same URL.
pub(crate) fn add_vary(request: &RequestContext, response: &mut Response) {
    let Some(operation) = request.routed.as_ref().map(|routed| routed.operation) else {
        return;
    };
    let is_success = response.status().as_u16() < 400;
    let negotiates = operation
        .responses
        .iter()
        .any(|declared| declared.contents.len() > 1 && declared.status.usual_code() < 400);
    let headers = response.headers_mut();
    if is_success && negotiates {
        headers.append(VARY, HeaderValue::from_static("Accept"));
    }
    for selector in operation.selectors.iter().filter(|own| own.in_header) {
        if let Ok(name) = HeaderValue::from_str(&selector.name) {
            headers.append(VARY, name);
        }
    }
}

/// HEAD is answered by the handler of GET, so its body goes, and only its length stays.
pub(crate) fn drop_body_of_head(request: &RequestContext, response: &mut Response) {
    if request.method != Method::HEAD {
        return;
    }
    let body: BoxBody<_, _> = response.take_body().into();
    if let Some(length) = body.size_hint().exact().filter(|length| *length > 0) {
        response.headers_mut().insert(CONTENT_LENGTH, length.into());
    }
}
