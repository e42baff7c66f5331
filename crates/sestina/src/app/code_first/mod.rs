//! Serves an existing poem-openapi service through the same pipeline as a contract.

mod describe;

use std::sync::{Arc, Mutex, PoisonError};

use futures_util::{StreamExt, TryStreamExt};
use poem::http::Uri;
use poem::{Body, Endpoint, IntoEndpoint, Request, Response};
use poem_openapi::{OpenApi, OpenApiService, Webhook};
use sestina_table::Grant;

use super::service::Service;
use crate::base::poem_errors::translated;
use crate::base::{Contract, Error, Result, StartError};
use crate::request::{RequestHead, too_large};
use crate::stages::handler::Call;

/// Who may call a service that has no contract to say so.
#[derive(Debug, Clone)]
pub struct Access {
    is_public: bool,
    alternatives: Option<Vec<Grant>>,
}

impl Access {
    /// Anyone. No credential is read.
    pub fn public() -> Self {
        Self {
            is_public: true,
            alternatives: None,
        }
    }

    /// Anyone with a bearer token that holds.
    pub fn authenticated() -> Self {
        Self {
            is_public: false,
            alternatives: None,
        }
    }

    /// Whoever has one of these. A name that starts with `ROLE_` is a role, and any other is a
    /// permission.
    pub fn any_of(names: &[&str]) -> Self {
        let grant = |name: &&str| match name.strip_prefix("ROLE_") {
            Some(role) => Grant::Role(role.to_owned()),
            None => Grant::Permission((*name).to_owned()),
        };
        Self {
            is_public: false,
            alternatives: Some(names.iter().map(grant).collect()),
        }
    }
}

impl Service {
    /// A poem-openapi service, to mount beside generated ones. It gets the same guard, limits,
    /// error shape, audit, metrics and docs page. A handler reads its caller as `Data<&Caller>`,
    /// and may return an [`Error`].
    ///
    /// # Errors
    /// If the document that poem-openapi derives can't be read.
    pub fn code_first<T: OpenApi, W: Webhook>(
        api: OpenApiService<T, W>,
        access: Access,
    ) -> Result<Self, StartError> {
        // It would change only the document. The context path takes its place.
        let api = api.url_prefix("");
        let (table, document) = describe::of(&api.spec(), &access)?;
        let contract: &'static Contract = Box::leak(Box::new(Contract::new(
            serde_json::to_string(&table)?.leak(),
            document.to_string().leak(),
        )));
        let mut service = Self::new(contract);
        service.bind(describe::TAG, api.into_endpoint(), |binder| {
            contract
                .table()
                .operations
                .iter()
                .for_each(|operation| binder.operation(&operation.id, forward));
        });
        Ok(service)
    }
}

async fn forward(
    endpoint: Arc<impl Endpoint<Output = Response>>,
    mut call: Call,
) -> Result<Response> {
    let head = call.request.clone();
    let mut request =
        Request::builder().method(head.operation.method.parse().map_err(Error::internal)?);
    request = request.uri(without_context(&head)?);
    // poem would turn our refusal of the body into a 400 of its own.
    let refusal = Arc::new(Mutex::new(None));
    let mut request = request.body(bounded_body(&mut call, Arc::clone(&refusal)));
    *request.headers_mut() = head.context.headers.clone();
    head.caller()
        .cloned()
        .into_iter()
        .for_each(|caller| request.set_data(caller));
    let outcome = endpoint.call(request).await;
    let refusal = refusal
        .lock()
        .unwrap_or_else(PoisonError::into_inner)
        .take();
    refusal.map_or_else(
        || outcome.or_else(|error| translated(error, &head.operation.path)),
        Err,
    )
}

fn without_context(head: &RequestHead) -> Result<Uri> {
    let path = head.context.uri.path();
    let own_segments = head.operation.path.matches('/').count();
    let start = path
        .rmatch_indices('/')
        .nth(own_segments.saturating_sub(1))
        .map_or(0, |(at, _)| at);
    let path = if head.operation.path == "/" {
        "/"
    } else {
        &path[start..]
    };
    head.context
        .uri
        .query()
        .map_or(path.to_owned(), |query| format!("{path}?{query}"))
        .parse()
        .map_err(Error::internal)
}

/// It has the limit of an upload already, and what is no upload gets that of a body too.
/// All of it counts as buffered, since poem-openapi may hold even an upload in memory.
fn bounded_body(call: &mut Call, refusal: Arc<Mutex<Option<Error>>>) -> Body {
    let Ok(binary) = call.binary_body() else {
        return Body::empty();
    };
    let is_upload = |given: &str| {
        given.starts_with("multipart/") || given.starts_with("application/octet-stream")
    };
    let is_upload = binary.content_type().is_some_and(is_upload);
    let context = Arc::clone(&call.request.context);
    let mut received = 0;
    let counted = binary.into_stream().map(move |chunk| {
        let chunk = chunk?;
        let limit = context.limits().body_bytes;
        received += chunk.len() as u64;
        if !is_upload && received > limit {
            return Err(too_large(limit));
        }
        context.load.buffer(chunk.len() as u64).map(|()| chunk)
    });
    Body::from_bytes_stream(counted.map_err(move |error| {
        *refusal.lock().unwrap_or_else(PoisonError::into_inner) = Some(error);
        std::io::Error::other("the body was refused")
    }))
}
