//! The routes that every app has, and that need no credentials.

use std::time::Duration;

use futures_util::future::{BoxFuture, join_all};
use poem::Response;
use poem::http::StatusCode;
use serde_json::{Value, json};

use crate::docs::{self, Asset};
use crate::encode::json_response;
use crate::pipeline::Parts;
use crate::service::Contract;
use crate::{Error, Message, Result};

const PROBE_TIMEOUT: Duration = Duration::from_secs(2);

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
    /// Machines call these all day, so they are kept out of the log and the metrics.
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

    pub async fn answer(&self, route: OpenRoute, app: &Parts) -> Result<Response> {
        let body = match route {
            OpenRoute::Health => json!({"status": "UP"}),
            OpenRoute::Metrics => {
                return app.telemetry.metrics.answer(&app.load, &app.workers).await;
            }
            OpenRoute::Ready if app.shutdown.is_cancelled() => {
                return Err(not_ready("shutdown", "it is stopping".into()));
            }
            OpenRoute::Ready => self.readiness().await?,
            OpenRoute::Info | OpenRoute::DocsIndex => self.info(),
            OpenRoute::Docs(asset) => return docs::answer(asset).await,
            OpenRoute::Document(index) => return Ok(document(&self.mounted[index])),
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
fn document(mounted: &Mounted) -> Response {
    let servers = json!([{"url": if mounted.prefix.is_empty() { "/" } else { &mounted.prefix }}]);
    let members = mounted
        .contract
        .document
        .trim_end()
        .strip_suffix('}')
        .unwrap_or_default();
    Response::builder()
        .content_type("application/json")
        .body(format!("{members},\"servers\":{servers}}}"))
}
