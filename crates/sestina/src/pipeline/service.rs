//! The pipeline as a server calls it: inside the app's middleware, and safe from a client that
//! hangs up.

use std::pin::pin;
use std::sync::Arc;

use futures_util::FutureExt;
use poem::endpoint::BoxEndpoint;
use poem::{Endpoint, EndpointExt, Request, Response};
use tracing::Instrument;

use super::Pipeline;
use super::detached::DetachedRequests;
use super::incoming::IncomingRequest;
use super::late_record::LateRecord;
use super::open_routes::Mounted;
use crate::base::poem_errors::translated;
use crate::base::workers::DynWorker;
use crate::stages::telemetry::logging;
use crate::stages::{Stages, panics};

/// Puts one middleware around an endpoint.
pub(crate) type Wrap = Box<dyn FnOnce(BoxEndpoint<'static>) -> BoxEndpoint<'static> + Send + Sync>;

#[derive(Clone)]
pub(crate) struct HttpService {
    pipeline: Arc<Pipeline>,
    /// The app's middleware, around a service that has none.
    middleware: Option<Arc<BoxEndpoint<'static>>>,
    detached: DetachedRequests,
}

impl HttpService {
    pub fn new(pipeline: Pipeline, middleware: Vec<Wrap>) -> Self {
        let bare = Self {
            pipeline: Arc::new(pipeline),
            middleware: None,
            detached: DetachedRequests::default(),
        };
        if middleware.is_empty() {
            return bare;
        }
        let wrapped = middleware
            .into_iter()
            .fold(bare.clone().boxed(), |inner, wrap| wrap(inner));
        Self {
            middleware: Some(Arc::new(wrapped)),
            ..bare
        }
    }

    pub fn respond(
        &self,
        request: IncomingRequest,
    ) -> impl Future<Output = Response> + Send + use<> {
        let pipeline = Arc::clone(&self.pipeline);
        let is_change = !request.method.is_safe();
        let work = match &self.middleware {
            Some(middleware) => through(Arc::clone(middleware), pipeline, request).boxed(),
            None => Box::pin(async move { pipeline.serve(request, None).await }),
        };
        self.detached.shield(is_change, work)
    }

    pub fn stages(&self) -> &Stages {
        &self.pipeline.stages
    }

    pub fn mounted(&self) -> &[Mounted] {
        &self.pipeline.open_routes.mounted
    }

    pub fn workers(&self) -> &[Arc<dyn DynWorker>] {
        &self.pipeline.open_routes.workers
    }

    #[cfg(feature = "discovery")]
    pub async fn is_ready(&self) -> bool {
        self.pipeline.open_routes.readiness().await.is_ok()
    }

    /// Waits for the changes whose clients have hung up.
    pub async fn finish_detached_requests(&self) {
        self.detached.finish().await;
    }
}

impl Endpoint for HttpService {
    type Output = Response;

    async fn call(&self, request: Request) -> poem::Result<Response> {
        Ok(self.respond(request.into()).await)
    }
}

/// A middleware's error or panic goes through the pipeline, for its shape, its id, the log and the
/// metrics.
async fn through(
    middleware: Arc<BoxEndpoint<'static>>,
    pipeline: Arc<Pipeline>,
    mut request: IncomingRequest,
) -> Response {
    let copy = request.copy_without_body();
    let late_record = LateRecord::default();
    request.late_record = Some(late_record.clone());
    let answer = async {
        Endpoint::call(&*middleware, request.into())
            .await
            .or_else(|error| translated(error, ""))
    };
    let response = match panics::catch(pin!(answer)).await {
        Ok(response) => response,
        Err(refusal) => return pipeline.serve(copy, Some(refusal)).await,
    };

    if let Some(mut served) = late_record.take() {
        served.response.set_status(response.status());
        let request = Arc::clone(&served.request);
        let record = pin!(async { pipeline.record_late(Some(served)) });
        request
            .around(record)
            .instrument(logging::span(&request))
            .await;
    }
    response
}
