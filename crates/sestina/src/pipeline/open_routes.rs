//! The routes that every app has, and that need no credentials.

use std::sync::Arc;
use std::time::Duration;

use futures_util::future::{BoxFuture, join_all};
use poem::Response;
use poem::http::StatusCode;
use poem::http::header::VARY;
use serde_json::{Value, json};
use sestina_common::Message;

use super::docs;
use super::docs::Asset;
use crate::base::workers::DynWorker;
use crate::base::{Contract, Error, Result};
use crate::request::RequestContext;
use crate::stages::Stages;
use crate::stages::encode::json_response;

const PROBE_TIMEOUT: Duration = Duration::from_secs(2);
const FORWARDED_PREFIX: &str = "x-forwarded-prefix";

#[derive(Clone, Copy)]
pub(crate) enum OpenRoute {
    Health,
    Ready,
    Info,
    Metrics,
    Docs(Asset),
    /// The contracts that the docs page shows.
    DocsIndex,
    Document(usize),
}

impl OpenRoute {
    pub fn is_probe(self) -> bool {
        matches!(self, Self::Health | Self::Ready | Self::Metrics)
    }
}

pub(crate) struct Mounted {
    /// The context path without a final `/`.
    pub prefix: String,
    pub contract: &'static Contract,
}

impl Mounted {
    fn document_url(&self) -> String {
        format!("{}/openapi.json", self.prefix)
    }
}

pub(crate) struct Probe {
    pub name: &'static str,
    pub run: Box<dyn Fn() -> BoxFuture<'static, Result<(), String>> + Send + Sync>,
}

pub(crate) struct OpenRoutes {
    pub name: String,
    pub version: String,
    pub mounted: Vec<Mounted>,
    pub probes: Vec<Probe>,
    /// Their gauges are shown in `/metrics`.
    pub workers: Vec<Arc<dyn DynWorker>>,
}

impl OpenRoutes {
    pub fn routes(&self) -> Vec<(String, OpenRoute)> {
        let fixed = [
            ("/health", OpenRoute::Health),
            ("/health/ready", OpenRoute::Ready),
            ("/info", OpenRoute::Info),
            ("/metrics", OpenRoute::Metrics),
            ("/docs/index.json", OpenRoute::DocsIndex),
        ];
        let fixed = fixed
            .into_iter()
            .chain(docs::ASSETS.map(|(path, asset)| (path, OpenRoute::Docs(asset))));
        let documents = self
            .mounted
            .iter()
            .enumerate()
            .map(|(index, mounted)| (mounted.document_url(), OpenRoute::Document(index)));
        fixed
            .map(|(path, route)| (path.to_owned(), route))
            .chain(documents)
            .collect()
    }

    pub async fn answer(
        &self,
        route: OpenRoute,
        request: &RequestContext,
        stages: &Stages,
    ) -> Result<Response> {
        let body = match route {
            OpenRoute::Health => json!({"status": "UP"}),
            OpenRoute::Metrics => {
                return stages
                    .telemetry
                    .metrics
                    .answer(stages.load.in_flight(), &self.workers)
                    .await;
            }
            OpenRoute::Ready if stages.shutdown.is_cancelled() => {
                return Err(not_ready("shutdown", "it is stopping".into()));
            }
            OpenRoute::Ready => self.readiness().await?,
            OpenRoute::Info | OpenRoute::DocsIndex => self.info(),
            OpenRoute::Docs(asset) => return docs::answer(asset).await,
            OpenRoute::Document(index) => return Ok(document(&self.mounted[index], request)),
        };
        Ok(json_response(StatusCode::OK, &body))
    }

    async fn readiness(&self) -> Result<Value> {
        let outcomes = join_all(
            self.probes
                .iter()
                .map(|probe| tokio::time::timeout(PROBE_TIMEOUT, (probe.run)())),
        )
        .await;
        for (probe, outcome) in self.probes.iter().zip(outcomes) {
            if let Err(why) = outcome.unwrap_or_else(|_| Err("it timed out".to_owned())) {
                return Err(not_ready(probe.name, why));
            }
        }
        Ok(json!({"status": "UP"}))
    }

    fn info(&self) -> Value {
        let contract = |mounted: &Mounted| {
            let table = mounted.contract.table();
            json!({"title": table.title, "version": table.version, "url": mounted.document_url()})
        };
        json!({"name": self.name, "version": self.version, "contracts": self.mounted.iter().map(contract).collect::<Value>()})
    }
}

fn not_ready(check: &str, cause: String) -> Error {
    let message = Message::new("not-ready").with("check", check);
    Error::new(
        StatusCode::SERVICE_UNAVAILABLE,
        "SERVICE_UNAVAILABLE",
        message,
    )
    .with_cause(cause)
}

/// The contract, with its context path as the only server, so that "Try it out" reaches this app.
fn document(mounted: &Mounted, request: &RequestContext) -> Response {
    let server = match mounted.prefix.as_str() {
        // Relative to the document, it is right under any prefix, so the header need not be
        // believed.
        _ if request.headers.contains_key(FORWARDED_PREFIX) => ".",
        "" => "/",
        prefix => prefix,
    };
    let servers = json!([{"url": server}]);
    let members = mounted
        .contract
        .document
        .trim_end()
        .strip_suffix('}')
        .unwrap_or_default();
    Response::builder()
        .content_type("application/json")
        .header(VARY, FORWARDED_PREFIX)
        .body(format!("{members},\"servers\":{servers}}}"))
}
