//! The steps of a request. `pipeline.rs` has their order, of which they know nothing.
//!
//! To add one, write its file and name it here. If it has settings, list them, and give it a field
//! in [`Stages`].

pub mod audit;
pub mod compression;
pub mod cors;
pub mod decode;
pub mod encode;
pub mod etag;
pub mod guard;
#[doc(hidden)]
pub mod handler;
pub mod headers;
pub mod hooks;
pub mod idempotency;
pub mod panics;
pub mod rate_limit;
pub mod router;
pub mod telemetry;
mod whole_body;

use std::sync::Arc;

use tokio_util::sync::CancellationToken;

use sestina_common::IdempotencyStore;

use crate::base::settings::{Group, Settings};
use crate::request::limits::{Limits, Load};
use crate::request::proxies::{Proxies, TRUSTED_PROXIES};
use crate::request::{DynAuthenticator, limits};

pub(crate) const SETTINGS: &[Group] = &[
    ("Server", telemetry::logging::SETTINGS),
    ("Server", audit::SETTINGS),
    ("Server", compression::SETTINGS),
    ("Proxies and browsers", &[TRUSTED_PROXIES]),
    ("Proxies and browsers", cors::SETTINGS),
    ("Limits", limits::SETTINGS),
    ("Limits", rate_limit::SETTINGS),
    #[cfg(feature = "otlp")]
    ("Traces", telemetry::otlp_settings::SETTINGS),
];

/// What the stages of one app work with.
pub(crate) struct Stages {
    pub proxies: Proxies,
    pub cors: cors::Cors,
    pub load: Arc<Load>,
    pub rate_limits: rate_limit::RateLimits,
    pub compresses: bool,
    pub authenticator: Option<Box<dyn DynAuthenticator>>,
    pub audit: Option<Box<dyn audit::DynAuditStore>>,
    pub idempotency: Box<dyn IdempotencyStore>,
    /// Whether responses are checked against the contract, as in tests and debug builds.
    pub checks_responses: bool,
    pub telemetry: telemetry::Telemetry,
    /// Cancelled when the server starts to stop.
    pub shutdown: Arc<CancellationToken>,
    /// Cancelled later, once no new request is routed here. It ends the streams of events, and
    /// idle connections.
    pub last_requests: Arc<CancellationToken>,
}

impl Default for Stages {
    fn default() -> Self {
        Self {
            proxies: Proxies::default(),
            cors: cors::Cors::default(),
            load: Load::new(Limits::default()),
            rate_limits: rate_limit::RateLimits::default(),
            compresses: false,
            authenticator: None,
            audit: None,
            idempotency: Box::new(idempotency::MemoryStore::default()),
            checks_responses: cfg!(debug_assertions),
            telemetry: telemetry::Telemetry::default(),
            shutdown: Arc::default(),
            last_requests: Arc::default(),
        }
    }
}

impl Stages {
    /// The settings have been checked already.
    pub fn configure(&mut self, settings: &Settings) {
        self.proxies = Proxies::new(settings);
        self.cors = cors::Cors::new(settings);
        self.load = Load::new(self.load.limits.configured(settings));
        self.rate_limits = rate_limit::RateLimits::new(settings);
        self.compresses = compression::is_on(self.compresses, settings);
        self.audit = audit::unless_turned_off(self.audit.take(), settings);
    }
}
