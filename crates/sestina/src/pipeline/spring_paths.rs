//! The open routes again, at the paths of Spring's Actuator and of springdoc.

use poem::Response;
use poem::http::StatusCode;
use serde_json::json;

use crate::base::settings::{Setting, Settings};
use crate::stages::encode::json_response;

const NAMES: [&str; 4] = ["health", "info", "prometheus", "api-docs"];
/// A gateway passes on all that is under a context path, so metrics are there only on request.
const WITH_EUREKA: [&str; 3] = ["health", "info", "api-docs"];

const PATHS: Setting = Setting::new(
    "SESTINA_SPRING_PATHS",
    "What to serve at Spring's paths too, such as /actuator/health: health,info,prometheus,api-docs",
)
.must_be(
    "`*`, `none`, or some of health, info, prometheus and api-docs, with commas between",
    |text| {
        let is_known = |name: &str| NAMES.contains(&name.trim());
        ["*", "none"].contains(&text) || text.split(',').all(is_known)
    },
);
pub(crate) const SETTINGS: &[Setting] = &[PATHS];

#[derive(Clone, Copy)]
pub(crate) enum SpringRoute {
    Health,
    Liveness,
    Info,
    Prometheus,
    /// The contract of a mount, and whether it is at the root and not under its context path.
    ApiDocs {
        mount: usize,
        is_at_root: bool,
    },
}

/// Which of them are served.
#[derive(Default)]
pub(crate) struct SpringPaths(Vec<&'static str>);

impl SpringPaths {
    pub fn from_settings(settings: &Settings, has_eureka: bool) -> Self {
        let is_listed = |name: &&str| settings.list(&PATHS).any(|own| own == *name || own == "*");
        Self(match settings.get(&PATHS) {
            Some(_) => NAMES.into_iter().filter(is_listed).collect(),
            None if has_eureka => WITH_EUREKA.to_vec(),
            None => Vec::new(),
        })
    }

    /// Under each context path, and at the root, where a gateway that strips the path asks.
    pub(super) fn routes(&self, prefixes: &[&str]) -> Vec<(String, SpringRoute)> {
        let actuator = [
            ("health", "health", SpringRoute::Health),
            ("health", "health/readiness", SpringRoute::Health),
            ("health", "health/liveness", SpringRoute::Liveness),
            ("info", "info", SpringRoute::Info),
            ("prometheus", "prometheus", SpringRoute::Prometheus),
        ];
        let mut routes = Vec::new();
        for (_, path, route) in actuator.iter().filter(|own| self.0.contains(&own.0)) {
            for prefix in prefixes.iter().chain(&[""]) {
                routes.push((format!("{prefix}/actuator/{path}"), *route));
            }
        }

        if self.0.contains(&"api-docs") {
            let docs = |mount, is_at_root| SpringRoute::ApiDocs { mount, is_at_root };
            for (mount, prefix) in prefixes.iter().enumerate() {
                routes.push((format!("{prefix}/v3/api-docs"), docs(mount, false)));
            }
            // With several contracts, nothing says which one is meant.
            if prefixes.len() == 1 {
                routes.push(("/v3/api-docs".to_owned(), docs(0, true)));
            }
        }
        routes
    }
}

pub(super) fn health(status: &str) -> Response {
    let code = match status {
        "UP" => StatusCode::OK,
        _ => StatusCode::SERVICE_UNAVAILABLE,
    };
    json_response(code, &json!({"status": status}))
}
