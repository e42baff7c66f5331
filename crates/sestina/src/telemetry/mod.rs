//! What is told of each request once it is answered: a log line, metrics and a span.

mod metrics;
#[cfg(feature = "otlp")]
pub(crate) mod otlp;

use std::time::Duration;

pub(crate) use metrics::{Metrics, UsualSeries};
use poem::Response;
use poem::http::{HeaderMap, HeaderName};
use sestina_common::Trace;

use crate::encode::Refusal;
use crate::head::Arrival;
use crate::pipeline::Route;

pub(crate) const TRACE_PARENT: HeaderName = HeaderName::from_static("traceparent");

#[derive(Default)]
pub(crate) struct Telemetry {
    pub metrics: Metrics,
    #[cfg(feature = "otlp")]
    pub exporter: Option<otlp::Exporter>,
}

pub(crate) struct Served<'a> {
    pub request: &'a Arrival,
    pub route: Option<&'a Route>,
    pub response: &'a Response,
    pub took: Duration,
}

impl Telemetry {
    /// The caller's span, if it names one, and the request's own.
    pub fn traces(&self, headers: &HeaderMap) -> (Option<Trace>, Trace) {
        let parent = headers
            .get(TRACE_PARENT)
            .and_then(|header| Trace::parse(header.to_str().ok()?));
        #[cfg(feature = "otlp")]
        let sample_rate = self
            .exporter
            .as_ref()
            .map_or(0.0, |exporter| exporter.sample_rate);
        #[cfg(not(feature = "otlp"))]
        let sample_rate = 0.0;
        (
            parent,
            parent.map_or_else(|| Trace::start(sample_rate), Trace::child),
        )
    }

    pub fn record(&self, served: &Served<'_>, is_probe: bool) {
        log(served, is_probe);
        if !is_probe {
            self.metrics.record(served);
            #[cfg(feature = "otlp")]
            self.exporter
                .iter()
                .for_each(|exporter| exporter.record(served));
        }
    }
}

/// The query is left out, since it may hold a key.
fn log(
    Served {
        request,
        response,
        took,
        ..
    }: &Served<'_>,
    is_probe: bool,
) {
    let (method, path) = (request.method.as_str(), request.uri.path());
    let (status, millis) = (response.status().as_u16(), took.as_micros() as f64 / 1000.0);
    match response.extensions().get::<Refusal>() {
        Some(Refusal { code, cause }) if status >= 500 => {
            tracing::error!(
                method,
                path,
                status,
                millis,
                error = code,
                cause,
                "request failed"
            );
        }
        Some(Refusal { code, cause }) => {
            tracing::warn!(
                method,
                path,
                status,
                millis,
                error = code,
                cause,
                "request refused"
            )
        }
        None if is_probe => tracing::debug!(method, path, status, millis, "request served"),
        None => tracing::info!(method, path, status, millis, "request served"),
    }
}
