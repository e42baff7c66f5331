//! `/metrics`, for Prometheus. No label holds anything that a client chose.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures_util::future::join_all;
use poem::Response;
use poem::http::StatusCode;
use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge as Value;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;
use sestina_common::Gauge;

use crate::base::workers::DynWorker;
use crate::base::{Error, Result};

const BUCKET_SECONDS: [f64; 13] = [
    0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0,
];
const GAUGE_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) struct Metrics(Family<Labels, Histogram, fn() -> Histogram>);

/// The labels of one operation.
pub(crate) struct RouteMetrics {
    /// Its context path.
    pub context: &'static str,
    operation_id: &'static str,
    /// The status of its first success, and that series, which is then found with no search.
    usual: OnceLock<(u16, Histogram)>,
}

impl RouteMetrics {
    pub fn new(context: &'static str, operation_id: &'static str) -> Self {
        Self {
            context,
            operation_id,
            usual: OnceLock::new(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Hash, EncodeLabelSet)]
struct Labels {
    context: &'static str,
    operation: &'static str,
    status: u16,
}

impl Default for Metrics {
    fn default() -> Self {
        Self(Family::new_with_constructor(|| {
            Histogram::new(BUCKET_SECONDS)
        }))
    }
}

impl Metrics {
    pub fn record(&self, route: Option<&RouteMetrics>, status: StatusCode, took: Duration) {
        let labels = Labels {
            context: route.map_or("", |route| route.context),
            operation: route.map_or("", |route| route.operation_id),
            status: status.as_u16(),
        };
        let first_success = || (labels.status, self.0.get_or_create_owned(&labels));
        let usual = route
            .filter(|_| labels.status < 300)
            .map(|route| route.usual.get_or_init(first_success));
        match usual {
            Some((status, series)) if *status == labels.status => {
                series.observe(took.as_secs_f64())
            }
            _ => self.0.get_or_create(&labels).observe(took.as_secs_f64()),
        }
    }

    /// A worker that can't be measured is left out, since the rest matters most when a database is
    /// down.
    pub async fn answer(
        &self,
        in_flight: usize,
        workers: &[Arc<dyn DynWorker>],
    ) -> Result<Response> {
        let mut registry = Registry::default();
        registry.register(
            "http_server_request_duration_seconds",
            "The time until a response starts",
            self.0.clone(),
        );
        let mut gauges = vec![Gauge::new(
            "http_server_active_requests",
            "The requests being worked on",
            in_flight as f64,
        )];
        for outcome in join_all(
            workers
                .iter()
                .map(|worker| tokio::time::timeout(GAUGE_TIMEOUT, worker.measure())),
        )
        .await
        {
            gauges.extend(outcome.unwrap_or_default());
        }
        // Prometheus refuses a name that comes twice, so of several workers' the highest is shown.
        gauges.sort_by(|one, other| {
            one.name
                .cmp(other.name)
                .then(other.value.total_cmp(&one.value))
        });
        gauges.dedup_by_key(|gauge| gauge.name);
        for gauge in gauges {
            let value = Value::<f64, AtomicU64>::default();
            value.set(gauge.value);
            registry.register(gauge.name, gauge.help, value);
        }
        let mut body = String::new();
        text::encode(&mut body, &registry).map_err(Error::internal)?;
        Ok(Response::builder()
            .content_type("application/openmetrics-text; version=1.0.0; charset=utf-8")
            .body(body))
    }
}
