//! Sends a span for each sampled request to a collector, in batches, from a thread of its own.

use std::time::{Duration, SystemTime};

use opentelemetry::trace::{SpanContext, SpanKind, Status, TraceFlags};
use opentelemetry::{InstrumentationScope, KeyValue};
use opentelemetry_otlp::{SpanExporter, WithExportConfig, WithHttpConfig};
use opentelemetry_sdk::Resource;
use opentelemetry_sdk::trace::{BatchSpanProcessor, SpanData, SpanProcessor};
use reqwest::Url;

use super::Served;
use crate::encode::Refusal;
use crate::{Setting, Settings, StartError, outbound};

const ENDPOINT: Setting = Setting::new(
    "OTEL_EXPORTER_OTLP_ENDPOINT",
    "Export spans to this collector, as in `http://localhost:4318`",
)
.must_be("an http or https URL", |text| traces_url(text).is_some());
const SERVICE_NAME: Setting = Setting::new(
    "OTEL_SERVICE_NAME",
    "The service's name in spans, in place of the app's",
);
const SAMPLE_RATE: Setting = Setting::new(
    "OTEL_TRACES_SAMPLER_ARG",
    "The share of new traces to export",
)
.default("1")
.must_be("a number from 0 to 1", |text| {
    text.parse().is_ok_and(|rate| (0.0..=1.0).contains(&rate))
});
pub(crate) const SETTINGS: &[Setting] = &[ENDPOINT, SERVICE_NAME, SAMPLE_RATE];

const TIMEOUT: Duration = Duration::from_secs(3);

pub(crate) struct Exporter {
    batches: BatchSpanProcessor,
    pub sample_rate: f64,
}

impl Exporter {
    pub fn new(settings: &Settings, name: &str, version: &str) -> Result<Option<Self>, StartError> {
        let Some(url) = settings.get(&ENDPOINT).and_then(traces_url) else {
            return Ok(None);
        };
        let client =
            reqwest::blocking::ClientBuilder::from(outbound::client_for(&url)).timeout(TIMEOUT);
        // A blocking client can't be built on a runtime's thread.
        let client = std::thread::spawn(|| client.build()).join();
        let client =
            client.map_err(|_| StartError::new("can't start the client that exports spans"))??;
        let exporter = SpanExporter::builder()
            .with_http()
            .with_http_client(client)
            .with_endpoint(url)
            .build()?;
        let resource = Resource::builder()
            .with_service_name(settings.get(&SERVICE_NAME).unwrap_or(name).to_owned())
            .with_attribute(KeyValue::new("service.version", version.to_owned()));
        let mut batches = BatchSpanProcessor::builder(exporter).build();
        batches.set_resource(&resource.build());
        Ok(Some(Self {
            batches,
            sample_rate: settings.parsed(&SAMPLE_RATE).unwrap_or(1.0),
        }))
    }

    /// A span holds the route's template, and no path, query, header or cause.
    pub fn record(
        &self,
        Served {
            request,
            route,
            response,
            took,
        }: &Served<'_>,
    ) {
        let Some(route) = route.filter(|_| request.trace.is_sampled) else {
            return;
        };
        let mut attributes = vec![
            KeyValue::new("http.request.method", route.operation.method.as_str()),
            KeyValue::new(
                "http.route",
                format!(
                    "{}{}",
                    route.context.trim_end_matches('/'),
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
        let (trace, end_time) = (request.trace, SystemTime::now());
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
            start_time: end_time - *took,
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
        if let Err(cause) = self.batches.shutdown_with_timeout(TIMEOUT) {
            tracing::warn!(%cause, "the last spans were not exported");
        }
    }
}

fn traces_url(endpoint: &str) -> Option<Url> {
    let url = Url::parse(&format!("{}/v1/traces", endpoint.trim_end_matches('/'))).ok();
    url.filter(|url| ["http", "https"].contains(&url.scheme()))
}
