//! The app on a server of the user's own.

use poem::{Endpoint, Request, Response};

use super::service::HttpService;
use crate::base::workers;

/// An app as a poem endpoint, from [`App::into_endpoint`](crate::App::into_endpoint).
#[derive(Clone)]
pub struct AppEndpoint(pub(crate) HttpService);

impl AppEndpoint {
    /// Runs the app's workers and periodic jobs until the future is dropped.
    pub fn run_workers(&self) -> impl Future<Output = ()> + Send + use<> {
        let own = self.0.workers().to_vec();
        async move {
            workers::start(&own).join_all().await;
            std::future::pending().await
        }
    }
}

impl Endpoint for AppEndpoint {
    type Output = Response;

    async fn call(&self, request: Request) -> poem::Result<Response> {
        self.0.call(request).await
    }
}
