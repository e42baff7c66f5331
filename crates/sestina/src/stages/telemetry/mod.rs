//! What is told of each request once it is answered: a log line, metrics and a span.

mod log_filter;
mod log_output;
pub(crate) mod logging;
mod metrics;
#[cfg(feature = "otlp")]
pub(crate) mod otlp;
#[cfg(feature = "otlp")]
pub(crate) mod otlp_settings;

pub(crate) use log_output::SharedWrites;
pub(crate) use metrics::{Metrics, RouteMetrics};
use poem::Response;
use poem::http::HeaderMap;
use sestina_common::Trace;

use crate::base::headers::TRACE_PARENT;
use crate::request::RequestContext;

#[derive(Default)]
pub(crate) struct Telemetry {
    pub metrics: Metrics,
    #[cfg(feature = "otlp")]
    pub exporter: Option<otlp::Exporter>,
}

/// What a request is counted under.
#[derive(Clone, Copy)]
pub(crate) enum Label<'r> {
    Operation(&'r RouteMetrics),
    /// Machines call these all day, so they are kept out of the metrics, and of the log unless they
    /// fail.
    Probe,
    /// The docs page, and whatever has no route.
    Other,
}

impl Telemetry {
    /// The caller's span, if it names one.
    pub fn parent_span(headers: &HeaderMap) -> Option<Trace> {
        Trace::parse(headers.get(TRACE_PARENT)?.to_str().ok()?)
    }

    /// The request's own span.
    pub fn start_span(&self, parent: Option<Trace>) -> Trace {
        #[cfg(feature = "otlp")]
        if let Some(exporter) = &self.exporter {
            return exporter.sampler.start_span(parent);
        }
        parent.map_or_else(Trace::undecided, Trace::child)
    }

    pub fn record(&self, request: &RequestContext, label: Label<'_>, response: &Response) {
        let took = request.started.elapsed();
        logging::log_answer(request, response, took, matches!(label, Label::Probe));
        match label {
            Label::Probe => {}
            Label::Other => self.metrics.record(None, response.status(), took),
            Label::Operation(route) => {
                self.metrics.record(Some(route), response.status(), took);
                #[cfg(feature = "otlp")]
                if let Some(exporter) = &self.exporter {
                    exporter.record(request, route.context, response, took);
                }
            }
        }
    }

    /// Blocks until the spans that are queued have been sent.
    pub fn flush(&self) {
        #[cfg(feature = "otlp")]
        if let Some(exporter) = &self.exporter {
            exporter.finish();
        }
    }
}

/// A team that sets one of OpenTelemetry's variables must not be left to think that it works.
pub(crate) fn warn_of_unfollowed_variables() {
    #[cfg(feature = "otlp")]
    let (is_followed, why) = (otlp_settings::is_followed, "Sestina does not follow it");
    #[cfg(not(feature = "otlp"))]
    let (is_followed, why) = (|_: &str, _: &str| false, "the feature `otlp` is off");

    for (name, value) in std::env::vars_os() {
        let name = name.to_string_lossy();
        if name.starts_with("OTEL_")
            && !value.is_empty()
            && !is_followed(&name, &value.to_string_lossy())
        {
            tracing::warn!("{name} has no effect, since {why}");
        }
    }
}
