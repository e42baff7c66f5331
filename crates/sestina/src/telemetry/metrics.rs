//! `/metrics`, for Prometheus. No label holds anything that a client chose.

use std::sync::atomic::AtomicU64;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use futures_util::future::join_all;
use poem::Response;
use prometheus_client::encoding::{EncodeLabelSet, text};
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge as Value;
use prometheus_client::metrics::histogram::Histogram;
use prometheus_client::registry::Registry;
use sestina_common::Gauge;

use super::Served;
use crate::limits::Load;
use crate::server::workers::DynWorker;
use crate::{Error, Result};

const BUCKET_SECONDS: [f64; 13] = [
    0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1.0, 2.5, 5.0, 10.0,
];
const GAUGE_TIMEOUT: Duration = Duration::from_secs(2);

pub(crate) struct Metrics(Family<Labels, Histogram, fn() -> Histogram>);

/// A route's first success, and its series, which is then found with no search.
#[derive(Default)]
pub(crate) struct UsualSeries(OnceLock<(u16, Histogram)>);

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
    pub fn record(&self, served: &Served<'_>) {
        let (context, operation) = served
            .route
            .map_or(("", ""), |route| (route.context, &route.operation.id));
        let labels = Labels {
            context,
            operation,
            status: served.response.status().as_u16(),
        };
        let usual = served.route.filter(|_| labels.status < 300).map(|route| {
            route
                .usual_series
                .0
                .get_or_init(|| (labels.status, self.0.get_or_create_owned(&labels)))
        });
        match usual {
            Some((status, series)) if *status == labels.status => {
                series.observe(served.took.as_secs_f64())
            }
            _ => self
                .0
                .get_or_create(&labels)
                .observe(served.took.as_secs_f64()),
        }
    }

    /// A worker that can't be measured is left out, since the rest matters most when a database is down.
    pub async fn answer(&self, load: &Load, workers: &[Arc<dyn DynWorker>]) -> Result<Response> {
        let mut registry = Registry::default();
        registry.register(
            "http_server_request_duration_seconds",
            "The time until a response starts",
            self.0.clone(),
        );
        let mut gauges = vec![Gauge::new(
            "http_server_active_requests",
            "The requests being worked on",
            load.in_flight() as f64,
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
