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
use super::spring_paths::{self, SpringPaths, SpringRoute};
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
    Spring(SpringRoute),
}

impl OpenRoute {
    pub fn is_probe(self) -> bool {
        use SpringRoute::{Health, Liveness, Prometheus};
        matches!(self, Self::Health | Self::Ready | Self::Metrics)
            || matches!(self, Self::Spring(Health | Liveness | Prometheus))
    }
}

pub(crate) struct Mounted {
    /// The context path without a final `/`.
    pub prefix: String,
    pub contract: &'static Contract,
}

impl Mounted {
    pub fn context_path(&self) -> &str {
        match self.prefix.as_str() {
            "" => "/",
            prefix => prefix,
        }
    }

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
    pub spring_paths: SpringPaths,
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
        let prefixes: Vec<_> = self.mounted.iter().map(|own| own.prefix.as_str()).collect();
        let spring = self.spring_paths.routes(&prefixes).into_iter();
        fixed
            .map(|(path, route)| (path.to_owned(), route))
            .chain(documents)
            .chain(spring.map(|(path, route)| (path, OpenRoute::Spring(route))))
            .collect()
    }

    pub async fn answer(
        &self,
        route: OpenRoute,
        request: &RequestContext,
        stages: &Stages,
    ) -> Result<Response> {
        let body = match route {
            OpenRoute::Health | OpenRoute::Spring(SpringRoute::Liveness) => json!({"status": "UP"}),
            OpenRoute::Metrics | OpenRoute::Spring(SpringRoute::Prometheus) => {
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
            OpenRoute::Document(index) => {
                let mounted = &self.mounted[index];
                return Ok(document(mounted, server_url(mounted, request)));
            }
            OpenRoute::Spring(SpringRoute::Health) => return Ok(self.spring_health(stages).await),
            OpenRoute::Spring(SpringRoute::Info) => {
                json!({"build": {"name": self.name, "version": self.version}})
            }
            OpenRoute::Spring(SpringRoute::ApiDocs { mount, is_at_root }) => {
                let mounted = &self.mounted[mount];
                let server = springdoc_server_url(mounted, request, is_at_root);
                return Ok(document(mounted, &server));
            }
        };
        Ok(json_response(StatusCode::OK, &body))
    }

    async fn spring_health(&self, stages: &Stages) -> Response {
        if stages.shutdown.is_cancelled() {
            return spring_paths::health("OUT_OF_SERVICE");
        }
        let Err(error) = self.readiness().await else {
            return spring_paths::health("UP");
        };
        tracing::warn!(cause = error.cause_text(), "not ready");
        spring_paths::health("DOWN")
    }

    pub(super) async fn readiness(&self) -> Result<Value> {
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

/// The context path, so that "Try it out" reaches this app.
fn server_url<'m>(mounted: &'m Mounted, request: &RequestContext) -> &'m str {
    // Relative to the document, it is right under any prefix, so the header need not be believed.
    if request.headers.contains_key(FORWARDED_PREFIX) {
        return ".";
    }
    mounted.context_path()
}

/// The same, for a document at `v3/api-docs`.
fn springdoc_server_url(mounted: &Mounted, request: &RequestContext, is_at_root: bool) -> String {
    let stripped = request.headers.get(FORWARDED_PREFIX);
    let Some(stripped) = stripped.and_then(|prefix| prefix.to_str().ok()) else {
        return mounted.context_path().to_owned();
    };
    // A gateway may strip the prefix for the document alone, while the operations keep it.
    let start = format!("{}/", stripped.trim_end_matches('/'));
    let mut operations = mounted.contract.table().operations.iter();
    if operations.all(|own| format!("{}{}/", mounted.prefix, own.path).starts_with(&start)) {
        return mounted.context_path().to_owned();
    }
    match is_at_root {
        true => format!("..{}", mounted.prefix),
        false => "..".to_owned(),
    }
}

/// The contract, with this as its only server.
fn document(mounted: &Mounted, server: &str) -> Response {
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
