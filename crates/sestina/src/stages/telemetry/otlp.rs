//! Sends a span for each sampled request to a collector, in batches, from a thread of its own.

use std::time::{Duration, SystemTime};

use opentelemetry::trace::{SpanContext, SpanKind, Status, TraceFlags};
use opentelemetry::{InstrumentationScope, KeyValue};
use opentelemetry_otlp::{SpanExporter, WithExportConfig, WithHttpConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::resource::EnvResourceDetector;
use opentelemetry_sdk::trace::{BatchSpanProcessor, SpanData, SpanProcessor};
use poem::Response;

use super::otlp_settings::{self, SERVICE_NAME, Sampler};
use crate::base::settings::Settings;
use crate::base::{Refusal, StartError, outbound};
use crate::request::RequestContext;

/// Short enough to fit into what is left of a shutdown.
const LAST_EXPORT_LASTS: Duration = Duration::from_millis(1500);

pub(crate) struct Exporter {
    batches: BatchSpanProcessor,
    pub sampler: Sampler,
}

impl Exporter {
    pub fn new(settings: &Settings, name: &str, version: &str) -> Result<Option<Self>, StartError> {
        let Some(url) = otlp_settings::traces_url(settings) else {
            return Ok(None);
        };
        let client = reqwest::blocking::ClientBuilder::from(outbound::client_for(&url))
            .timeout(otlp_settings::timeout());
        // A blocking client can't be built on a runtime's thread.
        let client = std::thread::spawn(|| client.build()).join();
        let client =
            client.map_err(|_| StartError::new("can't start the client that exports spans"))??;
        let exporter = SpanExporter::builder()
            .with_http()
            .with_http_client(client)
            .with_endpoint(url)
            .build()?;
        // Each of these wins over the one before it.
        let mut resource = Resource::builder()
            .with_service_name(name.to_owned())
            .with_attribute(KeyValue::new("service.version", version.to_owned()))
            .with_detector(Box::new(EnvResourceDetector::new()));
        if let Some(name) = settings.get(&SERVICE_NAME) {
            resource = resource.with_service_name(name.to_owned());
        }
        let mut batches = BatchSpanProcessor::builder(exporter).build();
        batches.set_resource(&resource.build());
        Ok(Some(Self {
            batches,
            sampler: Sampler::new(settings),
        }))
    }

    /// A span holds the route's template, and no path, query, header or cause.
    pub fn record(
        &self,
        request: &RequestContext,
        context_path: &str,
        response: &Response,
        took: Duration,
    ) {
        let Some(route) = request.routed.as_ref().filter(|_| request.trace.is_sampled) else {
            return;
        };
        let mut attributes = vec![
            KeyValue::new("http.request.method", route.operation.method.as_str()),
            KeyValue::new(
                "http.route",
                format!(
                    "{}{}",
                    context_path.trim_end_matches('/'),
                    route.operation.path
                ),
            ),
            KeyValue::new(
                "http.response.status_code",
                i64::from(response.status().as_u16()),
            ),
            KeyValue::new("request.id", request.id().to_owned()),
        ];
        let code = response
            .extensions()
            .get::<Refusal>()
            .map(|refusal| refusal.code.clone());
        attributes.extend(code.clone().map(|code| KeyValue::new("error.type", code)));

        let trace = request.trace;
        let end_time = SystemTime::now();
        let context = SpanContext::new(
            trace.id.into(),
            trace.span.into(),
            TraceFlags::SAMPLED,
            false,
            Default::default(),
        );
        self.batches.on_end(SpanData {
            span_context: context,
            parent_span_id: request.parent.map_or(0, |parent| parent.span).into(),
            parent_span_is_remote: request.parent.is_some(),
            span_kind: SpanKind::Server,
            name: route.operation.id.as_str().into(),
            start_time: end_time - took,
            end_time,
            attributes,
            dropped_attributes_count: 0,
            events: Default::default(),
            links: Default::default(),
            status: code
                .filter(|_| response.status().is_server_error())
                .map_or(Status::Unset, Status::error),
            instrumentation_scope: InstrumentationScope::builder("sestina").build(),
        });
    }

    /// Blocks until what is queued has been sent.
    pub fn finish(&self) {
        if let Err(cause) = self.batches.shutdown_with_timeout(LAST_EXPORT_LASTS) {
            tracing::warn!(%cause, "the last spans were not exported");
        }
    }
}
