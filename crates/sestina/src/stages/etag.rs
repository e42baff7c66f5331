//! `x-etag`: `ETag`, `If-Match` and `If-None-Match`.
//!
//! A tag is the row's version and a digest of the body, as in `"3-9f86d081884c7d65"`. `If-Match` is
//! about the row, and compares the version. `If-None-Match` compares all of it, since an answer may
//! hold other rows too, or differ by caller.

use std::sync::Arc;

use poem::Response;
use poem::http::header::{CONTENT_LENGTH, CONTENT_TYPE, ETAG, IF_MATCH, IF_NONE_MATCH};
use poem::http::{HeaderValue, Method, StatusCode};
use sestina_common::{Demand, Message, Versioning};
use sha2::{Digest, Sha256};

use super::audit::canonical;
use super::whole_body;
use crate::base::{Error, Refusal, Result, headers};
use crate::request::{RequestContext, RequestHead};

/// Ends the tag of a compressed answer, which must differ from that of the plain one.
pub(super) const GZIP_MARK: &str = "-gzip";
/// In place of a version that is not known.
const NO_VERSION: &str = "b";

/// From here on, the repositories hold the request's resource to what the client demands.
#[inline]
pub(crate) fn start(request: &RequestHead) -> Option<Arc<Versioning>> {
    let entity = request.operation.rules.versioned_entity.as_deref()?;
    start_for(request, entity)
}

fn start_for(request: &RequestHead, entity: &'static str) -> Option<Arc<Versioning>> {
    let context = &request.context;
    let last = context.routed.as_ref()?.captures.len().checked_sub(1);
    let names_a_row = request.operation.path.trim_end_matches('/').ends_with('}');
    let id = last
        .filter(|_| names_a_row)
        .and_then(|index| context.capture(index));

    let versioning = Versioning::new(entity, id.map(canonical), demand(context));
    Some(Arc::clone(
        context.versioning.get_or_init(|| Arc::new(versioning)),
    ))
}

pub(crate) async fn finish(
    request: &RequestContext,
    versioning: &Versioning,
    outcome: Result<Response>,
) -> Result<Response> {
    // The handler may have given the store's error a meaning of its own.
    if versioning.is_unmet() {
        return Err(precondition_failed());
    }
    let mut response = outcome?;
    if !response.status().is_success() || response.extensions().get::<Refusal>().is_some() {
        return Ok(response);
    }
    let is_gone = versioning.demand.must_exist && versioning.was_there() == Some(false);
    if is_gone || (versioning.is_ignored() && is_read(request)) {
        return Err(precondition_failed());
    }
    if versioning.is_ignored() {
        return Err(Error::internal(format!(
            "the request's condition was not checked, since no repository met a versioned row of {:?} \
             that the path names: state the entity in `x-etag`, or call `ETag::report_version`",
            versioning.entity
        )));
    }

    if request.method != Method::DELETE && !response.headers().contains_key(ETAG) {
        let body = whole_body::of(&mut response).await;
        if let Some(tag) = tag(versioning.version(), body.as_deref()) {
            response.headers_mut().insert(ETAG, tag);
        }
    }
    if is_read(request) {
        leave_out_if_known(request, &mut response);
    }
    Ok(response)
}

fn demand(request: &RequestContext) -> Demand {
    let mut demand = Demand {
        must_exist: request.headers.contains_key(IF_MATCH),
        ..Demand::default()
    };
    let listed = |name| headers::list(&request.headers, name);
    // A weak tag or a broken one matches no version.
    if demand.must_exist && listed(IF_MATCH).all(|tag| tag != "*") {
        demand.one_of = Some(listed(IF_MATCH).filter_map(version_in).collect());
    }
    for tag in listed(IF_NONE_MATCH).filter(|_| !is_read(request)) {
        match tag {
            "*" => demand.one_of = Some(Vec::new()),
            _ => demand
                .none_of
                .extend(version_in(tag.trim_start_matches("W/"))),
        }
    }
    demand
}

fn version_in(tag: &str) -> Option<i64> {
    let text = tag.strip_prefix('"')?.strip_suffix('"')?;
    text.split('-').next()?.parse().ok()
}

fn tag(version: Option<i64>, body: Option<&[u8]>) -> Option<HeaderValue> {
    let digest = body.filter(|body| !body.is_empty()).map(|body| {
        let first = Sha256::digest(body).into_iter().take(8);
        first.fold(0, |number, byte| number << 8 | u64::from(byte))
    });
    let text = match (version, digest) {
        (Some(version), Some(digest)) => format!("\"{version}-{digest:016x}\""),
        (Some(version), None) => format!("\"{version}\""),
        (None, Some(digest)) => format!("\"{NO_VERSION}-{digest:016x}\""),
        (None, None) => return None,
    };
    HeaderValue::try_from(text).ok()
}

/// Makes the answer a 304 if the client has it already.
fn leave_out_if_known(request: &RequestContext, response: &mut Response) {
    let plain = |tag: &str| tag.trim_start_matches("W/").replace(GZIP_MARK, "");
    let own = response
        .headers()
        .get(ETAG)
        .and_then(|tag| tag.to_str().ok());
    let Some(own) = own.map(plain) else {
        return;
    };
    let mut known = headers::list(&request.headers, IF_NONE_MATCH);
    let Some(known) = known.find(|tag| *tag == "*" || plain(tag) == own) else {
        return;
    };

    response.set_status(StatusCode::NOT_MODIFIED);
    response.set_body(());
    let headers = response.headers_mut();
    headers.remove(CONTENT_TYPE);
    headers.remove(CONTENT_LENGTH);
    // A cache finds what it has stored by this.
    if let (true, Ok(known)) = (known.contains(GZIP_MARK), HeaderValue::from_str(known)) {
        headers.insert(ETAG, known);
    }
}

fn is_read(request: &RequestContext) -> bool {
    request.method == Method::GET || request.method == Method::HEAD
}

fn precondition_failed() -> Error {
    let message = Message::new("row-stale");
    Error::new(
        StatusCode::PRECONDITION_FAILED,
        "PRECONDITION_FAILED",
        message,
    )
}
