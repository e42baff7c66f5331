//! OpenTelemetry's standard variables. As its specification asks, a value that is not understood is
//! logged and passed over.

use std::time::Duration;

use reqwest::Url;
use sestina_common::Trace;

use crate::base::settings::{Setting, Settings};

const ENDPOINT: Setting = Setting::new(
    "OTEL_EXPORTER_OTLP_ENDPOINT",
    "Export spans to this collector, as in `http://localhost:4318`",
)
.must_be("an http or https URL", |text| http_url(text).is_some());
const TRACES_ENDPOINT: Setting = Setting::new(
    "OTEL_EXPORTER_OTLP_TRACES_ENDPOINT",
    "Export spans to exactly this URL instead",
);
pub(super) const SERVICE_NAME: Setting = Setting::new(
    "OTEL_SERVICE_NAME",
    "The service's name in spans, in place of the app's",
);
const IS_DISABLED: Setting = Setting::new("OTEL_SDK_DISABLED", "`true` exports nothing");
const EXPORTER: Setting = Setting::new("OTEL_TRACES_EXPORTER", "`otlp` or `none`");
const SAMPLER: Setting = Setting::new(
    "OTEL_TRACES_SAMPLER",
    "`always_on`, `always_off` or `traceidratio`, with or without `parentbased_` before it",
);
const SAMPLE_RATE: Setting = Setting::new(
    "OTEL_TRACES_SAMPLER_ARG",
    "The share of new traces to export",
)
.default("1");
pub(crate) const SETTINGS: &[Setting] = &[
    ENDPOINT,
    TRACES_ENDPOINT,
    SERVICE_NAME,
    IS_DISABLED,
    EXPORTER,
    SAMPLER,
    SAMPLE_RATE,
];

const USUAL_ENDPOINT: &str = "http://localhost:4318";
const USUAL_TIMEOUT: Duration = Duration::from_secs(3);

/// The other variables that are followed, with `OTLP_TRACES_` as `OTLP_`. Where values are listed,
/// only those are.
const ALSO_FOLLOWED: [(&str, &[&str]); 11] = [
    ("OTEL_RESOURCE_ATTRIBUTES", &[]),
    ("OTEL_EXPORTER_OTLP_HEADERS", &[]),
    ("OTEL_EXPORTER_OTLP_TIMEOUT", &[]),
    ("OTEL_EXPORTER_OTLP_PROTOCOL", &["http/protobuf"]),
    ("OTEL_EXPORTER_OTLP_COMPRESSION", &["gzip", "none"]),
    ("OTEL_BSP_SCHEDULE_DELAY", &[]),
    ("OTEL_BSP_MAX_QUEUE_SIZE", &[]),
    ("OTEL_BSP_MAX_EXPORT_BATCH_SIZE", &[]),
    ("OTEL_PROPAGATORS", &["tracecontext"]),
    ("OTEL_METRICS_EXPORTER", &["none", "prometheus"]),
    ("OTEL_LOGS_EXPORTER", &["none"]),
];

pub(crate) struct Sampler {
    rate: f64,
    follows_caller: bool,
}

impl Sampler {
    pub fn new(settings: &Settings) -> Self {
        // With no sampler named, the rate counts, and its default samples all.
        let name = word(settings, &SAMPLER).unwrap_or_else(|| "parentbased_traceidratio".into());
        let own = name.strip_prefix("parentbased_");
        let rate = match own.unwrap_or(&name) {
            "always_on" => 1.0,
            "always_off" => 0.0,
            "traceidratio" => {
                let rate = settings.parsed(&SAMPLE_RATE);
                let rate = rate.filter(|rate| (0.0..=1.0).contains(rate));
                rate.unwrap_or_else(|| passed_over("OTEL_TRACES_SAMPLER_ARG", 1.0))
            }
            _ => {
                let usual = Self {
                    rate: 1.0,
                    follows_caller: true,
                };
                return passed_over("OTEL_TRACES_SAMPLER", usual);
            }
        };
        Self {
            rate,
            follows_caller: own.is_some(),
        }
    }

    pub fn start_span(&self, parent: Option<Trace>) -> Trace {
        match parent {
            Some(parent) if self.follows_caller => parent.child(),
            Some(parent) => parent.child().sampled_at(self.rate),
            None => Trace::start(self.rate),
        }
    }
}

/// `None` if no span is to be exported.
pub(super) fn traces_url(settings: &Settings) -> Option<Url> {
    let is_disabled = match word(settings, &IS_DISABLED).as_deref() {
        Some("true") => true,
        Some("false") | None => false,
        Some(_) => passed_over("OTEL_SDK_DISABLED", false),
    };
    let exporters = word(settings, &EXPORTER).unwrap_or_default();
    let exporters: Vec<_> = exporters.split(',').map(str::trim).collect();
    if is_disabled || exporters == ["none"] {
        return None;
    }
    if exporters.iter().any(|own| !["otlp", ""].contains(own)) {
        passed_over("OTEL_TRACES_EXPORTER", ());
    }

    let exact = settings.get(&TRACES_ENDPOINT).and_then(|text| {
        http_url(text).or_else(|| passed_over("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT", None))
    });
    let usual = exporters.contains(&"otlp").then_some(USUAL_ENDPOINT);
    let collector = settings.get(&ENDPOINT).or(usual);
    exact.or_else(|| http_url(&format!("{}/v1/traces", collector?.trim_end_matches('/'))))
}

pub(super) fn timeout() -> Duration {
    let names = [
        "OTEL_EXPORTER_OTLP_TRACES_TIMEOUT",
        "OTEL_EXPORTER_OTLP_TIMEOUT",
    ];
    let read = |name| {
        let milliseconds = std::env::var(name)
            .ok()?
            .parse()
            .ok()
            .filter(|own| *own > 0);
        milliseconds.or_else(|| passed_over(name, None))
    };
    let milliseconds = names.into_iter().find_map(read);
    milliseconds.map_or(USUAL_TIMEOUT, Duration::from_millis)
}

pub(super) fn is_followed(variable: &str, value: &str) -> bool {
    let general = variable.replace("OTLP_TRACES_", "OTLP_");
    let allows = |(name, values): &(&str, &[&str])| {
        *name == general && (values.is_empty() || values.contains(&value))
    };
    SETTINGS.iter().any(|setting| setting.name == variable) || ALSO_FOLLOWED.iter().any(allows)
}

fn word(settings: &Settings, setting: &Setting) -> Option<String> {
    let word = settings.get(setting)?.trim().to_ascii_lowercase();
    (!word.is_empty()).then_some(word)
}

fn passed_over<T>(variable: &str, instead: T) -> T {
    tracing::warn!("{variable} has a value that is not understood, and so has no effect");
    instead
}

fn http_url(text: &str) -> Option<Url> {
    let url = Url::parse(text).ok();
    url.filter(|url| ["http", "https"].contains(&url.scheme()))
}
